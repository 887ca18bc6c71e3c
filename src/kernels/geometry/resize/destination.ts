// Where the rows of a resampling go on the CPU, in an image or a tensor, and the pass that fills in the background.

import { range } from '../../../base/checks.js';
import type { Routine } from '../../../compiler/loops/routine.js';
import type { Value } from '../../../compiler/loops/value.js';
import { bytesOf } from '../../../data/element.js';
import type { Plane } from '../../../data/plane.js';
import type { Loops } from '../../../nodes/loops.js';
import { ELEMENTS, type ElementType } from '../../../shape/element.js';
import { storeRow } from '../store-row.js';
import { type Resampling, storedBackground } from './resampling.js';
import type { TileEdges } from './tiles.js';

/** The workspace has an entry for each row of the ring that an output row reads: its address and its weight. */
export const ENTRY_BYTES = 8;

/** Stores row `y` of a tile. `next` gives the next `bytes` of each layer, and what passes the row's end is dropped. */
export type RowStorer = (edges: TileEdges, y: Value, bytes: number, next: () => Value[][]) => void;

export class Destination {
  readonly type: ElementType;
  /** The image's channels that are interleaved in each layer. Only a channels-first tensor has several layers. */
  readonly layers: readonly (readonly number[])[];
  readonly pixelBytes: number;
  readonly #rowStride: number;

  /** The pixels of a channels-last tensor must lie with no gaps. */
  constructor(
    readonly plane: Plane,
    readonly resampling: Resampling,
  ) {
    const { tensor, size } = resampling;
    const channels = tensor?.channels ?? range(plane.channels);
    this.type = plane.type;
    this.layers = tensor?.layout === 'chw' ? channels.map((channel) => [channel]) : [channels];
    this.pixelBytes = (this.layers[0].length * ELEMENTS[plane.type].bits) / 8;
    this.#rowStride = plane.stride * (tensor?.layout === 'hwc' ? size.width : 1);
  }

  /** Asks `f` for its arguments, and gives the address of a pixel in each layer. */
  addressesIn(f: Routine): (x: Value, y: Value) => Value[] {
    const [start, stride, height] = [this.plane, this.#rowStride, this.resampling.size.height].map((value) =>
      f.argument(value),
    );
    return (x, y) =>
      this.layers.map((_, layer) =>
        start.add(height.mul(layer).add(y).mul(stride)).add(x.mul(this.pixelBytes)),
      );
  }

  /** Asks `f` for its arguments, and gives what stores the rows of the target. */
  rowStorerIn(f: Routine): RowStorer {
    const at = this.addressesIn(f);
    const [targetX, targetY] = [this.resampling.target.x, this.resampling.target.y].map((value) =>
      f.argument(value),
    );
    return ({ left, right }, y, bytes, next) => {
      const rows = at(left.add(targetX), y.add(targetY));
      storeRow(f, rows, right.sub(left).mul(this.pixelBytes), bytes, next);
    };
  }

  /** A pass that copies a row of the background around the target. */
  fillBackground(plan: Loops): void {
    const { type, layers, pixelBytes, resampling } = this;
    const { size, target } = resampling;
    const { array, least, most } = ELEMENTS[type];
    const colour = storedBackground(resampling).map((value) =>
      type === 'F32' ? value : Math.min(Math.max(Math.round(value), least), most),
    );
    const rowBytes = size.width * pixelBytes;
    const rows = new Uint8Array(rowBytes * layers.length);
    for (const [layer, channels] of layers.entries()) {
      const row = rows.subarray(layer * rowBytes, (layer + 1) * rowBytes);
      const pixel = new array(channels.length) as Float32Array;
      pixel.set(channels.map((channel) => colour[channel]));
      row.set(bytesOf(pixel));
      for (let done = pixelBytes; done < rowBytes; done *= 2) row.copyWithin(done, 0, done);
    }
    const table = plan.table('U8', rows);
    const work = ((size.width * size.height - target.width * target.height) * pixelBytes * layers.length) / 4;
    plan.split(size.height, { work }, (f, start, end) => {
      const at = this.addressesIn(f);
      const [pattern, width, left, top, right, bottom] = [
        table,
        size.width,
        target.x,
        target.y,
        target.x + target.width,
        target.y + target.height,
      ].map((value) => f.argument(value));
      const fill = (from: Value, to: Value, y: Value): void => {
        for (const [layer, address] of at(from, y).entries())
          f.copy(address, pattern.add(width.mul(layer * pixelBytes)), to.sub(from).mul(pixelBytes));
      };
      f.reuse(`background ${layers.length} ${pixelBytes}`, () =>
        f.for(start, end, (y) => {
          fill(f.of('i32', 0), y.lt(top).or(y.ge(bottom)).select(right, left), y);
          fill(right, width, y);
        }),
      );
    });
  }
}
