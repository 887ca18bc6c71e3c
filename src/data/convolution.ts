// Convolutions: the integer coefficients and the scale that `convolve` takes.
import * as z from 'zod';
import { isList, show, wholeNumber } from '../base/checks.js';
import { VxError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import type { DataKind } from './data-kind.js';
import { DataObject } from './data-object.js';
import { gridFromPlain } from './matrix.js';
import type { Plane } from './plane.js';

/** The size of a convolution. */
export interface ConvolutionDescription {
  /** Its width: an odd number from 3 to 15. */
  readonly columns: number;
  /** Its height: an odd number from 3 to 15. */
  readonly rows: number;
}

/** The values of a convolution. A write keeps those that are left out. */
export interface ConvolutionContents {
  /** Whole numbers that fit S16, row by row. */
  readonly coefficients?: ArrayLike<number>;
  /** The divisor of the sum: a power of two up to 2^31. */
  readonly scale?: number;
}

/** A convolution as a kernel's `run` function sees it. */
export interface ConvolutionView extends ConvolutionDescription {
  /** Its coefficients, row by row. */
  readonly coefficients: Int16Array;
  /** The divisor of the sum. */
  readonly scale: number;
}

const side = wholeNumber(3, LIMITS.convolutionSide).refine((value) => value % 2 === 1, { error: 'odd' });

export const convolutionKind: DataKind<Convolution> = {
  name: 'convolution',
  schema: z.strictObject({ columns: side, rows: side }),
  construct: (home, declared) => new Convolution(home, declared),
  fromPlain(value) {
    const { coefficients, scale, ...size }: ConvolutionContents = isList(value)
      ? { coefficients: value }
      : Object(value);
    if (!isList(coefficients)) {
      throw new VxError(
        'VX_ERROR_INVALID_TYPE',
        `A convolution needs a list of coefficients or of rows, not ${show(coefficients ?? value)}.`,
      );
    }
    const { data: flat, ...grid } = gridFromPlain({ ...size, data: coefficients });
    const fraction = Array.from(flat as ArrayLike<number>).find(
      (each) => typeof each === 'number' && each % 1,
    );
    if (fraction)
      throw new VxError(
        'VX_ERROR_INVALID_VALUE',
        `A coefficient is ${fraction}, but must be a whole number. Give { coefficients, scale }, where the sum is divided by the scale, or filter with convolve2, which takes fractions.`,
      );
    return { description: grid, contents: { coefficients: flat, scale } };
  },
};

/** The S16 coefficients and the scale of a linear filter. */
export class Convolution extends DataObject<ConvolutionDescription> {
  readonly kind = 'convolution';
  /** @internal */
  readonly dataKind: DataKind = convolutionKind;

  /** Its width in coefficients. */
  get columns(): number {
    return this.field('columns');
  }

  /** Its height in coefficients. */
  get rows(): number {
    return this.field('rows');
  }

  /** The bytes of its coefficients. */
  get size(): number {
    return this.columns * this.rows * Int16Array.BYTES_PER_ELEMENT;
  }

  /** The divisor of the sum: a power of two from 1 to 2^31. */
  get scale(): number {
    this.assertAlive();
    return 2 ** this.shiftPlane.data[0];
  }

  set scale(scale: number) {
    this.write({ scale });
  }

  /** @internal One U8: the logarithm of the scale. */
  get shiftPlane(): Plane<'U8'> {
    return this.planes[1] as Plane<'U8'>;
  }

  /** Its coefficients, row by row. */
  read(into?: Int16Array): Promise<Int16Array> {
    return this.whenReadable(() => this.pack(into, [this.plane]));
  }

  /** Replaces its coefficients, its scale, or both. */
  write(contents: ArrayLike<number> | ConvolutionContents): void {
    if (this.postpone('write', contents)) return;
    this.assertWritable();
    const isBare = typeof contents !== 'object' || contents === null || 'length' in contents;
    const { coefficients, scale } = isBare ? { coefficients: contents ?? null, scale: undefined } : contents;
    const shift = scale === undefined ? undefined : this.#shiftOf(scale);
    if (coefficients !== undefined) this.unpack(coefficients, [this.plane]);
    if (shift !== undefined) this.unpack([shift], [this.shiftPlane]);
  }

  /** @internal */
  get plain(): unknown {
    return this.open();
  }

  /** @internal */
  open(): ConvolutionView {
    const { columns, rows, scale } = this;
    return { columns, rows, scale, coefficients: this.plane.data as Int16Array };
  }

  /** @internal */
  protected override checkBytes(bytes: Uint8Array): void {
    this.#shiftOf(2 ** bytes[bytes.length - 1]);
  }

  /** @internal */
  protected override layOut(): Plane[] {
    return [
      this.createPlane({ type: 'S16', width: this.columns, height: this.rows }),
      this.createPlane({ type: 'U8', width: 1 }),
    ];
  }

  #shiftOf(scale: number): number {
    const shift = Math.round(Math.log2(Number(scale)));
    if (shift >= 0 && shift <= 31 && 2 ** shift === scale) return shift;
    const message = `The scale of the ${this.label} is ${show(scale)}, but must be a power of two from 1 to 2^31.`;
    throw new VxError('VX_ERROR_INVALID_VALUE', message);
  }
}
