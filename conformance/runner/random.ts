// Seeded random numbers, images and tensors, as inputs for cases.
import { ELEMENTS, type ElementType } from '../../src/shape/element.js';
import { FORMATS } from '../../src/shape/format.js';
import type { Picture } from '../reference/picture.js';
import type { Sample } from './samples.js';
import type { Size } from './variants.js';

/** The least and the greatest value. */
type Bounds = readonly [number, number];

const OTHER_BOUNDS: Readonly<Record<string, Bounds>> = {
  B8: [0, 1],
  Q78: [-32_768, 32_767],
  U64: [0, 2 ** 40],
  S64: [-(2 ** 40), 2 ** 40],
};

/** Seeded inputs: the same on every run and machine. */
export class Random {
  #state: number;

  constructor(seed: string) {
    this.#state = [...seed].reduce((hash, letter) => Math.imul(hash ^ letter.charCodeAt(0), 16_777_619), 1);
  }

  /** From `least` up to, but not including, `most`. The generator is Mulberry32. */
  number(least = 0, most = 1): number {
    this.#state = (this.#state + 0x6d2b79f5) | 0;
    let bits = Math.imul(this.#state ^ (this.#state >>> 15), this.#state | 1);
    bits ^= bits + Math.imul(bits ^ (bits >>> 7), bits | 61);
    return least + (((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32) * (most - least);
  }

  /** From `least` to `most`, both included. */
  integer(least: number, most: number): number {
    return Math.floor(this.number(least, most + 1));
  }

  /** Noise of an element type. Integers fill their range, and a fifth lie at its ends; floats are from −1 to 1. */
  values(type: string, count: number, bounds?: Bounds): number[] {
    const values: number[] = [];
    if (/^[FC]/.test(type)) {
      const round = type.endsWith('32') ? Math.fround : Number;
      const [least, most] = bounds ?? [-1, 1];
      for (let left = count; left >= 1; left--) values.push(round(this.number(least, most)));
      return values;
    }
    const element = ELEMENTS[type as ElementType];
    const [least, most] = bounds ?? OTHER_BOUNDS[type] ?? [element.least, element.most];
    for (let left = count; left >= 1; left--) {
      const chance = this.number();
      values.push(chance < 0.1 ? least : chance < 0.2 ? most : this.integer(least, most));
    }
    return values;
  }

  /** An image of noise. */
  image({ width, height }: Size, format: Picture['format'] = 'U8', bounds?: Bounds): Picture {
    const planes = FORMATS[format].map(({ type, channels, stepX, stepY }) =>
      this.values(type, (width / stepX) * (height / stepY) * channels.length, bounds),
    );
    return { width, height, format, pixels: planes[0].concat(...planes.slice(1)) };
  }

  /** Rectangles and discs of 0 to 255 under a little noise: something for detectors to find. */
  scene({ width, height }: Size, format: Picture['format'] = 'U8'): Picture {
    const pixels = new Array<number>(width * height).fill(128);
    for (let shape = 0; shape < 4 + (width * height) / 300; shape++) {
      const [column, row, shade] = [this.integer(0, width), this.integer(0, height), this.integer(3, 252)];
      const [across, down] = [this.integer(2, 12), this.integer(2, 12)];
      for (let y = Math.max(0, row - down); y < Math.min(height, row + down); y++) {
        for (let x = Math.max(0, column - across); x < Math.min(width, column + across); x++)
          if (shape % 3 || Math.hypot((x - column) / across, (y - row) / down) < 1)
            pixels[y * width + x] = shade;
      }
    }
    return { width, height, format, pixels: pixels.map((shade) => shade + this.integer(-3, 3)) };
  }

  /** A tensor of noise. A complex number is two values. */
  tensor<T extends string>(
    dims: readonly number[],
    type: T,
    bounds?: Bounds,
  ): Sample<number[]> & { type: T; dims: readonly number[] } {
    const count = dims.reduce((product, size) => product * size, type.startsWith('C') ? 2 : 1);
    return { kind: 'tensor', type, dims, value: this.values(type, count, bounds) };
  }
}
