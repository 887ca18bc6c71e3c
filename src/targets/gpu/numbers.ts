// The uniform buffer of a shader.
import { roundUp } from '../../base/checks.js';
import { bytesOf } from '../../data/element.js';
import type { PlanSite } from '../../nodes/target.js';
import type { Size } from '../../shape/rectangle.js';

/** The sizes and strides that a shader reads from a uniform buffer, so that it need not be compiled again for others. */
export class Numbers {
  readonly #values: number[] = [];
  readonly #places = new Map<object, Record<string, number>>();

  /** The WGSL, a u32, for a field of `owner`. */
  of<Field extends string>(owner: Readonly<Record<Field, number>>, field: Field): string {
    const places = this.#places.get(owner) ?? {};
    this.#places.set(owner, places);
    places[field] ??= this.#values.push(owner[field]) - 1;
    return `vx_numbers[${places[field] >> 2}].${'xyzw'[places[field] & 3]}`;
  }

  sizeOf(owner: Size): string {
    return `vec2(i32(${this.of(owner, 'width')}), i32(${this.of(owner, 'height')}))`;
  }

  declare(binding: number): string {
    return `@group(0) @binding(${binding}) var<uniform> vx_numbers: array<vec4<u32>, ${Math.ceil(this.#values.length / 4)}>;`;
  }

  /** Gives the slot that holds them. */
  store(site: PlanSite): number {
    const plane = site.declare({ type: 'U32', width: roundUp(this.#values.length, 4) });
    bytesOf(plane.data).set(bytesOf(Uint32Array.from(this.#values)));
    return site.slots.slotOf(plane.storage);
  }
}
