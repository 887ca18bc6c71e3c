// A coarse Hough transform for circles. Each edge point votes on both sides along its normal (Kimme, Ballard and
// Sklansky, 1975), in a grid for each of a series of radii. Cells grow with the radius, as the error of a normal does.

import circleVotesWgsl from '../../../../shaders/circle-votes.wgsl';
import { range, roundUp } from '../../../base/checks.js';
import type { Value } from '../../../compiler/loops/value.js';
import { defineKernel } from '../../../nodes/define.js';
import type { Objects } from '../../../nodes/definition.js';
import { param } from '../../../nodes/parameter.js';
import { edgeLists } from './edges.js';
import { chanceOf } from './fit.js';

/** The side of a cell, which is also the step to the next radius: a share of the radius, but no less than some pixels. */
const CELL = { share: 1 / 8, least: 1.5 };
/** The empty cells that a grid has before the image. It has one more after it. */
export const MARGIN = 2;
/** The votes that a candidate must have for each pixel of its radius, if its whole outline needs edges. */
const VOTES_A_PIXEL = 0.9 * 2 * Math.PI;
/** And the votes that it needs besides, for each edge point that a cell has on average. Texture gives a block about 8. */
const STRAY_VOTES = 4;

export const searchRange = {
  width: param.integer(1, 65_535),
  height: param.integer(1, 65_535),
  minRadius: param.number(),
  maxRadius: param.number(),
};

export interface Level {
  readonly radius: number;
  readonly cell: number;
  readonly columns: number;
  readonly rows: number;
  /** The index of its first cell among those of all levels. */
  readonly start: number;
}

export function levelsOf({ width, height, minRadius, maxRadius }: Objects<typeof searchRange>): Level[] {
  const levels: Level[] = [];
  // No circle with its centre in the image has an edge there beyond the diagonal.
  const most = Math.max(minRadius, Math.min(maxRadius, Math.hypot(width, height)));
  for (let from = minRadius, start = 0; levels.length === 0 || from < most; ) {
    const cell = Math.max(CELL.least, from * CELL.share);
    const [columns, rows] = [width, height].map((side) => Math.ceil(side / cell) + 2 * MARGIN + 1);
    levels.push({ radius: (from + Math.min(from + cell, most)) / 2, cell, columns, rows, start });
    start += roundUp(columns * rows, 16);
    from += cell;
  }
  return levels;
}

const cellsOf = ({ columns, rows }: Level): number => roundUp(columns * rows, 16);

/** Each level has three numbers in each of two tables. */
const FIELDS = 3;
/** The radius, the cells in a pixel, and the share of the outline that chance may cover. */
const measuresOf = (levels: Level[]): Float32Array =>
  Float32Array.from(levels.flatMap(({ radius, cell }) => [radius, 1 / cell, chanceOf(radius)]));
const layoutsOf = (levels: Level[]): Int32Array =>
  Int32Array.from(levels.flatMap(({ columns, rows, start }) => [columns, rows, start]));

