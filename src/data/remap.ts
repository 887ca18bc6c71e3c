import * as z from 'zod';
import { wholeNumber } from '../base/checks.js';
import { LIMITS } from '../base/limits.js';
import type { DataKind } from './data-kind.js';
import { ElementData, splitPlain } from './element-data.js';
import type { Plane } from './plane.js';

export interface RemapDescription {
  readonly sourceWidth: number;
  readonly sourceHeight: number;
  /** The size of the result. */
  readonly width: number;
  readonly height: number;
}

export interface RemapView extends RemapDescription {
  readonly data: Float32Array;
}

const side = wholeNumber(1, LIMITS.imageSide);

export const remapKind: DataKind<Remap> = {
  name: 'remap',
  schema: z.strictObject({ sourceWidth: side, sourceHeight: side, width: side, height: side }),
  construct: (home, declared) => new Remap(home, declared),
  fromPlain(value) {
    const { data, description } = splitPlain(value);
    return { description, contents: data };
  },
};

/** For each pixel of a result, row by row, the x and y in the source that it comes from. */
export class Remap extends ElementData<RemapDescription, Float32Array> {
  readonly kind = 'remap';
  /** @internal */
  readonly dataKind: DataKind = remapKind;

  get sourceWidth(): number {
    return this.field('sourceWidth');
  }

  get sourceHeight(): number {
    return this.field('sourceHeight');
  }

  get width(): number {
    return this.field('width');
  }

  get height(): number {
    return this.field('height');
  }

  /** @internal */
  protected override layOut(): Plane[] {
    return [
      this.createPlane(
        { type: 'F32', channels: 2, width: this.width, height: this.height },
        { eager: false },
      ),
    ];
  }
}
