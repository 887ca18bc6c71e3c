// The step that pads, crops or packs a tensor, and converts between real and complex numbers.
import * as z from 'zod';
import wgsl from '../../../shaders/reframe.wgsl';
import { range } from '../../base/checks.js';
import { isComplex } from '../../data/tensor.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { FILL_OUTPUT, shapeArguments, sharedSource } from './shader.js';
import { coordinatesOfRow, fourDims, rowAt } from './shapes.js';
import { FLOAT_TYPES, precisionOf } from './types.js';

/**
 * Copies what lies from `start` on into a tensor of another shape, with zeros past the input's end. Real numbers
 * become complex, or complex ones real, of the same precision. With `mirrors`, each row goes on as the spectrum
 * of real data does: backwards, and conjugated.
 */
export const reframe = defineKernel({
  name: 'reframe',
  inputs: {
    input: param.tensor(...FLOAT_TYPES),
    start: param.option(z.array(z.number())).default([0, 0, 0, 0]),
    mirrors: param.boolean().default(false),
  },
  outputs: { output: param.tensor(...FLOAT_TYPES) },
  loops({ input, start, mirrors, output }, plan) {
    const { scalar, vector, lanes, bytes } = precisionOf(input.type);
    const [from, to] = [input.plane, output.plane];
    const sides = fourDims(input.dims);
    plan.split(to.height, { work: 2 * output.length }, (f, first, end) =>
      f.for(first, end, (row) => {
        const coordinates = coordinatesOfRow(f, row, output.dims).map((at, axis) =>
          at.add(f.argument(start[axis + 1])),
        );
        const isInside = coordinates
          .map((at, axis) => at.lt(f.argument(sides[axis + 1])))
          .reduce((a, b) => a.and(b));
        const count = isInside.select(f.argument(Math.min(to.width, from.width - start[0])), 0);
        const source = f.plane(from).at(f.argument(start[0]), rowAt(f, coordinates, sides));
        const target = f.plane(to).row(row);
        const width = f.argument(to.width);
        if (from.channels === to.channels)
          f.if(isInside, () => f.copy(target, source, count.mul(to.pixelBytes)));
        else {
          // A vector of complex numbers holds half as many as one of real numbers.
          f.for(0, count, lanes / 2, (x) => {
            const picks = range(lanes).map((lane) =>
              to.channels === 1 ? (2 * lane) % lanes : lane % 2 ? lanes : lane / 2,
            );
            const value = f.load(vector, source.add(x.mul(from.pixelBytes))).shuffle(picks, f.of(vector, 0));
            f.storeFirst(target.add(x.mul(to.pixelBytes)), value, count.sub(x).mul(to.channels));
          });
        }
        if (!mirrors)
          return f.fill(target.add(count.mul(to.pixelBytes)), 0, width.sub(count).mul(to.pixelBytes));
        f.for(count, width, (x) => {
          const [twin, own] = [width.sub(x), x].map((at) => target.add(at.mul(to.pixelBytes)));
          f.store(scalar, own, f.load(scalar, twin));
          f.store(scalar, own, f.load(scalar, twin, bytes).neg(), bytes);
        });
      }),
    );
  },
  wgsl,
  dispatch: ({ input, start, output }) => ({
    calls: FILL_OUTPUT,
    arguments: shapeArguments({ INPUT: input.dims, OUTPUT: output.dims, START: start }),
    source: `${sharedSource(input.type)}
fn to_output(a: vec2<f32>) -> ${isComplex(output.type) ? 'vec2<f32> { return a; }' : 'f32 { return a.x; }'}`,
  }),
});
