// A list of shapes for `draw`, which may change from run to run. It is stored as JSON, after its length in bytes.
import * as z from 'zod';
import { wholeNumber } from '../base/checks.js';
import { VxError } from '../base/error.js';
import { checkShapes, type Shape, type ShapeLike } from '../shape/drawn-shapes.js';
import type { DataKind } from './data-kind.js';
import { DataObject } from './data-object.js';
import { bytesOf } from './element.js';
import type { Plane } from './plane.js';

/** The capacity of a drawing. */
export interface DrawingDescription {
  /** The most bytes that its shapes may take as JSON: about 80 for a line, and 20 for each further point. */
  readonly capacity: number;
}

/** One shape, or a list of them. */
export type PlainDrawing = ShapeLike | readonly ShapeLike[];

/** A string can be no longer than about twice this. */
const MOST_BYTES = 2 ** 28;
export const USUAL_DRAWING_BYTES = 2 ** 20;

const encode = (shapes: unknown): Uint8Array => new TextEncoder().encode(JSON.stringify(checkShapes(shapes)));

export const drawingKind: DataKind<Drawing> = {
  name: 'drawing',
  schema: z.strictObject({ capacity: wholeNumber(2, MOST_BYTES) }),
  construct: (home, declared) => new Drawing(home, declared),
  // The items of these lists are drawn as they are.
  adapt: (object) => (['array', 'contours'].includes(object.kind) ? (object as Drawing) : undefined),
  fromPlain(value) {
    // Lists of about the same length share a plan.
    const capacity = 2 ** Math.max(12, Math.ceil(Math.log2(encode(value).length)));
    return { description: { capacity }, contents: value };
  },
};

/** A list of shapes for `draw`. Writing new shapes needs no new `verify()`. */
export class Drawing extends DataObject<DrawingDescription> {
  readonly kind = 'drawing';
  /** @internal */
  readonly dataKind: DataKind = drawingKind;

  /** The most bytes that its shapes may take as JSON. */
  get capacity(): number {
    return this.field('capacity');
  }

  /** Returns a copy of its shapes. */
  read(): Promise<Shape[]> {
    return this.whenReadable(() => this.open());
  }

  /** Replaces its shapes. */
  write(shapes: PlainDrawing): void {
    if (!this.postpone('write', shapes)) this.change(() => this.#store(encode(shapes)));
  }

  /** @internal */
  override toBytes(): Uint8Array {
    return bytesOf(this.plane.data).slice(0, Number(this.planes[1].data[0]));
  }

  /** @internal */
  override fromBytes(bytes: Uint8Array): void {
    let shapes: unknown;
    try {
      shapes = JSON.parse(new TextDecoder().decode(new Uint8Array(bytes)) || '[]');
    } catch (cause) {
      throw new VxError('VX_ERROR_INVALID_PARAMETERS', `The bytes for the ${this.label} are no JSON.`, {
        cause,
      });
    }
    this.#store(encode(shapes));
  }

  /** @internal */
  get plain(): unknown {
    return this.open();
  }

  /** @internal */
  get json(): string {
    return new TextDecoder().decode(this.toBytes()) || '[]';
  }

  /** @internal */
  open(): Shape[] {
    return JSON.parse(this.json);
  }

  /** @internal */
  protected override layOut(): Plane[] {
    return [
      this.createPlane({ type: 'U8', width: this.capacity }),
      this.createPlane({ type: 'U32', width: 1 }),
    ];
  }

  #store(json: Uint8Array): void {
    if (json.length > this.capacity) {
      const message = `The shapes take ${json.length} bytes, but the ${this.label} holds ${this.capacity}. Make one with a larger capacity.`;
      throw new VxError('VX_ERROR_NO_RESOURCES', message);
    }
    this.plane.crop(0, 0, json.length, 1).copyFrom(json);
    this.planes[1].copyFrom(bytesOf(Uint32Array.of(json.length)));
  }
}
