// The standard Hough transform (Duda and Hart, 1972): every edge pixel votes for a line at every angle.

import lineVotesWgsl from '../../../shaders/line-votes.wgsl';
import { warn } from '../../base/announce.js';
import { range, roundUp } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import { inSlices, type Sliced } from '../../base/slices.js';
import { defineKernel } from '../../nodes/define.js';
import type { Objects } from '../../nodes/definition.js';
import { MOST_GPU_TURNS } from '../../nodes/gpu-plan.js';
import { param } from '../../nodes/parameter.js';
import type { Size } from '../../shape/rectangle.js';
import { checkScalar } from '../check-scalar.js';
import { maskImage } from '../declarations.js';
import { findPeaks, peakLists } from '../features/corners/peaks.js';
import { byStrength, createScratch, type Scratch } from '../features/corners/ranking.js';
import { warnOfUnusedBorder } from '../unused-border.js';
import { binarize } from './binarize.js';
import { MOST_ANGLES, MOST_CELLS } from './hough-space.js';

const DEFAULT_CAPACITY = 65_536;
/** A float of either sign that is added to this has its nearest integer in the low bits. */
const ROUNDER = 1.5 * 2 ** 23;
const ROUNDER_BITS = 0x4b400000;
/** The threads of a workgroup, and the distances whose votes it counts. */
const GPU_THREADS = 256;
const GPU_CELLS = 4096;

const resolution = {
  rho: param.number(0.1, 1000).default(1).describe('The step between distances, in pixels.'),
  theta: param
    .number(1e-6, Math.PI)
    .default(Math.PI / 180)
    .describe('The step between angles, in radians.'),
};
const threshold = param
  .scalar('F32')
  .default(100)
  .describe('A line must have more votes than this. Each edge pixel on it gives one.');
const lines = param
  .array('polarLine')
  .describe('The lines x · cos theta + y · sin theta = rho, most votes first. Theta is from 0 to π.');
const edgeSize = { width: param.integer(1, LIMITS.imageSide), height: param.integer(1, LIMITS.imageSide) };

type Edges = Size & Objects<typeof resolution>;

/** The votes have a row for each angle and a column for each distance. `origin` is the column of the distance 0. */
function accumulatorOf({ width, height, rho, theta }: Edges): Size & { readonly origin: number } {
  const origin = Math.ceil(width / rho) + 1;
  const [distances, angles] = [
    origin + Math.ceil(Math.hypot(width, height) / rho) + 2,
    Math.round(Math.PI / theta),
  ];
  if (angles <= MOST_ANGLES && distances <= LIMITS.imageSide && angles * distances <= MOST_CELLS)
    return { width: distances, height: angles, origin };
  const limits = `${MOST_ANGLES} angles, ${LIMITS.imageSide} distances and ${MOST_CELLS} cells`;
  throw new VxError(
    'VX_ERROR_NO_RESOURCES',
    `'theta' and 'rho' give ${angles} angles by ${distances} distances, but there may be ${limits}. Make them coarser.`,
  );
}

/** Four cosines over rho, four sines, and so on. The angles add up in F32, which makes the votes exactly OpenCV's. */
function directionsOf({ rho, theta }: Edges, angles: number): Float32Array {
  const table = new Float32Array(2 * roundUp(angles, 4));
  const [step, scale] = [theta, 1 / Math.fround(rho)].map(Math.fround);
  for (let index = 0, angle = 0; index < angles; index++, angle = Math.fround(angle + step)) {
    const at = 2 * index - (index % 4);
    [table[at], table[at + 4]] = [Math.cos(angle) * scale, Math.sin(angle) * scale];
  }
  return table;
}

const voteForLines = defineKernel({
  name: 'voteForLines',
  inputs: { positions: peakLists.positions, ...edgeSize, ...resolution },
  outputs: { votes: param.image('S32') },
  validate(edges) {
    const { width, height } = accumulatorOf(edges);
    return { votes: { width, height } };
  },
  loops({ positions, votes, ...edges }, plan) {
    const { width, height, origin } = accumulatorOf(edges);
    const directions = plan.table('F32', directionsOf(edges, height));
    // A task takes four angles at a time, so its rows of votes are its own and stay in the cache.
    const options = { work: (edges.width * edges.height * height) / 4, workspace: 16 * width, multiple: 4 };
    plan.split(height, options, (f, start, end) => {
      const first = f.plane(positions.plane).address;
      const last = first.add(f.plane(positions.countPlane).get().shl(2));
      const rowBytes = f.argument(4 * width);
      const zeros = f
        .vector('i32x4', range(4))
        .mul(rowBytes)
        .add(f.workspace.add(f.argument(origin).sub(ROUNDER_BITS).shl(2)));
      f.for(start, end, 4, (angle) => {
        const [cosines, sines] = [0, 16].map((offset) =>
          f.load('f32x4', f.plane(directions).at(angle.mul(2)), offset),
        );
        f.fill(f.workspace, 0, rowBytes.mul(4));
        f.for(first, last, 4, (address) => {
          const position = f.loadSplat('u32x4', address);
          const [x, y] = [position.and(0xffff), position.shr(16)].map((part) => part.as('i32x4').to('f32x4'));
          const cells = x.mul(cosines).add(y.mul(sines)).add(ROUNDER).as('i32x4').shl(2).add(zeros);
          for (const cell of range(4).map((lane) => cells.lane(lane)))
            f.store('i32', cell, f.load('i32', cell).add(1));
        });
        f.for(0, end.sub(angle).min(4), (lane) =>
          f.copy(f.plane(votes.plane).row(angle.add(lane)), f.workspace.add(lane.mul(rowBytes)), rowBytes),
        );
      });
    });
  },
  wgsl: lineVotesWgsl,
  dispatch(edges) {
    const { width, height, origin } = accumulatorOf(edges);
    const mostPixels = GPU_THREADS * MOST_GPU_TURNS;
    if (edges.width * edges.height > mostPixels) return `its WGSL takes images of up to ${mostPixels} pixels`;
    return {
      threads: GPU_THREADS,
      constants: { CELLS: GPU_CELLS },
      arguments: { ORIGIN: origin, ZERO: 0 },
      tables: { directions: directionsOf(edges, height) },
      calls: [{ entry: 'vote', isWorkgroup: true, width: Math.ceil(width / GPU_CELLS), height }],
    };
  },
});

