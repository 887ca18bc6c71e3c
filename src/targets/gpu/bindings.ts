// Binds planes to the storage buffers of a shader.
import { range } from '../../base/checks.js';
import { ELEMENTS } from '../../shape/element.js';
import type { PlaneLayout } from '../../shape/plane-layout.js';
import type { Shader } from './runtime.js';

/** `atomic` is for a block whose words are shared between invocations. */
type Access = 'read' | 'write' | 'atomic';

export const typeOf = ({ type }: PlaneLayout): 'f32' | 'i32' => (type === 'F32' ? 'f32' : 'i32');

/** The buffers of one shader, and the WGSL that reaches elements in them. Every buffer is an array of i32. */
export class Bindings<Plane extends PlaneLayout> {
  readonly #access = new Map<number, Access>();

  constructor(
    readonly slotOf: (plane: Plane) => number,
    /** The WGSL for where a plane lies in its buffer. By default that is compiled in. */
    readonly placeOf = (plane: Plane, field: 'offset' | 'stride'): string => `${plane[field]}u`,
  ) {}

  /** Every plane must be declared before any code is asked for. */
  declare(plane: Plane, access: Access): void {
    const slot = this.slotOf(plane);
    const known = this.#access.get(slot) ?? access;
    this.#access.set(slot, known === access ? access : 'atomic');
  }

  get list(): Shader['bindings'] {
    return [...this.#access].map(([slot, access]) => ({ slot, isWritten: access !== 'read' }));
  }

  get source(): string {
    const declare = (access: Access, index: number): string =>
      `@group(0) @binding(${index}) var<storage, ${access === 'read' ? 'read' : 'read_write'}> vx_buffer${index}: array<${access === 'atomic' ? 'atomic<i32>' : 'i32'}>;`;
    return [...this.#access.values()].map(declare).join('\n');
  }

  isAtomic(plane: Plane): boolean {
    return this.#access.get(this.slotOf(plane)) === 'atomic';
  }

  /** The word in which a channel of pixel (`x`, `y`) lies, and the offset of its first bit there. */
  locate(plane: Plane, channel: number | string, x: string, y: string): { word: string; shift: string } {
    const { bits } = ELEMENTS[plane.type];
    const place = typeof channel === 'number' ? `${(channel * bits) / 8}u` : `${channel} * ${bits >> 3}u`;
    const row = `${this.placeOf(plane, 'offset')} + ${place} + u32(${y}) * ${this.placeOf(plane, 'stride')}`;
    const byte = `(${row} + ${bits === 1 ? `u32(${x}) / 8u` : `u32(${x}) * ${plane.pixelBytes}u`})`;
    const index = [...this.#access.keys()].indexOf(this.slotOf(plane));
    return {
      word: `vx_buffer${index}[${byte} / 4u]`,
      shift: `(${byte} % 4u * 8u${bits === 1 ? ` + u32(${x}) % 8u` : ''})`,
    };
  }

  load(plane: Plane, channel: number | string, x: string, y: string): string {
    const { bits, least } = ELEMENTS[plane.type];
    const { word, shift } = this.locate(plane, channel, x, y);
    const value = this.isAtomic(plane) ? `atomicLoad(&${word})` : word;
    if (bits === 32) return `bitcast<${typeOf(plane)}>(${value})`;
    return `i32(extractBits(${least < 0 ? value : `u32(${value})`}, ${shift}, ${bits}u))`;
  }

  /** A statement that stores one element of an atomic block, and leaves the rest of its word alone. */
  storeElement(plane: Plane, channel: number, x: string, y: string, value: string): string {
    const { bits } = ELEMENTS[plane.type];
    const { word, shift } = this.locate(plane, channel, x, y);
    if (bits === 32) return `atomicStore(&${word}, bitcast<i32>(${value}));`;
    return `{ let word = &${word}; let old = atomicLoad(word); atomicXor(word, old ^ insertBits(old, ${value}, ${shift}, ${bits}u)); }`;
  }

  /** Statements that store `pixels` pixels as whole words. `element` gives each element, counted across the channels. */
  storeWords(
    plane: Plane,
    x: string,
    y: string,
    pixels: number,
    element: (index: number) => string,
  ): string[] {
    const { bits } = ELEMENTS[plane.type];
    const perWord = 32 / bits;
    return range((pixels * plane.channels) / perWord).map((word) => {
      const parts = range(perWord).map((part) => {
        const value = element(word * perWord + part);
        return bits === 32 ? `bitcast<i32>(${value})` : `((${value} & ${2 ** bits - 1}) << ${part * bits}u)`;
      });
      return `${this.locate(plane, word * perWord, x, y).word} = ${parts.join(' | ')};`;
    });
  }
}
