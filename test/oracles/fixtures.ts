// Reads the fixtures that fixtures.py writes, and compares kernels with them. See README.md.
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createContext } from '../../src/index.js';
import { ELEMENTS } from '../../src/shape/element.js';
import { elementOf } from '../../src/shape/format.js';
import { TARGETS } from '../support/pictures.js';

/** The cases of a family. An image among their values is `{ format, width, height, data }`, as `createImage` takes. */
export function readFixtures(family: string) {
  const file = gunzipSync(readFileSync(new URL(`${family}.bin.gz`, import.meta.url)));
  const start = file.indexOf('\n') + 1;
  return JSON.parse(file.toString('utf8', 0, start), (_, value) => {
    if (!value?.bytes) return value;
    const { bytes, ...description } = value;
    const { buffer } = new Uint8Array(file.subarray(start + bytes[0], start + bytes[0] + bytes[1]));
    const { array } = ELEMENTS[elementOf(description.format)];
    return { ...description, data: new array(buffer, 0, bytes[1] / array.BYTES_PER_ELEMENT) };
  }).cases;
}

const isImage = (value) => ArrayBuffer.isView(value?.data);

/** Runs the kernel of a case, and gives its outputs. */
export async function runFixture(context, { kernel, parameters, border }, target = 'cpu') {
  const given = Object.entries(parameters).map(([name, value]) => [
    name,
    isImage(value) ? context.createImage(value) : value,
  ]);
  const options = { target, ...(border && { border }) };
  try {
    return await context.run(context.getKernel(kernel), Object.fromEntries(given), options);
  } finally {
    for (const [name, object] of given) if (isImage(parameters[name])) object.release();
  }
}

/** Expects numbers, or lists and records of them, to be within `tolerance`. Fields that `wanted` lacks are ignored. */
export function expectNear(found, wanted, tolerance: number, path = 'result') {
  if (typeof wanted === 'object' && wanted !== null) {
    if ('length' in wanted && found?.length !== wanted.length)
      expect(found?.length, path).toBe(wanted.length);
    for (const key of Object.keys(wanted)) expectNear(found?.[key], wanted[key], tolerance, `${path}.${key}`);
  } else if (!Object.is(found, wanted) && !(Math.abs(Number(found) - wanted) <= tolerance))
    expect(found, `${path}, within ${tolerance}`).toBe(wanted);
}

/** Makes a test of each case of a family. */
export function testOracles(family: string) {
  const cases = readFixtures(family);
  let context = undefined as unknown as Awaited<ReturnType<typeof createContext>>;
  beforeAll(async () => {
    context = await createContext();
  });
  afterAll(() => context[Symbol.dispose]());
  for (const target of TARGETS.filter((each) => each === 'cpu' || cases.some(({ gpu }) => gpu)))
    describe(`${family} agrees with its oracles on the ${target}`, () => {
      for (const fixture of cases.filter(({ gpu }) => gpu || target === 'cpu'))
        test(`${fixture.kernel}: ${fixture.title}`, async () => {
          using outputs = await runFixture(context, fixture, target);
          for (const name of Object.keys(fixture.expected)) {
            const [output, wanted] = [outputs[name], fixture.expected[name]];
            if (isImage(wanted))
              expect([output.format, output.width, output.height]).toEqual([
                wanted.format,
                wanted.width,
                wanted.height,
              ]);
            expectNear(await output.read(), isImage(wanted) ? wanted.data : wanted, fixture.tolerance, name);
          }
        });
    });
}