/** The votes of the cells that beat their four neighbours, and 0 elsewhere. Of equals, the first wins. */
const markLines = defineKernel({
  name: 'markLines',
  inputs: { votes: param.image('S32'), threshold },
  outputs: { output: param.image('F32') },
  pixel({ votes, threshold }) {
    const isPeak = votes
      .gt(votes.at(-1, 0).max(votes.at(0, -1)))
      .and(votes.ge(votes.at(1, 0).max(votes.at(0, 1))));
    return { output: isPeak.and(votes.toFloat().gt(threshold)).select(votes.toFloat(), 0) };
  },
});

const listInputs = { ...peakLists, ...edgeSize, ...resolution };

function* listByVotes(job: Objects<typeof listInputs & { lines: typeof lines }>, scratch: Scratch): Sliced {
  const { rho, theta } = job;
  const [positions, votes] = [job.positions.open(), job.scores.open()].map(({ data, length }) =>
    data.subarray(0, length),
  ) as [Uint32Array, Float32Array];
  const order = yield* byStrength(votes, scratch);
  // OpenCV has (2 · (width + height) + 1) / rho cells, rounded with halves to even. If that is even, it names each by its lower edge.
  const cells = Math.fround(Math.fround((2 * (job.width + job.height) + 1) / Math.fround(rho)) + ROUNDER);
  const origin = accumulatorOf(job).origin + (cells % 2 ? 0 : 0.5);
  const list = job.lines.open();
  yield* inSlices(Math.min(order.length, list.capacity), (start, end) => {
    const { buffer, byteOffset, length } = list.data;
    const [words, floats] = [
      new Uint32Array(buffer, byteOffset, length),
      new Float32Array(buffer, byteOffset, length),
    ];
    for (let item = start; item < end; item++) {
      const position = positions[order[item]];
      floats[3 * item] = ((position & 0xffff) - origin) * rho;
      floats[3 * item + 1] = (position >>> 16) * Math.fround(theta);
      words[3 * item + 2] = votes[order[item]];
    }
  });
  list.length = order.length;
}

const listLines = defineKernel({
  name: 'listLines',
  inputs: listInputs,
  outputs: { lines },
  loops(job, plan) {
    const scratch = createScratch();
    plan.host(() => listByVotes(job, scratch));
  },
});

export const houghLines = defineKernel({
  name: 'houghLines',
  summary: 'The straight lines of an edge image, by the standard Hough transform.',
  notes:
    'By default the list holds 65,536 lines. One that overflows keeps those with the most votes. They ' +
    'are sorted on the CPU for either target. For segments with ends, use `houghLinesP`.\n\n' +
    "The cells are OpenCV's. So where (2 · (width + height) + 1) / `rho` rounds to an even number, as " +
    'with a `rho` of 2, each distance is half a step low.',
  oracle: "OpenCV's `HoughLines`",
  inputs: {
    input: maskImage.describe('The edges, as from `cannyEdgeDetector`. Every pixel that is not 0 is one.'),
    ...resolution,
    threshold,
  },
  outputs: { lines },
  validate({ input: { width, height }, rho, theta, threshold, lines }, node) {
    checkScalar('threshold', threshold);
    warnOfUnusedBorder(node, 'only the pixels of the input vote');
    if (node && Number.isInteger(theta))
      warn(
        [node, node.graph],
        `The theta of the ${node.label} is ${theta} in radians. For degrees, write ${theta} * Math.PI / 180.`,
      );
    const votes = accumulatorOf({ width, height, rho, theta });
    return {
      lines: {
        capacity: lines.description.capacity ?? Math.min(DEFAULT_CAPACITY, votes.width * votes.height),
      },
    };
  },
  compose({ input, rho, theta, threshold, lines }, add) {
    const edges = { width: input.width, height: input.height, rho, theta };
    const { positions } = findPeaks(add, add(binarize, { input }).output, { suppression: 'none' });
    const { votes } = add(voteForLines, { positions, ...edges });
    const peaks = add(markLines, { votes, threshold }, { border: { constant: 0 } }).output;
    add(listLines, { ...findPeaks(add, peaks, { suppression: 'none' }), ...edges, lines });
  },
});
