// Recursive filters: a convolution with the feed-forward coefficients, followed by the serial feedback.

import wgsl from '../../../shaders/feedback.wgsl';
import { range } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import type { Routine } from '../../compiler/loops/routine.js';
import type { Value } from '../../compiler/loops/value.js';
import type { Tensor } from '../../data/tensor.js';
import { defineKernel } from '../../nodes/define.js';
import { MOST_GPU_TURNS } from '../../nodes/gpu-plan.js';
import { param } from '../../nodes/parameter.js';
import { warnOfUnusedBorder } from '../unused-border.js';
import { gather, scatter, timesI } from './complex.js';
import { DOMAINS } from './convolution/domains.js';
import { windowOf } from './convolution/window.js';
import { BATCH_NOTE, paragraphs } from './notes.js';
import { shapeArguments, sharedSource } from './shader.js';
import { batchOf, coordinatesOfRow, rowAt, writtenLike } from './shapes.js';
import { prepared } from './steps.js';
import { FILTER_OF, FLOAT_TYPES, precisionOf } from './types.js';

const signal = param.tensor('F32', 'F64', 'C32', 'C64');
const coefficients = param.tensor(...FLOAT_TYPES).like('input', FILTER_OF);

/** On a GPU, a long signal is cut into this many dispatches at most. */
const MOST_DISPATCHES = 32;

/** Products and reciprocals of the real or complex numbers that lie side by side in vectors. */
function arithmeticFor(f: Routine, { type, plane }: Tensor) {
  const precision = precisionOf(type);
  if (plane.channels === 1)
    return { times: (a: Value, b: Value) => a.mul(b), inverse: (a: Value) => f.of(a.type, 1).div(a) };
  const parts = (pairs: Value): Value[] =>
    [0, 1].map((part) => pairs.shuffle(range(precision.lanes).map((lane) => (lane & ~1) + part)));
  return {
    times(a: Value, b: Value): Value {
      const [re, im] = parts(a);
      return b.mul(re).add(timesI(f, precision, b).mul(im));
    },
    inverse(a: Value): Value {
      const [re, im] = parts(a.mul(a));
      return a.mul(f.vector(precision.vector, [1, -1])).div(re.add(im));
    },
  };
}

/** y[n] = (input[n] − Σ a[k]·y[n − k]) / a[0]. Each value needs those before it, so the lanes take signals of their own. */
const feedback = defineKernel({
  name: 'feedback',
  inputs: { input: signal, a: signal.like('input') },
  outputs: { output: signal.like('input') },
  loops({ input, a, output }, plan) {
    const precision = precisionOf(input.type);
    const { vector } = precision;
    const { pixelBytes, width, height } = output.plane;
    const together = 16 / pixelBytes;
    const order = a.dims[0];
    const options = { work: 4 * output.length * order, workspace: 16 * (3 * order), multiple: together };
    plan.splitLines(height, options, (f, start, end, progress) => {
      const [line, next, now] = [start, 0, 0].map((initial) => progress.keep('i32', initial));
      f.for(line, end, together, (first) => {
        line.set(first);
        const { times, inverse } = arithmeticFor(f, input);
        const members = range(together).map((lane) =>
          coordinatesOfRow(f, first.add(lane).min(end.sub(1)), output.dims),
        );
        const [inputs, taps, outputs] = [input, a, output].map(({ plane, dims }) => {
          const rows = members.map((member) => f.plane(plane).row(rowAt(f, member, dims)));
          return (index: Value): Value[] => rows.map((row) => row.add(index.mul(pixelBytes)));
        });
        // The workspace holds the coefficients, and then a ring of the last outputs, twice over so that none wraps.
        const size = f.argument(16 * order);
        const ring = f.workspace.add(size);
        f.if(next.eq(0), () => {
          f.for(0, f.argument(order), (k) =>
            f.store(vector, f.workspace.add(k.mul(16)), gather(f, precision, taps(k))),
          );
          f.fill(ring, 0, size.mul(2));
          now.set(0);
        });
        const gain = inverse(f.load(vector, f.workspace));
        f.for(next, f.argument(width), (n) => {
          next.set(n);
          progress.mayPause();
          progress.spend(size.shr(2));
          const sum = f.variable(vector, gather(f, precision, inputs(n)));
          const slot = ring.add(now);
          // The newest output comes last, since it is the one that is waited for.
          f.for(size.sub(16), 0, -16, (k) =>
            sum.set(sum.sub(times(f.load(vector, f.workspace.add(k)), f.load(vector, slot.add(k))))),
          );
          const value = times(gain, sum);
          for (const copy of [slot, slot.add(size)]) f.store(vector, copy, value);
          scatter(f, outputs(n), value);
          now.set(now.eq(0).select(size, now).sub(16));
        });
        next.set(0);
      });
    });
  },
  wgsl,
  dispatch({ input, a, output }) {
    const { width, height } = output.plane;
    const step = Math.floor(MOST_GPU_TURNS / (a.dims[0] + 1));
    const dispatches = Math.ceil(width / step);
    if (dispatches > MOST_DISPATCHES) return 'its recursion is too long a serial loop for a GPU';
    return {
      calls: range(dispatches).map((index) => ({
        entry: 'main',
        width: height,
        values: [index * step, Math.min(width, (index + 1) * step)],
      })),
      arguments: shapeArguments({ INPUT: input.dims, A: a.dims, OUTPUT: output.dims }),
      source: sharedSource(input.type),
    };
  },
});

export const iir = defineKernel({
  name: 'iir',
  summary:
    'A recursive (infinite impulse response) filter along the first dimension, which starts from rest.',
  notes: paragraphs(
    'It solves Σ a[k]·output[n − k] = Σ b[k]·input[n − k]. The coefficients have the type of the input, or its real type. The recursion is serial, so only a batch gains from SIMD, threads or a GPU. It stays on the CPU if the length of a signal, times one more than that of `a`, passes about 1.9 million.',
    BATCH_NOTE,
  ),
  oracle: "SciPy's `lfilter`",
  inputs: {
    input: signal.describe('The signal, or a batch of them.'),
    b: coefficients.describe('The feed-forward coefficients: the numerator of the transfer function.'),
    a: coefficients.describe(
      'The feedback coefficients: the denominator. The first divides all the others, and must not be 0.',
    ),
  },
  outputs: { output: signal.like('input').describe('The filtered signal, as long as the input.') },
  validate({ input, b, a }, node) {
    warnOfUnusedBorder(node, 'the filter starts from rest', { constant: 0 });
    if (
      a.isConstant &&
      a
        .open()
        .data.subarray(0, a.plane.channels)
        .every((part) => part === 0)
    )
      throw new VxError(
        'VX_ERROR_INVALID_VALUE',
        "'a' starts with 0, but its first value divides all the others.",
      );
    return { output: { dims: writtenLike([input.dims[0], ...batchOf({ input, b, a }, 1)], input.dims) } };
  },
  compose({ input, b, a, output }, add) {
    const driven = DOMAINS.spatial(add, input, b, windowOf(input.dims, b.dims, 1, 'causal'), undefined);
    add(feedback, { input: driven, a: prepared(add, a, input.type), output });
  },
});
