// The limits of a threshold, and the values that it gives for true and false.
import * as z from 'zod';
import { check, oneOf } from '../base/checks.js';
import { VxError } from '../base/error.js';
import { elementOf, FORMAT_NAMES, type Format } from '../shape/format.js';
import { defined } from './create.js';
import type { DataKind } from './data-kind.js';
import { DataObject } from './data-object.js';
import { bytesOf, toElement } from './element.js';
import type { Plane } from './plane.js';

/** `'binary'` compares with one value, and `'range'` with two limits. */
export type ThresholdType = 'binary' | 'range';

/** The kind of a threshold, and the formats that it is for. */
export interface ThresholdDescription {
  /** `'binary'` compares with one `value`, and `'range'` with `lower` and `upper`. */
  readonly type: ThresholdType;
  /** The format of the images that it is applied to. Limits with fractions need F32. */
  readonly inputFormat: Format;
  /** The format of the result. */
  readonly outputFormat: Format;
}

/** A binary threshold has a `value`, and a range has `lower` and `upper`. */
export interface ThresholdValues {
  /** A binary threshold is true for pixels above this. */
  readonly value?: number;
  /** The least pixel value for which a range is true. */
  readonly lower?: number;
  /** The greatest pixel value for which a range is true. */
  readonly upper?: number;
  /** The output where the test holds. By default 255, or 1 for U1. */
  readonly trueValue?: number;
  /** The output elsewhere. By default 0. */
  readonly falseValue?: number;
}

/** A threshold as a plain value: one number, or its fields. */
export type PlainThreshold = number | ThresholdValues;

/** Where each value lies in a threshold's plane, which is one row of S32. For floats, the limits lie in a second, of F32. */
export const THRESHOLD_FIELDS = { value: 0, lower: 1, upper: 2, trueValue: 3, falseValue: 4 } as const;
type Field = keyof typeof THRESHOLD_FIELDS;

const LIMIT_COUNT = 3;

const optional = z.union([z.number(), z.boolean()], { error: 'a number' }).optional();
const valuesSchema = z.strictObject(
  { value: optional, lower: optional, upper: optional, trueValue: optional, falseValue: optional },
  { error: 'a number or { lower, upper }' },
);

export const thresholdKind: DataKind<Threshold> = {
  name: 'threshold',
  schema: z.strictObject({
    type: oneOf(['binary', 'range']),
    inputFormat: oneOf(FORMAT_NAMES),
    outputFormat: oneOf(FORMAT_NAMES),
  }),
  typeField: 'type',
  construct: (home, declared) => new Threshold(home, declared),
  fromPlain(value) {
    const {
      lower,
      upper,
      value: single,
    }: ThresholdValues = typeof value === 'object' ? (value ?? {}) : { value };
    if (single === undefined && (lower === undefined || upper === undefined)) {
      throw new VxError(
        'VX_ERROR_INVALID_PARAMETERS',
        'A threshold is a number, or has both lower and upper, as in { lower: 50, upper: 100 }.',
      );
    }
    // The widest input format, so that the value suits any image.
    const hasFraction = [single, lower, upper].some((limit) => typeof limit === 'number' && limit % 1);
    const description = {
      type: single === undefined ? 'range' : 'binary',
      inputFormat: hasFraction ? 'F32' : 'S32',
      outputFormat: 'U8',
    };
    return { description, contents: value };
  },
};

/**
 * The limits that pixels are compared with, and the outputs for true and false. They may change between runs with no
 * new `verify()`.
 */
export class Threshold<T extends ThresholdType = ThresholdType> extends DataObject<ThresholdDescription> {
  readonly kind = 'threshold';
  /** @internal */
  readonly dataKind: DataKind = thresholdKind;

  /** `'binary'` compares with one `value`, and `'range'` with `lower` and `upper`. */
  get type(): T {
    return this.field('type') as T;
  }

  /** The format of the images that it is applied to. */
  get inputFormat(): Format {
    return this.field('inputFormat');
  }

