// The uniform buffer of a shader. It holds sizes, strides and arguments, so that other values need no other shader.
import { roundUp } from '../../base/checks.js';
import { bitsOf } from '../../compiler/term.js';
import type { PlanSite } from '../../nodes/target.js';
import type { Size } from '../../shape/rectangle.js';
import type { Shader } from './runtime.js';

export type NumberType = 'i32' | 'u32' | 'f32';

/** The largest alignment that a device may require of a dynamic offset. */
const BLOCK_ALIGNMENT = 256;

export const wordOf = (value: number, type: NumberType): number =>
  type === 'f32' ? bitsOf(value, 'float') : value | 0;

export class Uniforms {
  readonly #words: number[] = [];
  readonly #members: string[] = [];
  readonly #fields = new Map<object, Record<string, string>>();

  /** Adds a number, and gives the WGSL that reads it. `label` is for whoever reads the shader. */
  add(value: number, type: NumberType, label = 'value'): string {
    const member = `${label}_${this.#words.push(wordOf(value, type)) - 1}`;
    this.#members.push(`  ${member}: ${type},`);
    return `vx_uniforms.${member}`;
  }

  /** As `add`, but once for each field of an object. */
  of<Field extends string>(owner: Readonly<Record<Field, number>>, field: Field, type: NumberType): string {
    const fields = this.#fields.get(owner) ?? {};
    this.#fields.set(owner, fields);
    fields[field] ??= this.add(owner[field], type, field);
    return fields[field];
  }

  sizeOf(owner: Size): string {
    return `vec2(${this.of(owner, 'width', 'i32')}, ${this.of(owner, 'height', 'i32')})`;
  }

  /**
   * The buffer's declaration, and `vx_rounded`. WGSL lets a driver regroup float operations and fuse them, but it cannot
   * do so across an integer operation with a number that it does not know to be 0.
   */
  declare(binding: number): string {
    return [
      'struct vx_Uniforms {',
      ...this.#members,
      '  zero: i32,',
      '}',
      `@group(0) @binding(${binding}) var<uniform> vx_uniforms: vx_Uniforms;`,
      'fn vx_rounded(value: f32) -> f32 { return bitcast<f32>(bitcast<i32>(value) ^ vx_uniforms.zero); }',
    ].join('\n');
  }

  /** Stores a copy of the numbers for each list of `overrides`, which replaces the first of them. */
  store(
    site: PlanSite,
    overrides: readonly (readonly number[])[] = [[]],
  ): { binding: Shader['bindings'][number]; offsets: number[] } {
    const bytes = roundUp(4 * (this.#words.length + 1), 16);
    const offsets = overrides.map((_, index) => index * roundUp(bytes, BLOCK_ALIGNMENT));
    const plane = site.declare({ type: 'S32', width: ((offsets.at(-1) ?? 0) + bytes) / 4 });
    const data = plane.data as Int32Array;
    for (const [index, words] of overrides.entries()) {
      data.set(this.#words, offsets[index] / 4);
      data.set(words, offsets[index] / 4);
    }
    const slot = site.slots.slotOf(plane.storage);
    return { binding: { slot, isWritten: false, uniformBytes: bytes }, offsets };
  }
}
