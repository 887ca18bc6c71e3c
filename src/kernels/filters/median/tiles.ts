// Cuts a median filter into tiles, and gives each task one channel of its tile at a time, with the border filled in.

import { range } from '../../../base/checks.js';
import type { Routine } from '../../../compiler/loops/routine.js';
import type { Value } from '../../../compiler/loops/value.js';
import { toElement } from '../../../data/element.js';
import type { Plane } from '../../../data/plane.js';
import type { Loops } from '../../../nodes/loops.js';
import { type Border, foldIndex } from '../../../shape/border.js';
import { ELEMENTS } from '../../../shape/element.js';
import type { Size } from '../../../shape/rectangle.js';

export interface MedianJob {
  readonly input: Plane;
  readonly output: Plane;
  readonly window: Size;
  readonly border: Border;
}

type Sides = Readonly<Record<keyof Size, Value>>;

/** One channel of a tile, as generated code sees it. Pixels are their bits, as unsigned integers. */
export interface Tile extends Sides {
  readonly window: Sides;
  /** The size with the halo that the windows need. */
  readonly padded: Sides;
  /** Calls `visit` with each pixel of a row of the padded tile, and its column. */
  readRow(y: Value, visit: (pixel: Value, x: Value) => void): void;
  /** Gives what stores a pixel in a row of the output. */
  writerOf(y: Value): (x: Value, pixel: Value) => void;
}

export interface TileOptions {
  /** The greatest size of a tile. */
  readonly most: Size;
  readonly workPerPixel: number;
  /** The bytes that a task needs, from the size of a padded tile. */
  workspace(padded: Size): number;
}

/** For each coordinate along a padded side, `step` times the one that it stands for; −1 for a constant. */
const sourcesAlong = (side: number, window: number, border: Border, step: number): Int32Array =>
  Int32Array.from(range(side + window - 1), (padded) => {
    const index = padded - (window >> 1);
    if (typeof border === 'object' && (index < 0 || index >= side)) return -1;
    return step * foldIndex(index, side, border === 'mirror' ? border : 'replicate');
  });

/** The bits of the border's constant in each channel. */
function constantBits({ type, channels }: Plane, border: Border): Int32Array {
  const given = typeof border === 'object' ? border.constant : 0;
  const values = range(channels).map((channel) => {
    const value = typeof given === 'number' ? given : (given[channel] ?? 0);
    return Number(toElement(type, value, 'The border constant'));
  });
  if (type === 'F32') return new Int32Array(Float32Array.from(values).buffer);
  return Int32Array.from(values, (value) => value & 0xffff);
}

/** Adds a pass that calls `filter` for each channel of each tile. It must write the same code for every size. */
export function eachTile(
  plan: Loops,
  { input, output, window, border }: MedianJob,
  { most, workPerPixel, workspace }: TileOptions,
  filter: (f: Routine, tile: Tile) => void,
): void {
  const { width, height, channels, pixelBytes } = input;
  const bits = `u${ELEMENTS[input.type].bits}` as 'u8' | 'u16' | 'u32';
  const [across, down] = [Math.ceil(width / most.width), Math.ceil(height / most.height)];
  const size = { width: Math.ceil(width / across), height: Math.ceil(height / down) };
  const tables = [
    sourcesAlong(width, window.width, border, pixelBytes),
    sourcesAlong(height, window.height, border, 1),
    constantBits(input, border),
  ].map((values) => plan.table('S32', values));
  const options = {
    work: width * height * channels * workPerPixel,
    workspace: workspace({ width: size.width + window.width - 1, height: size.height + window.height - 1 }),
  };
  plan.split(across * down, options, (f, start, end) => {
    const [source, target, columns, rows, constants] = [input, output, ...tables].map((each) =>
      f.plane(each),
    );
    const [whole, full, sides] = [input, size, window].map(
      (each): Sides => ({ width: f.argument(each.width), height: f.argument(each.height) }),
    );
    const tilesAcross = f.argument(across);
    f.for(start, end, (index) => {
      const [left, top] = [index.rem(tilesAcross).mul(full.width), index.div(tilesAcross).mul(full.height)];
      const own = {
        width: full.width.min(whole.width.sub(left)),
        height: full.height.min(whole.height.sub(top)),
      };
      const padded = {
        width: own.width.add(sides.width).sub(1),
        height: own.height.add(sides.height).sub(1),
      };
      f.for(0, channels, (channel) => {
        const [offset, constant] = [channel.mul(pixelBytes / channels), constants.get(channel)];
        filter(f, {
          ...own,
          window: sides,
          padded,
          readRow(y, visit) {
            const sourceRow = rows.get(top.add(y));
            const [row, firstColumn] = [source.row(sourceRow.max(0)).add(offset), columns.at(left)];
            f.for(0, padded.width, (x) => {
              const column = f.load('i32', firstColumn.add(x.shl(2)));
              const read = (at: Value): Value => f.load(bits, row.add(at)).as('i32');
              if (typeof border === 'string') visit(read(column), x);
              else
                visit(
                  column
                    .or(sourceRow)
                    .lt(0)
                    .select(constant, read(column.max(0))),
                  x,
                );
            });
          },
          writerOf(y) {
            const row = target.at(left, top.add(y)).add(offset);
            return (x, pixel) => f.store(bits, row.add(x.mul(pixelBytes)), pixel);
          },
        });
      });
    });
  });
}
