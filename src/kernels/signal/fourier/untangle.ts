// The step between the transform of a real row and that of a complex row of half its length.
import wgsl from '../../../../shaders/untangle.wgsl';
import { range } from '../../../base/checks.js';
import { atOnce, type Sliced } from '../../../base/slices.js';
import type { Value } from '../../../compiler/loops/value.js';
import type { Tensor } from '../../../data/tensor.js';
import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';
import { Complex, loadComplex, storeComplex } from '../complex.js';
import { FILL_OUTPUT, sharedSource } from '../shader.js';
import { precisionOf } from '../types.js';
import { roots } from './tables.js';
import { longTableOf } from './tile.js';

/** Half the length of the real rows. */
const halfOf = ({ dims }: Tensor, direction: number): number => dims[0] - Number(direction > 0);

/** For each bin, what the difference of it and its twin is multiplied by. */
const turnsOf = (half: number, direction: number): Sliced<Float64Array> =>
  roots(half + 1, (k) => direction * (k / (2 * half) + 1 / 4));

/**
 * Real rows of even length are transformed as complex ones of half of it. Forwards, this makes twice their half
 * spectrum from that transform; backwards, it makes from a half spectrum what is to be transformed.
 */
export const untangle = defineKernel({
  name: 'untangle',
  inputs: { input: param.tensor('C32', 'C64'), direction: param.choice(-1, 1) },
  outputs: { output: param.tensor('C32', 'C64').like('input') },
  validate: ({ input: { dims }, direction }) => ({ output: { dims: dims.with(0, dims[0] - direction) } }),
  loops({ input, direction, output }, plan) {
    const precision = precisionOf(input.type);
    const { scalar, lanes, bytes } = precision;
    const turns = longTableOf({ plan, precision }, halfOf(input, direction) + 1, () =>
      turnsOf(halfOf(input, direction), direction),
    );
    plan.split(output.plane.height, { work: 6 * output.length }, (f, start, end) =>
      f.for(start, end, (y) => {
        const [source, target] = [input, output].map(({ plane }) => f.plane(plane).row(y));
        const half = f.argument(halfOf(input, direction));
        const at = (row: Value, bins: Value[]): Value[] => bins.map((k) => row.add(k.mul(2 * bytes)));
        const addBins = (bins: Value[], twins: Value[]): void => {
          const [own, { re, im }] = [bins, twins].map((each) => loadComplex(f, precision, at(source, each)));
          const rotated = new Complex(own.re.sub(re), own.im.add(im)).mul(
            loadComplex(f, precision, at(f.plane(turns).address, bins)),
          );
          storeComplex(f, at(target, bins), new Complex(own.re.add(re), own.im.sub(im)).add(rotated));
        };
        f.for(1, half, lanes, (k) => {
          const bins = range(lanes).map((lane) => k.add(lane).min(half.sub(1)));
          const twins = bins.map((bin) => half.sub(bin));
          f.if(
            k.add(lanes).le(half),
            () => addBins([k], twins),
            () => addBins(bins, twins),
          );
        });
        // The first and the last bin are real, and share one complex number.
        const [[lastIn], [lastOut]] = [source, target].map((row) => at(row, [half]));
        const [a, b] = [source, direction > 0 ? lastIn : source.add(bytes)].map((address) =>
          f.load(scalar, address),
        );
        const [sum, difference] = [a.add(b), a.sub(b)].map((value) => (direction > 0 ? value : value.mul(2)));
        f.store(scalar, target, sum);
        f.store(scalar, direction > 0 ? target.add(bytes) : lastOut, difference);
        if (direction < 0) for (const bin of [target, lastOut]) f.store(scalar, bin, 0, bytes);
      }),
    );
  },
  wgsl,
  dispatch: ({ input, direction }) => ({
    calls: FILL_OUTPUT,
    arguments: { HALF: halfOf(input, direction), INVERSE: direction > 0 },
    tables: { turns: Float32Array.from(atOnce(turnsOf(halfOf(input, direction), direction))) },
    source: sharedSource(input.type),
  }),
});
