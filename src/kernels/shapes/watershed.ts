// The watershed from markers, by flooding from a priority queue (Beucher and Meyer).

import { range } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import type { Value } from '../../compiler/loops/value.js';
import type { Plane } from '../../data/plane.js';
import { defineKernel } from '../../nodes/define.js';
import type { Loops } from '../../nodes/loops.js';
import { param } from '../../nodes/parameter.js';
import { maskImage } from '../declarations.js';
import { warnOfUnusedBorder } from '../unused-border.js';
import { FloodQueue } from './flood-queue.js';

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

/** Gives each flooded pixel its label. Inside the flood, these scattered stores would hold up those of the heap. */
function paintLabels(plan: Loops, flooded: Plane, count: Plane, labels: Plane): void {
  plan.split(flooded.height, { work: 4 * flooded.height }, (f, start, end) => {
    const [data, target] = [f.plane(flooded), f.plane(labels)];
    f.for(start.max(1), end.min(f.plane(count).get().add(1)), (age) => {
      const position = data.get(0, age);
      target.set(position.and(0xffff), position.shr(16), data.get(1, age));
    });
  });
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
    const tables = range(3).map(() =>
      plan.uninitialised({ type: 'U32', width: 2, height: width * height + 2 }),
    );
    const floodedCount = plan.scratch({ type: 'S32', width: 1 });
    rankPixels(plan, heights.plane, isOpen.plane, ranks);
    plan.resumable((f, progress) => {
      const [heap, flooded, markers] = tables.map((table) => f.plane(table).address);
      const queue = new FloodQueue(f, { heap, flooded, markers }, progress);
      const [framed, source, target, count] = [ranks, seeds.plane, labels.plane, floodedCount].map((plane) =>
        f.plane(plane),
      );
      const [columns, rows] = [f.argument(width), f.argument(height)];
      // The ranks lie in a frame of zeros, and a pixel's becomes 0 when it joins the queue. A position is x + 2¹⁶ · y.
      const rankAt = (x: Value, y: Value): Value => framed.at(x.add(1), y.add(1));
      const enqueue = (kind: 'marker' | 'flooded', address: Value, position: Value, label: Value): void => {
        const rank = f.load('u32', address);
        f.store('u32', address, 0);
        queue.push(kind, rank, position, label);
      };
      f.reuse(`flood ${connectivity}`, () => {
        const next = progress.keep('i32');
        f.for(next, rows, (y) => {
          next.set(y);
          progress.mayPause();
          progress.spend(columns.shl(3));
          f.copy(target.row(y), source.row(y), columns.shl(2));
          f.for(0, columns, (x) => {
            const label = source.get(x, y);
            f.if(label, () => enqueue('marker', rankAt(x, y), x.or(y.shl(16)), label));
          });
        });
        next.set(rows);
        f.while(
          () => queue.last,
          () => {
            progress.mayPause();
            progress.spend(128);
            const [position, label] = queue.peek();
            const own = rankAt(position.and(0xffff), position.shr(16));
            const steps = NEIGHBOURS.slice(0, connectivity);
            const addressOf = ([across, down]: number[]): Value =>
              own.add(framed.stride.mul(down)).add(4 * across);
            // The ranks come from memory while the heap is mended.
            const open = steps.map((step) => f.load('u32', addressOf(step)));
            queue.pop();
            for (const [index, step] of steps.entries())
              f.if(open[index], () =>
                enqueue('flooded', addressOf(step), position.add(step[0] + (step[1] << 16)), label),
              );
          },
        );
        count.set(0, 0, queue.age);
      });
    });
    paintLabels(plan, tables[1], floodedCount, labels.plane);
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
    const most = LIMITS.objectBytes / 16 - 1;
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
