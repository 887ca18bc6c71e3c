import { readFileSync } from 'node:fs';
import sharp from 'sharp';
import { dataPath } from './data.js';

/** Numbers from one of ArrayFire's `.test` files. The first dimension varies fastest. */
export interface Values {
  /** Complex numbers are real part, imaginary part. */
  readonly data: Float64Array;
  readonly isComplex: boolean;
}

/** Reads the words of a file in turn. A complex number is one word, though it may hold spaces. */
function open(folder: string, name: string) {
  const words = readFileSync(dataPath('arrayfire', folder, name), 'utf8').match(/\([^)]*\)|\S+/g) ?? [];
  let next = 0;
  const take = (count: number): string[] => {
    next += count;
    return words.slice(next - count, next);
  };
  return {
    word: (): string => take(1)[0],
    number: (): number => Number(take(1)[0]),
    numbers: (count: number): number[] => take(count).map(Number),
    /** One file ends early, and the values that it lacks are 0. */
    values(count: number): Values {
      const list = take(count);
      const isComplex = list.some((word) => word.startsWith('('));
      const data = new Float64Array(isComplex ? 2 * count : count);
      list.forEach((word, index) => {
        if (isComplex) data.set(word.replace(/[()]/g, '').split(',').map(Number), 2 * index);
        else data[index] = Number(word);
      });
      return { data, isComplex };
    },
  };
}

/** A file of input arrays, each with four dimensions, and of results, whose shapes follow from the call. */
export function readArrays(
  folder: string,
  name: string,
): { inputs: (Values & { dims: number[] })[]; results: Values[] } {
  const file = open(folder, name);
  const shapes = Array.from({ length: file.number() }, () => file.numbers(4));
  const lengths = file.numbers(file.number());
  return {
    inputs: shapes.map((dims) => ({ dims, ...file.values(dims.reduce((a, b) => a * b)) })),
    results: lengths.map((length) => file.values(length)),
  };
}

export interface Features {
  /** The path of the picture. */
  readonly picture: string;
  readonly width: number;
  readonly height: number;
  readonly keypoints: { x: number; y: number; score: number; orientation: number; size: number }[];
  /** One for each keypoint, where the file has any. */
  readonly descriptors: number[][];
}

/** A file of the features of a picture, in the file's order and with its own x and y. */
export function readFeatures(folder: string, name: string): Features {
  const file = open(folder, name);
  const [, height, width] = file.numbers(5);
  const isDescribed = ['orb', 'sift', 'gloh'].includes(folder);
  const [count = 0, , descriptorLength] = file.numbers(isDescribed ? 3 : file.number());
  const picture = dataPath('arrayfire', folder, file.word());
  const [xs, ys, scores, orientations, sizes] = Array.from({ length: 5 }, () => file.numbers(count));
  return {
    picture,
    width,
    height,
    keypoints: xs.map((x, at) => ({
      x,
      y: ys[at],
      score: scores[at],
      orientation: orientations[at],
      size: sizes[at],
    })),
    descriptors: isDescribed ? xs.map(() => file.numbers(descriptorLength)) : [],
  };
}

/**
 * A picture in grey as ArrayFire loads it: F32 from 0 to 255, not rounded, here row by row. Its tests
 * on integers truncate, as `Uint8Array.from(data)` does.
 */
export async function readGrey(path: string): Promise<{ width: number; height: number; data: Float32Array }> {
  const { data: rgb, info } = await sharp(path, { ignoreIcc: true })
    .removeAlpha()
    .raw()
    .toBuffer({ resolveWithObject: true });
  const weights = Float32Array.of(0.2989, 0.587, 0.114);
  const data = Float32Array.from({ length: info.width * info.height }, (_, at) =>
    weights.reduce(
      (sum, weight, channel) => Math.fround(sum + Math.fround(weight * rgb[3 * at + channel])),
      0,
    ),
  );
  return { width: info.width, height: info.height, data };
}
