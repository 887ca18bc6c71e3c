import fc from 'fast-check';
import { afterEach, beforeEach, expect } from 'vitest';
import { contentsOf } from '../../conformance/runner/samples.js';
import { type Context, createContext, VxError } from '../../src/index.js';

/** The targets that this machine has. A missing GPU has been reported by find-adapter.js. */
export const TARGETS = process.env.VXGRAPH_TEST_ADAPTER === 'none' ? ['cpu'] : ['cpu', 'gpu'];

/** A fresh context for each test. */
export function useContext(options = {}): { context: Context } {
  const holder = {} as { context: Context };
  beforeEach(async () => {
    holder.context = await createContext(options);
  });
  afterEach(() => holder.context[Symbol.dispose]());
  return holder;
}

export const property = (numRuns, arbitrary, body) =>
  fc.assert(fc.asyncProperty(arbitrary, body), { seed: 1, numRuns });

export const borders = fc.oneof(
  fc.constantFrom('undefined', 'replicate', 'mirror'),
  fc.record({ constant: fc.integer({ min: 0, max: 255 }) }),
);
export const sizes = fc.record({
  width: fc.constantFrom(1, 2, 3, 15, 16, 17, 33, 70),
  height: fc.constantFrom(1, 2, 3, 8, 21),
});

const RANGES = { U1: [0, 1], U8: [0, 255], S16: [-32768, 32767] };

/** Seeded noise, with many pixels at the ends of the range. */
export function noise({ width, height }, format = 'U8', seed = 1) {
  const [least, most] = RANGES[format];
  let state = seed * 7919 + 1;
  const next = () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
  const pixels = Array.from({ length: width * height }, () => {
    const kind = next();
    return kind < 0.1 ? least : kind < 0.2 ? most : least + Math.floor(next() * (most - least + 1));
  });
  return { width, height, format, pixels };
}

/** What `read()` gives for a picture, as a list. */
export const packed = (picture) => Array.from(contentsOf(picture));

export const toImage = (context, picture) =>
  context.createImage({
    width: picture.width,
    height: picture.height,
    format: picture.format,
    data: packed(picture),
  });

export const list = async (object) => Array.from(await object.read());

export async function expectPixels(image, picture) {
  const [found, wanted] = [await image.read(), packed(picture)];
  const index = wanted.findIndex((value, at) => value !== found[at]);
  expect({ format: image.format, length: found.length, index, value: found[index] }).toEqual({
    format: picture.format,
    length: wanted.length,
    index: -1,
    value: wanted[index],
  });
}

/** Expects `action` to throw or reject with a VxError of this status, whose message matches. */
export async function expectFailure(action, status, message = /./) {
  const error = await (async () => action())().then(
    () => undefined,
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(VxError);
  expect(error.message).toMatch(message);
  expect(error.status).toBe(`VX_${status}`);
  return error;
}
