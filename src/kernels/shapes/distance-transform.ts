// The exact Euclidean distance transform: the distances along each column, and then for each row the lower envelope
// of the parabolas that stand on them (Felzenszwalb and Huttenlocher).
import distanceWgsl from '../../../shaders/distance.wgsl';
import type { PlaneAccess, Routine } from '../../compiler/loops/routine.js';
import type { Value } from '../../compiler/loops/value.js';
import type { Plane } from '../../data/plane.js';
import { defineKernel } from '../../nodes/define.js';
import type { Loops } from '../../nodes/loops.js';
import { param } from '../../nodes/parameter.js';
import { maskImage } from '../declarations.js';
import { binarize } from './binarize.js';

/** The distance along a column that has no 0. No true one is as large. */
const FAR = 0xffff;
/** Up to here squared distances fit in 32 bits, and the loops of a row end before any driver's limit. */
const GPU_SIDE = 16_384;
/** The GPU searches each row at ever closer pixels. */
const SPACINGS = [512, 64, 8, 1];
/** A parabola on the envelope is its column c, and then c² + the square of its vertical distance, both as F64. */
const PARABOLA_BYTES = 16;

function scanColumns(plan: Loops, mask: Plane, vertical: Plane): void {
  const { width, height } = mask;
  plan.split(width, { work: (width * height) / 2, multiple: 32 }, (f, start, end) => {
    const [source, target, rows] = [f.plane(mask), f.plane(vertical), f.argument(height)];
    f.reuse('scan columns', () => {
      const further = (address: Value): Value =>
        f.op('u16x8', 'i16x8.add_sat_u', f.load('u16x8', address), f.of('u16x8', 1));
      f.for(0, rows, (y) => {
        const [from, to] = [source.row(y), target.row(y)];
        const above = target.row(y.sub(1).max(0));
        const isFirst = f.of('u16x8', y.eq(0).neg());
        f.for(start, end, 8, (x) => {
          const isSet = f.loadWidening('u16x8', from.add(x)).ne(0);
          f.store(
            'u16x8',
            to.add(x.shl(1)),
            further(above.add(x.shl(1)))
              .or(isFirst)
              .and(isSet),
          );
        });
      });
      f.for(rows.sub(2), -1, -1, (y) => {
        const row = target.row(y);
        f.for(start, end, 8, (x) => {
          const at = row.add(x.shl(1));
          f.store('u16x8', at, f.load('u16x8', at).min(further(at.add(target.stride))));
        });
      });
    });
  });
}

/** Writes the distances of the columns from `start` to `end`. The nearest 0 of each lies in one of those columns. */
function scanSpan(f: Routine, steps: Value, distances: Value, start: Value, end: Value): void {
  const columnOf = (parabola: Value): Value => f.load('f64', parabola);
  const heightOf = (parabola: Value): Value => f.load('f64', parabola, 8);
  const bottom = f.workspace;
  const top = f.variable('i32', bottom.sub(PARABOLA_BYTES));
  f.for(start, end, (x) => {
    const vertical = f.load('u16', steps.add(x.shl(1)));
    f.if(vertical.ne(FAR), () => {
      const [column, rise] = [x.to('f64'), vertical.to('f64')];
      const height = column.mul(column).add(rise.mul(rise));
      // The envelope is the lower convex hull of these points. The products are below 2⁵³, and so exact.
      f.while(
        () => top.ne(bottom).and(top.ne(bottom.sub(PARABOLA_BYTES))),
        (loop) => {
          const below = top.sub(PARABOLA_BYTES);
          const ahead = height.sub(heightOf(top)).mul(columnOf(top).sub(columnOf(below)));
          const behind = heightOf(top)
            .sub(heightOf(below))
            .mul(column.sub(columnOf(top)));
          f.if(ahead.gt(behind), loop.break);
          top.set(below);
        },
      );
      top.set(top.add(PARABOLA_BYTES));
      f.store('f64', top, column);
      f.store('f64', top, height, 8);
    });
  });
  // This ends the search along the envelope, and is the answer if there is no other.
  f.store('f64x2', top.add(PARABOLA_BYTES), f.vector('f64x2', [0, Infinity]));
  const nearest = f.variable('i32', bottom);
  const hasAny = top.ne(bottom.sub(PARABOLA_BYTES));
  f.for(start, end, (x) => {
    const column = x.to('f64');
    const valueAtX = (parabola: Value): Value =>
      heightOf(parabola).sub(columnOf(parabola).mul(column.add(column)));
    f.while(
      () => valueAtX(nearest.add(PARABOLA_BYTES)).lt(valueAtX(nearest)).and(hasAny),
      () => nearest.set(nearest.add(PARABOLA_BYTES)),
    );
    f.store('f32', distances.add(x.shl(2)), valueAtX(nearest).add(column.mul(column)).sqrt().to('f32'));
  });
}

