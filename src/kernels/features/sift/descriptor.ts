// The descriptors of SIFT and GLOH: histograms of gradient directions, in regions around a keypoint.
import { range } from '../../../base/checks.js';
import type { Routine } from '../../../compiler/loops/routine.js';
import type { Value } from '../../../compiler/loops/value.js';
import type { Plane } from '../../../data/plane.js';
import type { Loops } from '../../../nodes/loops.js';
import type { PatchAccess, Patches } from '../patches.js';
import { binOf, decay, forEachNeighbour, turnsOf, type WindowField } from './gradients.js';

/** How a descriptor cuts the neighbourhood into regions. Their centres are the corners of a grid of cells. */
export interface Layout {
  readonly regions: number;
  /** The directions that each region tells apart. */
  readonly bins: number;
  readonly columns: number;
  readonly rows: number;
  /** The region at a corner of the grid, if there is one. */
  regionAt(column: number, row: number): number | undefined;
  /** Where a pixel lies on the grid, and the logarithm of its weight. Its u and v are in widths of SIFT's regions. */
  position(u: Value, v: Value): { column: Value; row: Value; isInside: Value; exponent: Value };
}

/** The width of one of SIFT's regions, and the reach of the corner of them all, in units of the keypoint's scale. */
const REGION_WIDTH = 3;
const CORNER = 2.5 * Math.SQRT2;
export const DESCRIPTOR_REACH = REGION_WIDTH * CORNER;
/** No value may hold more than this share of a descriptor's length, which dulls the effect of lighting. */
const MOST_SHARE = 0.2;

export const LAYOUTS: Readonly<Record<'sift' | 'gloh', Layout>> = {
  sift: {
    regions: 16,
    bins: 8,
    columns: 5,
    rows: 5,
    regionAt: (column, row) => (column % 5 && row % 5 ? 4 * (row - 1) + column - 1 : undefined),
    position: (u, v) => ({
      column: u.add(2.5),
      row: v.add(2.5),
      isInside: u.abs().max(v.abs()).lt(2.4999),
      exponent: u
        .mul(u)
        .add(v.mul(v))
        .mul(-1 / 8),
    }),
  },
  // A disc, and two rings of eight sectors. Their radii are as 6, 11 and 15.
  gloh: {
    regions: 17,
    bins: 16,
    columns: 9,
    rows: 4,
    regionAt: (column, row) => [undefined, 0, 1 + (column % 8), 9 + (column % 8)][row],
    position(u, v) {
      const radius = u
        .mul(u)
        .add(v.mul(v))
        .sqrt()
        .mul(15 / CORNER);
      const ring = radius
        .mul(1 / 6)
        .max(radius.sub(1).mul(1 / 5))
        .max(radius.sub(3).mul(1 / 4));
      const turns = turnsOf(u, v);
      return {
        column: turns.sub(turns.floor()).mul(8),
        row: ring.add(0.5),
        isInside: radius.lt(15),
        exponent: radius.mul(-1 / 8),
      };
    },
  },
};

export const lengthOf = ({ regions, bins }: Layout): number => regions * bins;

export type DescriptorField = WindowField | 'sigma' | 'offsetX' | 'offsetY' | 'turns' | 'cosine' | 'sine';

/** A cell has a vector of its four corners for each direction, and two more for what lies at a whole turn. */
const slotsOfCell = ({ bins }: Layout): number => bins + 2;

/** For each sum of each cell, the value of the descriptor that it belongs to. The one past the last is a bin that is discarded. */
function destinations(layout: Layout): Int32Array {
  const { columns, rows, bins } = layout;
  return Int32Array.from(range(columns * rows * slotsOfCell(layout) * 4), (at) => {
    const cell = Math.floor(at / 4 / slotsOfCell(layout));
    const region = layout.regionAt((cell % columns) + (at & 1), Math.floor(cell / columns) + ((at >> 1) & 1));
    return region === undefined
      ? lengthOf(layout)
      : region * bins + (((at >> 2) % slotsOfCell(layout)) % bins);
  });
}

