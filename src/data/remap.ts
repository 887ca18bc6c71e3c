// Remap tables: a source coordinate for each pixel of a result.
import * as z from 'zod';
import { wholeNumber } from '../base/checks.js';
import { LIMITS } from '../base/limits.js';
import type { DataKind } from './data-kind.js';
import { ElementData, splitPlain } from './element-data.js';
import type { Plane } from './plane.js';

/** The sizes of the source and the result of a remap table. */
export interface RemapDescription {
  /** The width of the source image. */
  readonly sourceWidth: number;
  /** The height of the source image. */
  readonly sourceHeight: number;
  /** The width of the result. */
  readonly width: number;
  /** The height of the result. */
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

  /** The width of the source image. */
  get sourceWidth(): number {
    return this.field('sourceWidth');
  }

  /** The height of the source image. */
  get sourceHeight(): number {
    return this.field('sourceHeight');
  }

  /** The width of the result. */
  get width(): number {
    return this.field('width');
  }

  /** The height of the result. */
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