/** A row is cut at its zeros, past which nothing is nearer, and the stretches of zeros are skipped. */
function scanRow(f: Routine, vertical: PlaneAccess, output: PlaneAccess, y: Value, width: Value): void {
  const [steps, distances] = [vertical.row(y), output.row(y)];
  const x = f.variable('i32');
  const skipUntil = (test: 'eq' | 'ne'): void => {
    f.while(
      () => x.lt(width),
      (loop) => {
        const found = f
          .load('u16x8', steps.add(x.shl(1)))
          [test](0)
          .bitmask();
        x.set(x.add(found.or(256).trailingZeros()));
        f.if(found, loop.break);
      },
    );
  };
  f.fill(distances, 0, width.shl(2));
  skipUntil('ne');
  f.while(
    () => x.lt(width),
    () => {
      const start = x.sub(1).max(0);
      skipUntil('eq');
      scanSpan(f, steps, distances, start, x.add(1).min(width));
      skipUntil('ne');
    },
  );
}

const distancesInside = defineKernel({
  name: 'distancesInside',
  inputs: { input: param.image('U8') },
  outputs: { output: param.image('F32') },
  loops({ input, output }, plan) {
    const { width, height } = input;
    const vertical = plan.scratch({ type: 'U16', width, height }, true);
    scanColumns(plan, input.plane, vertical);
    const options = { work: width * height * 12, workspace: (width + 2) * PARABOLA_BYTES };
    plan.split(height, options, (f, start, end) => {
      const [from, to, columns] = [f.plane(vertical), f.plane(output.plane), f.argument(width)];
      f.reuse('scan rows', () => f.for(start, end, (y) => scanRow(f, from, to, y, columns)));
    });
  },
  wgsl: distanceWgsl,
  dispatch({ input: { width, height } }) {
    if (Math.max(width, height) > GPU_SIDE) return `its WGSL takes sides of up to ${GPU_SIDE}`;
    const plane = { type: 'S32', width, height } as const;
    return {
      constants: { FAR },
      scratch: { zeros: { ...plane, height: Math.ceil(height / 32) }, vertical: plane, nearest: plane },
      calls: [
        { entry: 'zero_bits', into: 'zeros' },
        { entry: 'vertical_distance', into: 'vertical' },
        ...SPACINGS.map((spacing, level) => ({
          entry: 'search_row',
          width: Math.ceil(width / spacing),
          height,
          values: [spacing, SPACINGS[level - 1] ?? 0],
        })),
      ],
    };
  },
});

const distancesWithEdge = defineKernel({
  name: 'distancesWithEdge',
  inputs: { input: param.image('F32') },
  outputs: { output: param.image('F32') },
  pixel({ input }, { x, y, argument }) {
    const { width, height } = input.object;
    const [right, bottom] = [width, height].map((side) => argument(side, { least: 1, most: FAR }));
    return { output: input.min(x.add(1).min(y.add(1)).min(right.sub(x)).min(bottom.sub(y)).toFloat()) };
  },
});

export const distanceTransform = defineKernel({
  name: 'distanceTransform',
  summary: 'The exact Euclidean distance from each pixel of a mask to the nearest pixel that is 0.',
  notes:
    'What lies outside the image counts as 0 only with the border `{ constant: 0 }`. ' +
    'If there is no 0 at all, every distance is Infinity.',
  oracle: "SciPy's `distance_transform_edt`",
  inputs: {
    input: maskImage.describe('The mask, whose pixels of 0 are those that distances are measured to.'),
  },
  outputs: { output: param.image('F32').describe('The distances, in pixels.') },
  compose({ input, output }, add, { border }) {
    const bytes = input.format === 'U8' ? input : add(binarize, { input }).output;
    const hasEdge = typeof border === 'object' && [border.constant].flat()[0] === 0;
    const inside = add(distancesInside, { input: bytes, output: hasEdge ? undefined : output }).output;
    if (hasEdge) add(distancesWithEdge, { input: inside, output });
  },
});
