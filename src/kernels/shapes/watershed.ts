// The watershed from markers, by flooding from a priority queue (Beucher and Meyer).
import { VxError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import type { Progress } from '../../compiler/loops/progress.js';
import type { PlaneAccess, Routine } from '../../compiler/loops/routine.js';
import type { Value, Variable } from '../../compiler/loops/value.js';
import type { Plane } from '../../data/plane.js';
import { defineKernel } from '../../nodes/define.js';
import type { Loops } from '../../nodes/loops.js';
import { param } from '../../nodes/parameter.js';
import { maskImage } from '../declarations.js';
import { warnOfUnusedBorder } from '../unused-border.js';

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

/** The bytes of an entry. Its priority is a U64: the pixel's rank, and below that its age. `position` is x + 2¹⁶ · y. */
const ENTRY = { priority: 0, position: 8, label: 12, bytes: 16 } as const;

/**
 * A binary heap whose root is at `base` + `ENTRY.bytes`, so that the children of the entry at an offset are at twice that.
 * Markers all have the age 0, so it is the heap that orders those of one height, and any other queue would change the result.
 */
class Queue {
  /** The offset of the last entry. */
  readonly last: Variable;

  constructor(
    readonly f: Routine,
    readonly base: Value,
    progress: Progress,
  ) {
    this.last = progress.keep('u32');
  }

  push(priority: Value, position: Value, label: Value): void {
    const { f, last } = this;
    last.set(last.add(ENTRY.bytes));
    const entry = this.#raise(f.variable('u32', last), priority, 'lt');
    f.store('u64', entry, priority, ENTRY.priority);
    f.store('u32', entry, position, ENTRY.position);
    f.store('u32', entry, label, ENTRY.label);
  }

  /** Removes the root, and gives its coordinates and label. The gap sinks to a leaf with no branch, and the last entry rises from there. */
  pop(): Value[] {
    const { f, base, last } = this;
    const root = [ENTRY.position, ENTRY.label].map((field) => f.load('u32', base, ENTRY.bytes + field));
    const [moved, priority] = [f.load('u32x4', base.add(last)), f.load('u64', base.add(last))];
    // A left child may then be compared with a right one that is not there.
    f.store('u64', base.add(last), -1);
    last.set(last.sub(ENTRY.bytes));
    const gap = f.variable('u32', ENTRY.bytes);
    f.while(
      () => gap.le(last.shr(1)),
      () => {
        const left = base.add(gap.shl(1));
        const side = f.load('u64', left, ENTRY.bytes).lt(f.load('u64', left)).mul(ENTRY.bytes);
        f.store('u32x4', base.add(gap), f.load('u32x4', left.add(side)));
        gap.set(gap.shl(1).add(side));
      },
    );
    f.store('u32x4', this.#raise(gap, priority, 'le'), moved);
    return root;
  }

  /** Moves a gap up for as long as `priority` passes `test` against its parent's, and gives its address. */
  #raise(gap: Variable, priority: Value, test: 'lt' | 'le'): Value {
    const { f, base } = this;
    f.while(
      () => gap.ne(ENTRY.bytes),
      (loop) => {
        const parent = gap.shr(1).and(-ENTRY.bytes);
        f.if(priority[test](f.load('u64', base.add(parent))).not(), loop.break);
        f.store('u32x4', base.add(gap), f.load('u32x4', base.add(parent)));
        gap.set(parent);
      },
    );
    return base.add(gap);
  }
}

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
  readonly queue: Queue;
}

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
    const entries = plan.uninitialised({ type: 'U8', width: ENTRY.bytes, height: width * height + 1 });
    rankPixels(plan, heights.plane, isOpen.plane, ranks);
    plan.resumable((f, progress) => {
      const queue = new Queue(f, f.plane(entries).address, progress);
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
            const [position, label] = queue.pop();
            for (const [across, down] of NEIGHBOURS.slice(0, connectivity)) {
              const [x, y] = [position.and(0xffff).add(across), position.shr(16).add(down)];
              f.if(state.ranks.get(x.add(1), y.add(1)), () => {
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
    const most = LIMITS.objectBytes / ENTRY.bytes - 1;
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
