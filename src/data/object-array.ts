// Object arrays: a fixed number of objects with the same kind and description.
import * as z from 'zod';
import { check, show, wholeNumber } from '../base/checks.js';
import { VxError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import type { Rectangle } from '../shape/rectangle.js';
import { Container } from './container.js';
import type { DataKind } from './data-kind.js';
import type { DataObject } from './data-object.js';
import type { Tensor } from './tensor.js';

/** The length of an object array. */
export interface ObjectArrayDescription {
  /** The number of objects. */
  readonly count: number;
}

/** Which slices of a tensor become images. */
export interface SliceOptions extends ObjectArrayDescription {
  /** The part of each slice. By default, all of it. */
  readonly region?: Rectangle;
  /** The number of slices from one image to the next. By default 1. */
  readonly step?: number;
}

export const objectArrayKind: DataKind<ObjectArray> = {
  name: 'objectArray',
  schema: z.strictObject({ count: wholeNumber(1, LIMITS.members) }),
  construct: (home, declared) => new ObjectArray(home, declared),
};

/** A fixed number of objects of one kind and description. */
export class ObjectArray<Member extends DataObject = DataObject> extends Container<
  ObjectArrayDescription,
  Member
> {
  readonly kind = 'objectArray';
  /** @internal */
  readonly dataKind: DataKind = objectArrayKind;

  /** The number of objects. */
  get count(): number {
    return this.field('count');
  }

  /** Its objects, in order. */
  get items(): readonly Member[] {
    this.assertAlive();
    return [...this.members];
  }

  /** Returns the object at `index`, counting from 0. */
  item(index: number): Member {
    return this.member(index);
  }

  /** @internal Creates its items as views of the slices of a tensor. On failure the array is freed. */
  populateFrom(tensor: Tensor, { region, step = 1 }: SliceOptions): this {
    try {
      if (tensor?.kind !== 'tensor' || tensor.dims.length !== 3)
        throw new VxError(
          'VX_ERROR_INVALID_DIMENSION',
          `Slices need a tensor of three dimensions, not ${show(tensor)}.`,
        );
      const [across, down] = tensor.dims;
      const { x, y, width, height } = region ?? { x: 0, y: 0, width: across, height: down };
      check(wholeNumber(1, LIMITS.objectBytes), step, 'The step between slices');
      while (this.members.length < this.count) {
        const z = this.members.length * step;
        using slice = tensor.region({ start: [x, y, z], end: [x + width, y + height, z + 1] });
        using image = slice.asImage();
        image.container = this;
        this.members.push(image.hold() as DataObject as Member);
      }
      return this;
    } catch (error) {
      this.free();
      throw error;
    }
  }
}
