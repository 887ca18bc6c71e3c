// Image pyramids, and the sizes of their levels.
import * as z from 'zod';
import { finiteNumber, oneOf, wholeNumber } from '../base/checks.js';
import { LIMITS } from '../base/limits.js';
import { FORMAT_NAMES, type Format } from '../shape/format.js';
import { Container } from './container.js';
import { defined } from './create.js';
import type { DataKind } from './data-kind.js';
import { type Image, type ImageDescription, imageKind } from './image.js';

/** The shape of a pyramid. Its width and height are those of level 0. */
export interface PyramidDescription<F extends Format = Format> extends ImageDescription<F> {
  /** The number of images. */
  readonly levels: number;
  /** The size of each level relative to the one before, from 0.01 to 1. */
  readonly scale: number;
}

/** The two scales that OpenVX names. Four levels of `orb` halve the size. */
export const PYRAMID_SCALES = Object.freeze({ half: 0.5, orb: Math.fround(0.8408964) });

const side = wholeNumber(1, LIMITS.imageSide);

export const pyramidKind: DataKind<Pyramid> = {
  name: 'pyramid',
  schema: z.strictObject({
    levels: wholeNumber(1, LIMITS.pyramidLevels),
    scale: finiteNumber(0.01, 1),
    width: side,
    height: side,
    format: oneOf(FORMAT_NAMES),
  }),
  typeField: 'format',
  construct(home, declared) {
    const pyramid = new Pyramid(home, declared);
    if (pyramid.missing.length > 0) pyramid.addLevels();
    return pyramid;
  },
};

function sideOfLevel(base: number, scale: number, level: number): number {
  // ORB's levels are taken from the last whole octave, so that every fourth is exactly half.
  if (Math.abs(scale - PYRAMID_SCALES.orb) < 1e-6) {
    return Math.ceil(Math.fround(Math.ceil(base / 2 ** (level >> 2)) * Math.fround(2 ** (-(level % 4) / 4))));
  }
  return level === 0
    ? base
    : Math.ceil(Math.fround(sideOfLevel(base, scale, level - 1) * Math.fround(scale)));
}

/** An image pyramid: a series of images, each smaller than the one before. */
export class Pyramid<F extends Format = Format> extends Container<PyramidDescription<F>, Image<F>> {
  readonly kind = 'pyramid';
  /** @internal */
  readonly dataKind: DataKind = pyramidKind;

  override get summary(): string {
    const { levels, format, width, height } = this.description;
    const size = width && height && `${width}×${height}`;
    return [format, size, levels && `in ${levels} levels`].filter(Boolean).join(' ');
  }

  /** The number of images. */
  get levels(): number {
    return this.field('levels');
  }

  /** The size of each level relative to the one before. */
  get scale(): number {
    return this.field('scale');
  }

  /** The width of level 0. */
  get width(): number {
    return this.field('width');
  }

  /** The height of level 0. */
  get height(): number {
    return this.field('height');
  }

  /** The pixel format of every level. */
  get format(): F {
    return this.field('format');
  }

  /** Returns the image at a level. Level 0 is the largest. */
  level(index: number): Image<F> {
    return this.member(index);
  }

  /** @internal Makes the levels that it lacks, with as much of their descriptions as is known. */
  addLevels(): void {
    for (let level = this.members.length; level < (this.description.levels ?? 0); level++) {
      this.addMember(imageKind, this.#describeLevel(level));
    }
  }

  /** @internal */
  override resolve(description: PyramidDescription<F>): void {
    super.resolve(description);
    this.addLevels();
    for (const [level, image] of this.members.entries())
      image.resolve(this.#describeLevel(level) as ImageDescription<F>);
  }

  /** @internal Completes its description from that of its first level. */
  override memberResolved(): void {
    const description = { ...this.members[0].description, ...this.description };
    if (this.missing.length > 0 && this.missing.every((field) => field in description))
      this.resolve(description as PyramidDescription<F>);
  }

  #describeLevel(level: number): Partial<ImageDescription<F>> {
    const { width, height, format, scale } = this.description;
    return defined({
      format,
      width: width && scale && sideOfLevel(width, scale, level),
      height: height && scale && sideOfLevel(height, scale, level),
    });
  }
}