/** Shares each gradient among four corners and two directions. Keeping corners together makes that two vector sums. */
function sumCells(f: Routine, patch: PatchAccess<DescriptorField>, layout: Layout, cells: Value): void {
  const { fields } = patch;
  const [cosine, sine] = [fields.cosine, fields.sine].map((value) =>
    f.of('f32x4', value.div(fields.sigma.mul(REGION_WIDTH))),
  );
  const [offsetX, offsetY, ownTurns] = [fields.offsetX, fields.offsetY, fields.turns].map((value) =>
    f.of('f32x4', value),
  );
  forEachNeighbour(f, patch, ({ dx, dy, isInside: isInWindow, gradient }) => {
    const [x, y] = [dx.sub(offsetX), dy.sub(offsetY)];
    const position = layout.position(x.mul(cosine).sub(y.mul(sine)), x.mul(sine).add(y.mul(cosine)));
    const isInside = position.isInside.and(isInWindow);
    f.if(isInside.any(), () => {
      const { length, turns } = gradient();
      const relative = turns.sub(ownTurns);
      const [column, row, direction] = [
        position.column,
        position.row,
        relative.sub(relative.floor()).mul(layout.bins),
      ].map((position) => binOf(position, isInside));
      const weight = decay(position.exponent).mul(length).and(isInside);
      const lower = weight.mul(row.rest);
      const sides = [weight.sub(lower), lower].map((side) => {
        const right = side.mul(column.rest);
        const left = side.sub(right);
        return [left.shuffle([0, 4, 1, 5], right), left.shuffle([2, 6, 3, 7], right)];
      });
      const slots = row.bin.mul(layout.columns).add(column.bin).mul(slotsOfCell(layout)).add(direction.bin);
      const addresses = slots.shl(4).add(cells);
      for (const lane of range(4)) {
        const pair = 2 * (lane & 1);
        const corners = sides[0][lane >> 1].shuffle(
          [pair, pair + 1, pair + 4, pair + 5],
          sides[1][lane >> 1],
        );
        const next = corners.mul(direction.rest.shuffle([lane, lane, lane, lane]));
        const address = addresses.lane(lane);
        f.store('f32x4', address, f.load('f32x4', address).add(corners.sub(next)));
        f.store('f32x4', address, f.load('f32x4', address, 16).add(next), 16);
      }
    });
  });
}

/** Caps the values, and stores them as whole numbers up to 255 in a vector of length 512. */
function normalise(f: Routine, sums: Value, length: number, output: Value): void {
  const normUnder = (cap: Value | number): Value => {
    const squares = f.variable('f32x4');
    f.for(0, 4 * length, 16, (at) => {
      const value = f.load('f32x4', sums.add(at)).min(cap);
      squares.set(squares.add(value.mul(value)));
    });
    return squares.reduce('add').sqrt();
  };
  const cap = normUnder(Infinity).mul(MOST_SHARE);
  const factor = f.of('f32', 512).div(normUnder(cap).max(1e-30));
  f.for(0, 4 * length, 16, (at) =>
    f.store('f32x4', output.add(at), f.load('f32x4', sums.add(at)).min(cap).mul(factor).round().min(255)),
  );
}

/** Adds the pass that writes a row of `descriptors` for each patch. */
export function addDescriptorPass(
  plan: Loops,
  patches: Patches<DescriptorField>,
  layout: Layout,
  descriptors: Plane,
): void {
  const table = plan.table('S32', destinations(layout));
  const length = lengthOf(layout);
  const workspace = 4 * (table.width + length + 1);
  const pass = { key: `descriptors of ${length}`, work: 50_000, workspace, planes: [table, descriptors] };
  patches.forEach(pass, (f, patch, [destination, output]) => {
    const cells = f.workspace;
    const sums = cells.add(4 * table.width);
    f.fill(cells, 0, workspace);
    sumCells(f, patch, layout, cells);
    f.for(0, table.width, (at) => {
      const sum = sums.add(destination.get(at).shl(2));
      f.store('f32', sum, f.load('f32', sum).add(f.load('f32', cells.add(at.shl(2)))));
    });
    normalise(f, sums, length, output.row(patch.index));
  });
}
