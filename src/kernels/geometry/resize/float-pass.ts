// Lays out the pass that resamples any format in floats: its tiles, its workspace and its tables.

import { roundUp } from '../../../base/checks.js';
import type { Image } from '../../../data/image.js';
import type { Loops } from '../../../nodes/loops.js';
import { isYuv } from '../../../shape/format.js';
import { TAILS_BYTES } from '../store-row.js';
import { type Destination, ENTRY_BYTES } from './destination.js';
import { batchOf, FloatTile, type SideTables, VECTOR_BYTES } from './float-tile.js';
import { arithmeticOf, type Tables } from './resampling.js';
import { argumentsOf, Tiling } from './tiles.js';
import { compact } from './weights.js';

/** The pass does nothing in a run for which `isNeeded` gives false. */
export function planFloats(
  plan: Loops,
  input: Image,
  destination: Destination,
  tables: Tables,
  isNeeded?: () => boolean,
): void {
  const { format } = input;
  const { resampling } = destination;
  const { width, height } = resampling.target;
  const batch = batchOf(format);
  const across = { ...tables.across, ...compact(tables.across, batch.columns) };
  const down = { ...tables.down, ...compact(tables.down, 1) };
  const pixelBytes = VECTOR_BYTES / batch.rows;
  const columns = across.starts.length * batch.columns;
  const ringRows = down.taps + batch.rows - 1;
  const work =
    (4 / batch.rows) *
    (down.starts.length * (columns + width * across.taps) + height * width * (down.taps + 2));
  const bytes = columns * VECTOR_BYTES + width * pixelBytes * ringRows;
  const tiling = new Tiling(plan, resampling.target, { work, bytes });
  const floats = roundUp(TAILS_BYTES + down.taps * ENTRY_BYTES, 64);
  const ring = floats + (tiling.widestSpan(across) + 2 * batch.columns) * VECTOR_BYTES;
  const ringStride = tiling.tileWidth * pixelBytes;
  const arithmetic = arithmeticOf(format, resampling);
  const tasks = isNeeded ? () => (isNeeded() ? tiling.tasks : 0) : tiling.tasks;
  plan.tasks(tasks, { work, workspace: ring + ringRows * ringStride }, (f) => {
    const sideOf = ({ taps, starts, firsts, values }: typeof across, unit: number): SideTables => {
      // The last batch of rows may run past the list, and then reads row 0.
      const offsets = Int32Array.from([...starts, 0, 0, 0]).map((start) => start * unit);
      return {
        taps: f.argument(taps),
        starts: f.plane(plan.table('S32', offsets)),
        firsts: f.plane(plan.table('S32', firsts)),
        weights: f.argument(plan.table('F32', values)),
      };
    };
    const given = {
      ...argumentsOf(f, { ringRows, ringStride, floats, ring }),
      planes: input.planes.map((plane) => f.plane(plane)),
      across: sideOf(across, isYuv(format) ? 1 : input.plane.pixelBytes),
      down: sideOf(down, 1),
      settings: f.argument(plan.table('F32', tables.settings)),
      storeRow: destination.rowStorerIn(f),
    };
    const edges = tiling.edgesIn(f);
    const key = ['resample', format, arithmetic, destination.type, destination.layers, !resampling.tensor];
    f.reuse(JSON.stringify(key), () =>
      new FloatTile(f, format, arithmetic, destination, given, edges()).build(),
    );
  });
}