/** Marks a cell if the block of 2×2 that starts at it has enough votes, and more than the eight blocks around. */
export const markCentres = defineKernel({
  name: 'markCentres',
  inputs: {
    points: edgeLists.points,
    normals: edgeLists.normals,
    threshold: param.scalar('F32'),
    ...searchRange,
  },
  outputs: { marks: param.tensor('U8') },
  validate: (range) => ({
    marks: { dims: [levelsOf(range).reduce((sum, level) => sum + cellsOf(level), 0)] },
  }),
  loops({ points, normals, threshold, marks, ...search }, plan) {
    const levels = levelsOf(search);
    const [measures, layouts] = [plan.table('F32', measuresOf(levels)), plan.table('S32', layoutsOf(levels))];
    const workspace = 4 * (cellsOf(levels[0]) + 2 * levels[0].columns + 32);
    plan.tasks(
      levels.length,
      { work: levels.length * points.capacity + 8 * marks.length, workspace },
      (f) => {
        const [[radius, scale, chance], [columns, rows, start]] = [measures, layouts].map((table) =>
          range(FIELDS).map((field) => f.plane(table).get(f.task.mul(FIELDS).add(field))),
        );
        const [cells, rowBytes] = [columns.mul(rows), columns.shl(2)];
        const votesAt = (address: Value, dx: number, dy: number): Value =>
          f.load('i32x4', address.add(rowBytes.mul(dy)).add(4 * dx));
        f.fill(f.workspace, 0, cells.add(32).shl(2).add(rowBytes.mul(2)));
        // The lanes are the x and y of the vote on one side, and of that on the other. Those that miss go to the first cell.
        const reach = f.vector('f32x4', [1, 1, -1, -1]).mul(radius);
        const limits = f
          .of('i32x4', columns)
          .shuffle([0, 4, 0, 4], f.of('i32x4', rows))
          .sub(2 * MARGIN);
        const steps = f.of('i32x4', 4).shuffle([0, 4, 0, 4], f.of('i32x4', rowBytes));
        const [positions, directions] = [points, normals].map(({ plane }) => f.plane(plane).address);
        f.for(0, f.plane(points.countPlane).get().shl(3), 8, (at) => {
          const [point, normal] = [positions, directions].map((list) =>
            f.loadSplat('i64x2', list.add(at)).as('f32x4'),
          );
          const cell = point.add(normal.mul(reach)).mul(scale).floor().to('i32x4');
          const [isInside, offsets] = [cell.as('u32x4').lt(limits), cell.add(MARGIN).mul(steps)];
          const swapped = (lanes: Value): Value => lanes.shuffle([1, 0, 3, 2]);
          const addresses = offsets
            .add(swapped(offsets))
            .and(isInside.and(swapped(isInside)))
            .add(f.workspace);
          for (const address of [0, 2].map((lane) => addresses.lane(lane)))
            f.store('i32', address, f.load('i32', address).add(1));
        });
        f.store('i32', f.workspace, 0);
        f.for(f.workspace, f.workspace.add(cells.shl(2)), 16, (address) =>
          f.store(
            'i32x4',
            address,
            votesAt(address, 0, 0)
              .add(votesAt(address, 1, 0))
              .add(votesAt(address, 0, 1))
              .add(votesAt(address, 1, 1)),
          ),
        );
        const share = f.of('f32', 1).sub(chance).mul(f.plane(threshold.plane).get()).add(chance);
        const stray = f.plane(points.countPlane).get().to('f32').div(cells.to('f32')).mul(STRAY_VOTES);
        const least = f.of('i32x4', share.mul(radius).mul(VOTES_A_PIXEL).add(stray).to('i32').max(0));
        const target = f.plane(marks.plane).at(start);
        const first = columns.add(1).add(3).and(-4);
        f.fill(target, 0, cells.add(15).and(-16));
        f.for(first, cells.sub(columns), 4, (cell) => {
          const address = f.workspace.add(cell.shl(2));
          const own = votesAt(address, 0, 0);
          f.if(own.gt(least).any(), () => {
            const greatestOn = (side: number): Value =>
              [-1, 0, 1].reduce(
                (most, dx) => most.max(votesAt(address, dx, side)),
                votesAt(address, side, 0),
              );
            const isPeak = own.gt(greatestOn(-1).max(least)).and(own.ge(greatestOn(1)));
            f.storeLane(
              target.add(cell),
              isPeak
                .as('u8x16')
                .shuffle(range(16).map((byte) => (4 * byte) % 16))
                .as('i32x4'),
              0,
            );
          });
        });
      },
    );
  },
  wgsl: circleVotesWgsl,
  dispatch({ points, marks, ...search }) {
    const levels = levelsOf(search);
    return {
      constants: { FIELDS, MARGIN, VOTES_A_PIXEL, STRAY_VOTES },
      arguments: { LEVELS: levels.length },
      tables: { measures: measuresOf(levels), layouts: layoutsOf(levels) },
      scratch: { votes: { type: 'S32', width: marks.length } },
      calls: [
        { entry: 'no_votes', into: 'votes' },
        { entry: 'vote', width: points.capacity },
        { entry: 'mark', into: 'marks' },
      ],
    };
  },
});
