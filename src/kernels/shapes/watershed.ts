// The watershed from markers, by flooding from a priority queue (Beucher and Meyer).

import { VxError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import type { PlaneAccess, Routine } from '../../compiler/loops/routine.js';
import type { Value } from '../../compiler/loops/value.js';
import type { Plane } from '../../data/plane.js';
import { defineKernel } from '../../nodes/define.js';
import type { Loops } from '../../nodes/loops.js';
import { param } from '../../nodes/parameter.js';
import { maskImage } from '../declarations.js';
import { warnOfUnusedBorder } from '../unused-border.js';
import { ENTRY_BYTES, FloodQueue } from './flood-queue.js';

/** The neighbours in the order in which they join the queue: those that share a side, and then the rest. */
const NEIGHBOURS = [
  [0, -1],
  [-1, 0],
  [1, 0],
  [0, 1],
  [-1, -1],
  [1, -1],
  [-1, 1],
  [1, 1],
];

/** Writes the heights as whole numbers in the same order, and 0 outside the mask, into the inside of `ranks`. */
function rankPixels(plan: Loops, heights: Plane, isOpen: Plane, ranks: Plane): void {
  plan.split(heights.height, { work: heights.width * heights.height }, (f, start, end) => {
    const [source, mask, target] = [heights, isOpen, ranks].map((plane) => f.plane(plane));
    const width = f.argument(heights.width);
    f.for(start, end, (y) =>
      f.for(0, width, 4, (x) => {
        // Adding 0 makes −0 into 0.
        const height = f.load('f32x4', source.at(x, y)).add(0);
        const bits = height.as('i32x4');
        const rank = bits.xor(bits.shr(31).or(1 << 31));
        const isInside = f.loadWidening('u16x8', mask.at(x, y)).widen(0).ne(0);
        const ordered = height.eq(height).select(rank, -2);
        f.storeFirst(target.at(x.add(1), y.add(1)), ordered.and(isInside), width.sub(x));
      }),
    );
  });
}

interface Flood {
  /** In a frame of zeros. A pixel's rank becomes 0 when it joins the queue. */
  readonly ranks: PlaneAccess;
  readonly labels: PlaneAccess;
  readonly queue: FloodQueue;
}

/** The priority is the pixel's rank, and below that its age, which is 0 for a marker. The data are x + 2¹⁶ · y and the label. */
function enqueue(f: Routine, { ranks, queue }: Flood, x: Value, y: Value, label: Value, age: Value): void {
  const address = ranks.at(x.add(1), y.add(1));
  const rank = f.load('u32', address);
  f.store('u32', address, 0);
  queue.push(rank.to('u64').shl(32).or(age.to('u64')), x.or(y.shl(16)), label);
}

const connectivity = param
  .choice(4, 8)
  .default(4)
  .describe('4 floods across the sides of pixels, and 8 across their corners too.');

const flood = defineKernel({
  name: 'flood',
  inputs: { heights: param.image('F32'), isOpen: param.image('U8'), seeds: param.image('S32'), connectivity },
  outputs: { labels: param.image('S32') },
  loops({ heights, isOpen, seeds, connectivity, labels }, plan) {
    const { width, height } = heights;
    const ranks = plan.scratch({ type: 'U32', width: width + 2, height: height + 2 });
    const entries = plan.uninitialised({
      type: 'U8',
      width: (ENTRY_BYTES / 2) * (width * height + 2),
      height: 2,
    });
    rankPixels(plan, heights.plane, isOpen.plane, ranks);
    plan.resumable((f, progress) => {
      const halves = f.plane(entries);
      const queue = new FloodQueue(f, halves.row(0), halves.row(1), progress);
      const state = { ranks: f.plane(ranks), labels: f.plane(labels.plane), queue };
      const [markers, columns, rows] = [f.plane(seeds.plane), f.argument(width), f.argument(height)];
      f.reuse(`flood ${connectivity}`, () => {
        const [next, age] = [progress.keep('i32'), progress.keep('u32')];
        f.for(next, rows, (y) => {
          next.set(y);
          progress.mayPause();
          progress.spend(columns.shl(3));
          f.copy(state.labels.row(y), markers.row(y), columns.shl(2));
          f.for(0, columns, (x) => {
            const label = markers.get(x, y);
            f.if(label, () => enqueue(f, state, x, y, label, age));
          });
        });
        next.set(rows);
        f.while(
          () => queue.last,
          () => {
            progress.mayPause();
            progress.spend(128);
            const [position, label] = [queue.peek(0), queue.peek(1)];
            const neighbours = NEIGHBOURS.slice(0, connectivity).map(([across, down]) => {
              const [x, y] = [position.and(0xffff).add(across), position.shr(16).add(down)];
              return { x, y, rank: state.ranks.get(x.add(1), y.add(1)) };
            });
            // The ranks come from memory meanwhile.
            queue.pop();
            for (const { x, y, rank } of neighbours) {
              f.if(rank, () => {
                age.set(age.add(1));
                state.labels.set(x, y, label);
                enqueue(f, state, x, y, label, age);
              });
            }
          },
        );
      });
    });
  },
});

const inputs = {
  input: param
    .image('U8', 'U16', 'S16', 'F32')
    .describe('The height of each pixel, such as the magnitude of a gradient, or a negated distance.'),
  markers: param
    .image('S32', 'U8', 'U16')
    .describe('The label that each flood starts from, and 0 elsewhere.'),
  mask: maskImage.optional().describe('The pixels that may be flooded. By default, all.'),
};

const prepareFlood = defineKernel({
  name: 'prepareFlood',
  inputs,
  outputs: { heights: param.image('F32'), isOpen: param.image('U8'), seeds: param.image('S32') },
  pixel: ({ input, markers, mask }) => ({
    heights: input.toFloat(),
    isOpen: mask ? mask.min(1) : 1,
    seeds: mask ? mask.ne(0).select(markers, 0) : markers,
  }),
});

export const watershed = defineKernel({
  name: 'watershed',
  summary:
    'Floods an image from markers, lowest pixels first, and gives each pixel the label that reaches it first.',
  notes:
    'No line is left between two labels. Pixels that no flood reaches get 0, and NaN is higher than any ' +
    "number. Ties go as in scikit-image 0.19. OpenCV's `watershed` differs: it floods a colour image by " +
    'differences.\n\n' +
    'Flooding is serial, so it runs on one thread of the CPU, after a first step that fuses with ' +
    'whatever makes the inputs. `measureLabels` measures the result.',
  oracle: "scikit-image's `watershed`",
  inputs: { ...inputs, connectivity },
  outputs: { labels: param.image('S32').describe('The label of each pixel.') },
  validate({ input: { width, height } }, node) {
    warnOfUnusedBorder(node, 'no flood leaves the image');
    const most = LIMITS.objectBytes / ENTRY_BYTES - 2;
    if (width * height > most)
      throw new VxError(
        'VX_ERROR_INVALID_DIMENSION',
        `'input' is ${width}×${height}, but may have ${most} pixels. Take a region().`,
      );
  },
  compose({ input, markers, mask, connectivity, labels }, add) {
    const { heights, isOpen, seeds } = add(prepareFlood, { input, markers, mask });
    add(flood, { heights, isOpen, seeds, connectivity, labels });
  },
});
