// Binds planes to the storage buffers of a shader, and writes the WGSL that loads and stores their elements.
import { range } from '../../base/checks.js';
import { ELEMENTS } from '../../shape/element.js';
import { isPacked, type PlaneLayout } from '../../shape/plane-layout.js';
import type { Shader } from './runtime.js';
import type { Uniforms } from './uniforms.js';

/** Each allows what those before it do. `atomic` is for a buffer whose words are written by several invocations. */
const ACCESSES = ['read', 'write', 'atomic'] as const;
export type BufferAccess = (typeof ACCESSES)[number];

export const typeOf = ({ type }: PlaneLayout): 'f32' | 'i32' => (type === 'F32' ? 'f32' : 'i32');

const bitsInPixel = ({ type, channels }: PlaneLayout): number => channels * ELEMENTS[type].bits;

/** The fewest pixels that fill whole words. */
export const pixelsInWords = (plane: PlaneLayout): number =>
  [1, 2, 4].find((pixels) => (pixels * bitsInPixel(plane)) % 32 === 0) ?? 32;

/** Whether runs of `pixels` pixels, counted from the start of each row, share no word with each other or with anything else. */
export function ownsWords(plane: PlaneLayout, pixels: number): boolean {
  const { offset, stride, width, height, isWhole } = plane;
  const unit = pixelsInWords(plane);
  const isAligned = offset % 4 === 0 && (stride % 4 === 0 || height === 1);
  return isAligned && pixels % unit === 0 && (isWhole || width % unit === 0);
}

/** Whether a plane that is not padded can be stored as one long row, whose words may span several of its own. */
export const isOneRun = (plane: PlaneLayout): boolean =>
  plane.isWhole && !plane.hasPadding && isPacked(plane) && plane.type !== 'U1';

/** The buffers of one shader. Every buffer is an array of i32. */
export class Bindings<Plane extends PlaneLayout> {
  readonly #access = new Map<number, BufferAccess>();

  constructor(
    readonly slotOf: (plane: Plane) => number,
    readonly uniforms: Uniforms,
  ) {}

  /** Every plane must be declared before any code is asked for. */
  declare(plane: Plane, access: BufferAccess): void {
    const slot = this.slotOf(plane);
    const known = this.#access.get(slot) ?? access;
    this.#access.set(slot, ACCESSES.indexOf(known) > ACCESSES.indexOf(access) ? known : access);
  }

  /** The storage buffers. The uniform buffer comes after them. */
  get list(): Shader['bindings'] {
    return [...this.#access].map(([slot, access]) => ({ slot, isWritten: access !== 'read' }));
  }

  /** The declarations, which are complete once all the other code has been asked for. */
  get source(): string {
    const declare = (access: BufferAccess, index: number): string =>
      `@group(0) @binding(${index}) var<storage, ${access === 'read' ? 'read' : 'read_write'}> vx_buffer${index}: array<${access === 'atomic' ? 'atomic<i32>' : 'i32'}>;`;
    return [...[...this.#access.values()].map(declare), this.uniforms.declare(this.#access.size)].join('\n');
  }

  /** The word in which a channel of pixel (`x`, `y`) lies, and the offset of its first bit there. */
  locate(plane: Plane, channel: number | string, x: string, y: string): { word: string; shift: string } {
    const { bits } = ELEMENTS[plane.type];
    const [offset, stride] = (['offset', 'stride'] as const).map((field) =>
      this.uniforms.of(plane, field, 'u32'),
    );
    const inPixel = typeof channel === 'number' ? `${(channel * bits) / 8}u` : `${channel} * ${bits >> 3}u`;
    const row = `${offset} + ${inPixel} + u32(${y}) * ${stride}`;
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
    const value = this.#isAtomic(plane) ? `atomicLoad(&${word})` : word;
    if (bits === 32) return `bitcast<${typeOf(plane)}>(${value})`;
    return `i32(extractBits(${least < 0 ? value : `u32(${value})`}, ${shift}, ${bits}u))`;
  }

  /** A statement that stores the whole word in which an element lies. */
  storeWord(plane: Plane, channel: number, x: string, y: string, value: string): string {
    const { word } = this.locate(plane, channel, x, y);
    return this.#isAtomic(plane) ? `atomicStore(&${word}, ${value});` : `${word} = ${value};`;
  }

  /** A statement that stores one element, and leaves the rest of its word alone. A narrow one needs an atomic buffer. */
  storeElement(plane: Plane, channel: number, x: string, y: string, value: string): string {
    const { bits } = ELEMENTS[plane.type];
    if (bits === 32) return this.storeWord(plane, channel, x, y, `bitcast<i32>(${value})`);
    const { word, shift } = this.locate(plane, channel, x, y);
    return `{ let word = &${word}; let old = atomicLoad(word); atomicXor(word, old ^ insertBits(old, ${value}, ${shift}, ${bits}u)); }`;
  }

  /**
   * Statements that store `pixels` pixels from (`x`, `y`) on as whole words, but no word that starts past `width`.
   * `element` gives each element by its pixel and channel.
   */
  storeWords(
    plane: Plane,
    { x, y, width }: Readonly<Record<'x' | 'y' | 'width', string>>,
    pixels: number,
    element: (pixel: number, channel: number) => string,
  ): string[] {
    const { channels, type } = plane;
    const { bits } = ELEMENTS[type];
    const perWord = 32 / bits;
    return range((pixels * channels) / perWord).map((word) => {
      const first = word * perWord;
      const parts = range(perWord).map((part) => {
        const value = element(Math.floor((first + part) / channels), (first + part) % channels);
        return bits === 32 ? `bitcast<i32>(${value})` : `((${value} & ${2 ** bits - 1}) << ${part * bits}u)`;
      });
      const store = this.storeWord(plane, first, x, y, parts.join(' | '));
      return first < channels ? store : `if (${x} + ${Math.floor(first / channels)} < ${width}) { ${store} }`;
    });
  }

  #isAtomic(plane: Plane): boolean {
    return this.#access.get(this.slotOf(plane)) === 'atomic';
  }
}
