// The WGSL functions through which a kernel's own WGSL reads and writes its objects.
// A shader gets only those that it uses, and they decide which of its buffers are atomic.
import { range } from '../../base/checks.js';
import { VxArray } from '../../data/array.js';
import type { DataObject } from '../../data/data-object.js';
import { Image } from '../../data/image.js';
import type { Plane } from '../../data/plane.js';
import { Tensor } from '../../data/tensor.js';
import type { Border, Edge } from '../../shape/border.js';
import { ELEMENTS } from '../../shape/element.js';
import { type Bindings, type BufferAccess, isOneRun, ownsWords, pixelsInWords, typeOf } from './bindings.js';
import { bordered } from './expressions.js';
import { block } from './text.js';

/** A declaration of WGSL, and the access to a plane that it needs. */
export interface Accessor {
  readonly plane: Plane;
  readonly access: BufferAccess;
  write(bindings: Bindings<Plane>): string[];
}

export const pixelTypeOf = (plane: Plane): string =>
  plane.channels > 1 ? `vec${plane.channels}<${typeOf(plane)}>` : typeOf(plane);

const channelOf = (plane: Plane, pixel: string, channel: number): string =>
  plane.channels > 1 ? `${pixel}[${channel}]` : pixel;

const accessToStore = (plane: Plane, pixels: number): BufferAccess =>
  ownsWords(plane, pixels) ? 'write' : 'atomic';

function readPixel(bindings: Bindings<Plane>, name: string, plane: Plane, border: Border): string[] {
  const { uniforms } = bindings;
  const constant = typeof border === 'object' ? border.constant : undefined;
  const readers = range(plane.channels).map((channel) => `vx_${name}_${channel}`);
  return [
    ...readers.flatMap((reader, channel) => {
      const edge: Edge =
        (typeof constant === 'object' ? constant[channel] : constant) ??
        (border === 'mirror' ? border : 'replicate');
      return block(
        `fn ${reader}(x: i32, y: i32) -> ${typeOf(plane)}`,
        bordered(
          edge,
          typeOf(plane),
          uniforms.sizeOf(plane),
          bindings.load(plane, channel, 'p.x', 'p.y'),
          uniforms,
        ),
      );
    }),
    ...block(`fn ${name}_at(x: i32, y: i32) -> ${pixelTypeOf(plane)}`, [
      `return ${pixelTypeOf(plane)}(${readers.map((reader) => `${reader}(x, y)`).join(', ')});`,
    ]),
  ];
}

/** The body of a function that stores `pixels` pixels from (x, y) on, as far as they are inside the plane. */
function storePixels(
  bindings: Bindings<Plane>,
  plane: Plane,
  pixels: number,
  pixel: (index: number) => string,
): string[] {
  const { uniforms } = bindings;
  const width = uniforms.of(plane, 'width', 'i32');
  const guard = `if (any(vec2(x, y) < vec2(0)) | any(vec2(x, y) >= ${uniforms.sizeOf(plane)})) { return; }`;
  if (ownsWords(plane, pixels))
    return [
      guard,
      ...bindings.storeWords(plane, { x: 'x', y: 'y', width }, pixels, (index, channel) =>
        channelOf(plane, pixel(index), channel),
      ),
    ];
  return [
    guard,
    ...range(pixels).flatMap((index) =>
      block(
        index > 0 ? `if (x + ${index} < ${width})` : '',
        range(plane.channels).map((channel) =>
          bindings.storeElement(plane, channel, `x + ${index}`, 'y', channelOf(plane, pixel(index), channel)),
        ),
      ),
    ),
  ];
}

/** The accessors that a shader may use, by name. */
export class Accessors {
  readonly all = new Map<string, Accessor>();
  /** The planes that have a size and pixels in the WGSL, by name. */
  readonly planes = new Map<string, Plane>();