  /** The format of the result. */
  get outputFormat(): Format {
    return this.field('outputFormat');
  }

  /** A binary threshold is true above this. */
  get value(): number {
    return this.#get('value');
  }

  set value(value: number) {
    this.write({ value });
  }

  /** A range is true from `lower` to `upper`, both included. */
  get lower(): number {
    return this.#get('lower');
  }

  set lower(lower: number) {
    this.write({ lower });
  }

  /** The greatest pixel value for which a range is true. */
  get upper(): number {
    return this.#get('upper');
  }

  set upper(upper: number) {
    this.write({ upper });
  }

  /** The output where the test holds. */
  get trueValue(): number {
    return this.#get('trueValue');
  }

  set trueValue(trueValue: number) {
    this.write({ trueValue });
  }

  /** The output where the test fails. */
  get falseValue(): number {
    return this.#get('falseValue');
  }

  set falseValue(falseValue: number) {
    this.write({ falseValue });
  }

  /** Returns its limits and its two outputs. */
  read(): Promise<ThresholdValues> {
    return this.whenReadable(() => this.open());
  }

  /** Changes the values that are given, and keeps the others. */
  write(values: PlainThreshold): void {
    if (this.postpone('write', values)) return;
    this.assertWritable();
    const given = defined(
      check(valuesSchema, typeof values === 'number' ? { value: values } : values, `The ${this.label}`),
    );
    const copies = this.planes.map(({ data }) => (data as Int32Array | Float32Array).slice());
    for (const [name, value] of Object.entries(given)) {
      const isOutput = name.endsWith('Value');
      if (!isOutput && (name === 'value') !== (this.type === 'binary')) {
        throw new VxError('VX_ERROR_NOT_COMPATIBLE', `A ${this.type} threshold has no ${name}.`);
      }
      // Limits need not fit the input: those of an edge detector apply to its gradients.
      const plane = this.planeOf(name as Field);
      const output = elementOf(this.outputFormat);
      const type = isOutput && output !== 'F32' ? output : plane.type;
      copies[this.planes.indexOf(plane)][THRESHOLD_FIELDS[name as Field]] = Number(
        toElement(type, value, `The threshold's ${name}`),
      );
    }
    for (const [index, data] of copies.entries()) this.planes[index].copyFrom(bytesOf(data));
  }

  /** @internal The plane that has a value. */
  planeOf(name: Field): Plane {
    return (THRESHOLD_FIELDS[name] < LIMIT_COUNT && this.planes[1]) || this.plane;
  }

  /**
   * @internal Also takes the first plane alone, as version 1 exports store it, where even the limits for floats are
   * integers.
   */
  override fromBytes(bytes: Uint8Array): void {
    if (this.planes.length === 1 || bytes.length !== this.plane.rowBytes) super.fromBytes(bytes);
    else {
      const limits = new Int32Array(new Uint8Array(bytes).buffer, 0, LIMIT_COUNT);
      super.fromBytes(Uint8Array.of(...bytes, ...bytesOf(Float32Array.from(limits))));
    }
  }

  /** @internal */
  get plain(): unknown {
    return this.open();
  }

  /** @internal */
  open(): ThresholdValues {
    const fields: Field[] = this.type === 'binary' ? ['value'] : ['lower', 'upper'];
    return Object.fromEntries(
      ([...fields, 'trueValue', 'falseValue'] as const).map((name) => [
        name,
        this.planeOf(name).data[THRESHOLD_FIELDS[name]],
      ]),
    );
  }

  /** @internal */
  protected override layOut(): Plane[] {
    const plane = this.createPlane({ type: 'S32', width: 5 });
    plane.data[THRESHOLD_FIELDS.trueValue] = this.outputFormat === 'U1' ? 1 : 255;
    return elementOf(this.inputFormat) === 'F32'
      ? [plane, this.createPlane({ type: 'F32', width: LIMIT_COUNT })]
      : [plane];
  }

  #get(name: Field): number {
    this.assertVisible();
    return Number(this.planeOf(name).data[THRESHOLD_FIELDS[name]]);
  }
}
