// Marks the extrema among the differences of Gaussians of one octave.
import markExtremaWgsl from '../../../../shaders/mark-extrema.wgsl';
import { range } from '../../../base/checks.js';
import type { Value } from '../../../compiler/loops/value.js';
import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';

/** No keypoint lies this near the edge of its octave. */
export const BORDER = 5;

/** The rows of a neighbourhood as steps across the layers and down, with those first that rule most pixels out. */
const ROUNDS = [
  [[0, 0]],
  [
    [0, -1],
    [0, 1],
  ],
  [-1, 1].flatMap((across) => [-1, 0, 1].map((down) => [across, down])),
];

/**
 * Sets bit n of `marks` where difference n + 1 of `blurs` is strong, and the greatest or the least of its 27. The
 * differences are never stored. Marks within `BORDER` of an edge mean nothing.
 */
export const markExtrema = defineKernel({
  name: 'markExtrema',
  inputs: { blurs: param.image('F32').list(), leastResponse: param.number() },
  outputs: { marks: param.image('U8') },
  loops({ blurs, leastResponse, marks }, plan) {
    const { width, height } = marks;
    plan.split(height - 2 * BORDER, { work: width * height * blurs.length }, (f, start, end) => {
      const planes = blurs.map(({ plane }) => f.plane(plane));
      const [{ stride }] = planes;
      const [target, columns, limit] = [
        f.plane(marks.plane),
        f.argument(width),
        f.floatArgument('f32', leastResponse),
      ];
      f.reuse(`extrema of ${blurs.length}`, () => {
        const least = f.of('f32x4', limit);
        f.for(start.add(BORDER), end.add(BORDER), (y) => {
          const row = target.row(y);
          f.fill(row, 0, columns);
          for (const bit of range(blurs.length - 3)) {
            const rows = planes.slice(bit, bit + 4).map((plane) => plane.row(y).sub(4));
            f.for(BORDER, columns.sub(BORDER), 4, (x, loop) => {
              const differences = (across: number, down: number, steps: number[]): Value[] => {
                const at = x.shl(2).add(stride.mul(down));
                const [lower, upper] = [1, 2].map((layer) => rows[layer + across].add(at));
                return steps.map((step) =>
                  f.load('f32x4', upper, 4 + 4 * step).sub(f.load('f32x4', lower, 4 + 4 * step)),
                );
              };
              const [own] = differences(0, 0, [0]);
              const [size, sign] = [own.abs(), own.as('i32x4').and(1 << 31)];
              let isExtreme = size.gt(least);
              for (const round of ROUNDS) {
                f.if(isExtreme.any().not(), loop.continue);
                const others = round.flatMap(([across, down]) => differences(across, down, [-1, 0, 1]));
                isExtreme = others.reduce((mask, other) => mask.and(other.xor(sign).le(size)), isExtreme);
              }
              const bytes = isExtreme
                .and(1 << bit)
                .as('u8x16')
                .shuffle(range(16).map((byte) => (4 * byte) % 16));
              f.store(
                'i32',
                row.add(x),
                bytes
                  .as('i32x4')
                  .lane(0)
                  .or(f.load('i32', row.add(x))),
              );
            });
          }
        });
      });
    });
  },
  wgsl: markExtremaWgsl,
  dispatch({ blurs, leastResponse }) {
    const choices = blurs.map((_, layer) => `if (layer == ${layer}) { return blurs_${layer}_at(x, y); }`);
    return {
      calls: [{ entry: 'extrema', into: 'marks' }],
      floatArguments: { leastResponse },
      constants: { layers: blurs.length - 3 },
      source: `fn blurAt(layer: i32, x: i32, y: i32) -> f32 { ${choices.join(' ')} return 0.0; }`,
    };
  },
});
