// Contrast-limited adaptive histogram equalisation, after Zuiderveld (Graphics Gems IV, 1994): a table for each tile,
// and a blend of the four nearest tables at each pixel.

import claheWgsl from '../../../shaders/clahe.wgsl';
import { range } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import { type Expression, nearestWithin } from '../../compiler/expression.js';
import type { Routine } from '../../compiler/loops/routine.js';
import type { Value } from '../../compiler/loops/value.js';
import type { Image } from '../../data/image.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { foldIndex } from '../../shape/border.js';
import { ELEMENTS } from '../../shape/element.js';
import type { Size } from '../../shape/rectangle.js';
import { type SizeValue, sidesOf, sizeOption } from '../declarations.js';
import { warnOfUnusedBorder } from '../unused-border.js';
import { addTallies, increment, layOutTallies, tallyFor } from './tallies.js';

const MOST_TILES_A_SIDE = 128;
/** The entries of all the tables together. */
const MOST_ENTRIES = 2 ** 26;
/** The pixels that one workgroup counts. */
const GPU_PART = 4096;

const image = param.image('U8', 'U16');
const tableList = param.tensor('U8', 'U16');
const inputs = {
  input: image.describe('The grey image to equalise.'),
  clipLimit: param
    .scalar('F32')
    .default(2)
    .describe(
      "The greatest count in a tile's histogram, as a multiple of the mean count. Raise it for more contrast and more noise; 0 is no limit.",
    ),
  tiles: sizeOption(MOST_TILES_A_SIDE)
    .default(8)
    .describe('How many tiles there are across and down. More tiles make the contrast more local.'),
};

interface Tiling {
  readonly grid: Size;
  readonly count: number;
  /** The size of one tile. */
  readonly tile: Size;
  readonly bins: number;
  /** From a cumulative count to a level. */
  readonly scale: number;
}

/** As in OpenCV, both sides are extended unless both divide evenly, even a side that does. */
function tilingOf({ width, height, format }: Image<'U8' | 'U16'>, tiles: SizeValue): Tiling {
  const grid = sidesOf(tiles);
  const extra = Number(width % grid.width > 0 || height % grid.height > 0);
  const tile = {
    width: Math.floor(width / grid.width) + extra,
    height: Math.floor(height / grid.height) + extra,
  };
  const { most } = ELEMENTS[format];
  const scale = Math.fround(most / (tile.width * tile.height));
  return { grid, count: grid.width * grid.height, tile, bins: most + 1, scale };
}

/** Clips the histogram in the workspace, spreads the excess evenly over it, and writes its cumulative counts. */
function writeTable(
  f: Routine,
  tiling: Tiling,
  clipLimit: Value,
  write: (bin: Value, level: Value) => void,
): void {
  const { bins, tile } = tiling;
  const [area, scale] = [f.argument(tile.width * tile.height), f.floatArgument('f32', tiling.scale)];
  const most = clipLimit.min(bins).mul(area.to('f32')).div(bins).to('i32').max(1);
  const limit = clipLimit.gt(0).select(most, area);
  const kept = f.variable('i32x4');
  f.for(f.workspace, f.workspace.add(4 * bins), 16, (address) => {
    const clipped = f.load('i32x4', address).min(limit);
    f.store('i32x4', address, clipped);
    kept.set(kept.add(clipped));
  });
  const excess = area.sub(kept.reduce('add'));
  const [share, rest] = [excess.div(bins), excess.rem(bins)];
  const spacing = f.of('i32', bins).div(rest.max(1));
  f.for(0, rest, (index) => increment(f, index.mul(spacing)));
  const total = f.variable('i32');
  f.for(0, bins, (bin) => {
    total.set(total.add(f.load('i32', f.workspace.add(bin.shl(2)))).add(share));
    write(bin, f.of('i32x4', total).to('f32x4').mul(scale).add(ROUNDER).as('i32x4').lane(0));
  });
}

/** A float from 0 to 2²³ that is added to this has its nearest integer in the low bits. */
const ROUNDER = 2 ** 23;

