// Multidimensional lookup tables, such as the colour cubes that grade an image.
import * as z from 'zod';
import { finiteNumber, frozen, wholeNumber } from '../base/checks.js';
import { VxError } from '../base/error.js';
import type { DataKind } from './data-kind.js';
import { ElementData, splitPlain } from './element-data.js';
import type { Plane } from './plane.js';
import { product } from './tensor.js';

/** The shape of a multidimensional table. */
export interface MultidimensionalTableDescription {
  /** For each input channel, the number of grid points on its axis. */
  readonly entries: readonly number[];
  /** The number of values at each grid point. */
  readonly outputChannels: number;
  /** For each input, the values at the two ends of its axis, if they are not 0 and 1. */
  readonly domain?: readonly (readonly [number, number])[];
  /** The values that 0 and 65535 in the data stand for, if they are not 0 and 1. */
  readonly range?: readonly [number, number];
}

export interface MultidimensionalTableView extends MultidimensionalTableDescription {
  readonly data: Uint16Array;
}

export const MOST_ENTRIES = 255;
// A full lookup compiles to 2^axes reads for each channel.
const MOST_AXES = 8;
const MOST_CHANNELS = 16;

const axesError = `a list of 1 to ${MOST_AXES} sizes`;
const end = finiteNumber(-1e9, 1e9);
const ends = z
  .tuple([end, end], { error: 'two numbers' })
  .refine(([least, most]) => most - least >= 1e-9, { error: 'rising' });

export const multidimensionalTableKind: DataKind<MultidimensionalTable> = {
  name: 'multidimensionalTable',
  schema: z.strictObject({
    entries: frozen(
      z
        .array(wholeNumber(2, MOST_ENTRIES), { error: axesError })
        .min(1, { error: axesError })
        .max(MOST_AXES, { error: axesError }),
    ),
    outputChannels: wholeNumber(1, MOST_CHANNELS),
    domain: frozen(z.array(ends, { error: 'a list of pairs' })).optional(),
    range: frozen(ends).optional(),
  }),
  construct: (home, declared) => new MultidimensionalTable(home, declared),
  fromPlain(value) {
    const { data, description } = splitPlain(value);
    return { description, contents: data };
  },
};

/**
 * A lookup table with several inputs, such as a colour cube, for `multidimensionalLookup`. It is a grid of U16 values,
 * where 65535 stands for 1 unless it has a `range`. The first input varies slowest, and the outputs of a grid point
 * are adjacent.
 */
export class MultidimensionalTable extends ElementData<MultidimensionalTableDescription, Uint16Array> {
  readonly kind = 'multidimensionalTable';
  /** @internal */
  readonly dataKind: DataKind = multidimensionalTableKind;

  /** For each input channel, the number of grid points on its axis. */
  get entries(): readonly number[] {
    return this.field('entries');
  }

  /** The number of values at each grid point. */
  get outputChannels(): number {
    return this.field('outputChannels');
  }

  override get summary(): string {
    const { entries, outputChannels } = this.description;
    return entries && outputChannels ? `${entries.join('×')} points of ${outputChannels}` : '';
  }

  /** @internal */
  protected override checkDescription({ entries, domain }: MultidimensionalTableDescription): void {
    if (!domain || domain.length === entries.length) return;
    throw new VxError(
      'VX_ERROR_INVALID_DIMENSION',
      `The table has ${entries.length} axes, but its domain has ${domain.length}.`,
    );
  }

  /** @internal */
  protected override layOut(): Plane[] {
    return [
      this.createPlane(
        { type: 'U16', width: this.outputChannels, height: product(this.entries) },
        { eager: false },
      ),
    ];
  }
}