  addObject(name: string, object: DataObject, isWritten: boolean, border: Border): void {
    const { plane, planes, members } = object;
    if (members.length > 0) {
      for (const [index, member] of members.entries())
        this.addObject(`${name}_${index}`, member, isWritten, border);
    } else if (object instanceof Image && planes.length > 1) {
      for (const [index, each] of planes.entries()) this.addPlane(`${name}_${index}`, each, isWritten);
    } else if (object.kind === 'scalar' && plane.width === 1) {
      this.#addScalar(name, plane, isWritten);
    } else {
      this.addPlane(name, plane, isWritten, object instanceof Image ? border : 'replicate');
    }
    if (object.kind === 'sparse') {
      this.addPlane(`${name}_rows`, planes[1], isWritten);
      this.addPlane(`${name}_columns`, planes[2], isWritten);
    }
    const count = object instanceof VxArray || object instanceof Tensor ? object.countPlane : undefined;
    if (!count) return;
    this.#addFunction(`${name}_length`, '() -> i32', count, 'read', (bindings) => [
      `return min(${bindings.load(count, 0, '0', '0')}, ${bindings.uniforms.of(plane, 'height', 'i32')});`,
    ]);
    if (isWritten)
      this.#addFunction(`${name}_set_length`, '(value: i32)', count, 'write', (bindings) => [
        bindings.storeElement(count, 0, '0', '0', 'value'),
      ]);
  }

  addPlane(name: string, plane: Plane, isWritten: boolean, border: Border = 'replicate'): void {
    const type = pixelTypeOf(plane);
    this.planes.set(name, plane);
    this.all.set(`${name}_pixel`, { plane, access: 'read', write: () => [`alias ${name}_pixel = ${type};`] });
    this.all.set(`${name}_at`, {
      plane,
      access: 'read',
      write: (bindings) => readPixel(bindings, name, plane, border),
    });
    if (!isWritten) return;
    this.#addFunction(
      `${name}_set`,
      `(x: i32, y: i32, value: ${type})`,
      plane,
      accessToStore(plane, 1),
      (bindings) => storePixels(bindings, plane, 1, () => 'value'),
    );
    const withValues = (pixels: number): string => `(x: i32, y: i32, values: array<${type}, ${pixels}>)`;
    const value = (index: number): string => `values[${index}]`;
    this.#addFunction(`${name}_set4`, withValues(4), plane, accessToStore(plane, 4), (bindings) =>
      storePixels(bindings, plane, 4, value),
    );
    // For a call that fills the plane.
    const pixels = pixelsInWords(plane);
    const access = isOneRun(plane) ? 'write' : accessToStore(plane, pixels);
    this.#addFunction(`vx_fill_${name}`, withValues(pixels), plane, access, (bindings) => {
      if (!isOneRun(plane)) return storePixels(bindings, plane, pixels, value);
      const width = bindings.uniforms.add(plane.width * plane.height, 'i32', 'length');
      return bindings.storeWords(plane, { x: 'x', y: '0', width }, pixels, (index, channel) =>
        channelOf(plane, value(index), channel),
      );
    });
    if (type !== 'i32' || ELEMENTS[plane.type].bits !== 32) return;
    for (const operation of ['Add', 'Min', 'Max'])
      this.#addFunction(
        `${name}_${operation.toLowerCase()}`,
        '(x: i32, y: i32, value: i32) -> i32',
        plane,
        'atomic',
        (bindings) => [`return atomic${operation}(&${bindings.locate(plane, 0, 'x', 'y').word}, value);`],
      );
  }

  #addScalar(name: string, stored: Plane, isWritten: boolean): void {
    const plane = ELEMENTS[stored.type].bits > 32 ? stored.reinterpret('U32') : stored;
    const type = typeOf(plane);
    this.#addFunction(`${name}_value`, `() -> ${type}`, plane, 'read', (bindings) => [
      `return ${bindings.load(plane, 0, '0', '0')};`,
    ]);
    if (!isWritten) return;
    // A narrow scalar that is alone in its buffer may take its whole word.
    const isShared = ELEMENTS[plane.type].bits < 32 && !plane.isWhole;
    const store = (bindings: Bindings<Plane>, values: string[]): string[] =>
      values.map((value, word) =>
        isShared
          ? bindings.storeElement(plane, 0, '0', '0', value)
          : bindings.storeWord(plane, 0, `${word}`, '0', `bitcast<i32>(${value})`),
      );
    this.#addFunction(`${name}_set`, `(value: ${type})`, plane, isShared ? 'atomic' : 'write', (bindings) =>
      store(bindings, plane === stored ? ['value'] : ['value', 'i32()']),
    );
    if (plane !== stored)
      this.#addFunction(`${name}_set_words`, '(low: i32, high: i32)', plane, 'write', (bindings) =>
        store(bindings, ['low', 'high']),
      );
  }

  #addFunction(
    name: string,
    signature: string,
    plane: Plane,
    access: BufferAccess,
    body: (bindings: Bindings<Plane>) => string[],
  ): void {
    this.all.set(name, {
      plane,
      access,
      write: (bindings) => block(`fn ${name}${signature}`, body(bindings)),
    });
  }
}