const claheTables = defineKernel({
  name: 'claheTables',
  inputs,
  outputs: { tables: tableList },
  validate({ input, tiles }) {
    const { bins, count } = tilingOf(input, tiles);
    return { tables: { type: input.format, dims: [bins, count] } };
  },
  loops({ input, clipLimit, tiles, tables }, plan) {
    const tiling = tilingOf(input, tiles);
    const { grid, count, tile, bins } = tiling;
    const { pixelBytes } = input.plane;
    const [columns, rows] = (['width', 'height'] as const).map((side) =>
      plan.table(
        'S32',
        Int32Array.from(range(grid[side] * tile[side]), (at) => foldIndex(at, input[side], 'mirror')),
      ),
    );
    const tallies = layOutTallies(bins, bins > 256 ? 1 : 4);
    const workspace = tallies.bytes;
    const work = 4 * count * (tile.width * tile.height + 2 * bins);
    plan.split(count, { work, workspace }, (f, start, end) => {
      const [source, target] = [f.plane(input.plane), f.plane(tables.plane)];
      const [across, width, height] = [grid.width, tile.width, tile.height].map((size) => f.argument(size));
      f.for(start, end, (index) => {
        const [left, top] = [index.rem(across).mul(width), index.div(across).mul(height)];
        const inside = f.argument(input.width).sub(left).clamp(0, width).and(-4);
        f.fill(f.workspace, 0, workspace);
        f.for(top, top.add(height), (paddedY) => {
          const y = f.plane(rows).get(paddedY);
          const first = source.at(left, y);
          f.for(first, first.add(inside.mul(pixelBytes)), 4 * pixelBytes, (address) => {
            for (const at of range(4))
              increment(
                f,
                f.load(bins > 256 ? 'u16' : 'u8', address, at * pixelBytes),
                tallyFor(tallies, at),
              );
          });
          f.for(left.add(inside), left.add(width), (x) =>
            increment(f, source.get(f.plane(columns).get(x), y)),
          );
        });
        f.for(f.workspace, f.workspace.add(4 * bins), 16, (address) =>
          f.store('i32x4', address, addTallies(f, tallies, 'i32x4', address)),
        );
        const table = target.row(index);
        writeTable(f, tiling, f.plane(clipLimit.plane).get(), (bin, level) =>
          f.store(bins > 256 ? 'u16' : 'u8', table.add(bin.mul(pixelBytes)), level),
        );
      });
    });
  },
  wgsl: claheWgsl,
  dispatch({ input, tiles }) {
    const { grid, count, tile, bins, scale } = tilingOf(input, tiles);
    return {
      constants: { BINS: bins, PART: GPU_PART },
      arguments: { ACROSS: grid.width, TILE: [tile.width, tile.height] },
      floatArguments: { SCALE: scale },
      collectives: { sum: { type: 'i32', combine: 'a + b' } },
      scratch: { counts: { type: 'S32', width: bins, height: count } },
      calls: [
        { entry: 'clear', into: 'counts' },
        {
          entry: 'count',
          isWorkgroup: true,
          width: Math.ceil((tile.width * tile.height) / GPU_PART),
          height: count,
        },
        { entry: 'accumulate', isWorkgroup: true, width: count },
      ],
    };
  },
});

const blendTables = defineKernel({
  name: 'blendTables',
  inputs: { input: image, tables: tableList, tiles: inputs.tiles },
  outputs: { output: image.like('input') },
  pixel({ input, tables, tiles }, { x, y, argument, floatArgument }) {
    const { grid, tile } = tilingOf(input.object, tiles);
    const indices = { least: 0, most: MOST_TILES_A_SIDE };
    /** The tiles whose centres lie on either side of a coordinate, and the weight of the second. */
    const between = (coordinate: Expression, side: keyof Size): [Expression[], Expression] => {
      const position = coordinate
        .toFloat()
        .mul(floatArgument(1 / tile[side]))
        .sub(0.5);
      const [first, last] = [position.floor(), argument(grid[side] - 1, indices)];
      return [
        [first, first.add(1)].map((index) => nearestWithin(index, indices).min(last)),
        position.sub(first),
      ];
    };
    const [[columns, right], [rows, down]] = [between(x, 'width'), between(y, 'height')];
    const across = argument(grid.width, indices);
    const blend = ([a, b]: Expression[], weight: Expression): Expression =>
      a.mul(weight.mul(-1).add(1)).add(b.mul(weight));
    const levels = rows.map((row) =>
      blend(
        columns.map((column) => tables.lookup(input, row.mul(across).add(column))),
        right,
      ),
    );
    return { output: blend(levels, down).roundTo(input.object.format) };
  },
});

export const clahe = defineKernel({
  name: 'clahe',
  summary:
    'Equalises the histogram of each tile of an image, with a limit on contrast, and blends the results.',
  notes:
    "As in OpenCV, if either side is no multiple of its number of tiles, both sides are extended by mirroring, whatever the node's border. A flat image stays flat, but its level may move. A U16 image may have 1,024 tiles in all. The method is Zuiderveld's (Graphics Gems IV, 1994).",
  oracle: "OpenCV's `CLAHE`",
  inputs,
  outputs: { output: image.like('input').describe('The equalised image.') },
  validate({ input, clipLimit, tiles }, node) {
    warnOfUnusedBorder(node, 'tiles that pass the edge are filled by mirroring', 'mirror');
    const limit = clipLimit.isConstant ? clipLimit.open().value : 0;
    if (!(limit >= 0))
      throw new VxError(
        'VX_ERROR_INVALID_VALUE',
        `'clipLimit' is ${limit}, but must be 0, for no limit, or more.`,
      );
    const { count, bins } = tilingOf(input, tiles);
    if (count * bins > MOST_ENTRIES)
      throw new VxError(
        'VX_ERROR_INVALID_VALUE',
        `'tiles' gives ${count} tiles, but ${input.format} may have ${MOST_ENTRIES / bins}. Use fewer.`,
      );
  },
  compose({ input, clipLimit, tiles, output }, add) {
    const { tables } = add(claheTables, { input, clipLimit, tiles }, { border: 'mirror' });
    add(blendTables, { input, tables, tiles, output });
  },
});
