// Distributions: the bins of a histogram.
import * as z from 'zod';
import { wholeNumber } from '../base/checks.js';
import type { DataKind } from './data-kind.js';
import { ElementData } from './element-data.js';
import type { Plane } from './plane.js';

/** `bins` equal bins over the values from `offset` up to, but not including, `offset + range`. */
export interface DistributionDescription {
  /** The number of bins. */
  readonly bins: number;
  /** The first value of the first bin. */
  readonly offset: number;
  /** The number of values that all the bins cover together. */
  readonly range: number;
}

export interface DistributionView extends DistributionDescription {
  readonly data: Uint32Array;
}

export const distributionKind: DataKind<Distribution> = {
  name: 'distribution',
  schema: z.strictObject({
    bins: wholeNumber(1, 2 ** 24),
    offset: wholeNumber(-(2 ** 31), 2 ** 31 - 1),
    range: wholeNumber(1, 2 ** 32 - 1),
  }),
  construct: (home, declared) => new Distribution(home, declared),
};

/** The counts of a histogram. */
export class Distribution extends ElementData<DistributionDescription, Uint32Array> {
  readonly kind = 'distribution';
  /** @internal */
  readonly dataKind: DataKind = distributionKind;

  override get summary(): string {
    const { bins, offset = 0, range } = this.description;
    return [bins && `${bins} bins`, range && `of ${offset}…${offset + range - 1}`].filter(Boolean).join(' ');
  }

  /** The number of bins. */
  get bins(): number {
    return this.field('bins');
  }

  /** The first value of the first bin. */
  get offset(): number {
    return this.field('offset');
  }

  /** The number of values that all the bins cover together. */
  get range(): number {
    return this.field('range');
  }

  /** @internal */
  protected override layOut(): Plane[] {
    return [this.createPlane({ type: 'U32', width: this.bins })];
  }
}
