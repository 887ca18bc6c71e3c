// Scales from data to pixels, their ticks, and the colour bar.
import { type ScaleLinear, scaleLinear } from 'd3-scale';
import type { Axis, ColorScale, Range } from '../chart.js';
import { colorTable } from '../colors.js';
import { type Box, blankBitmap, INK, type Shape, text } from '../shapes.js';

export type Scale = ScaleLinear<number, number>;

export interface Tick {
  readonly at: number;
  readonly label: string;
}

/** The width that a colour bar takes to the right of its chart. */
export const COLOR_BAR_WIDTH = 72;

/** Data is kept `margin` of its range away from the frame, unless the range was asked for. */
export function scaleOf({ range: [low, high], isExact }: Axis, to: Range, margin = 0): Scale {
  const spare = isExact ? 0 : (high - low) * margin;
  return scaleLinear([low - spare, high + spare], to);
}

export function ticksOf(scale: Scale, wanted: number): Tick[] {
  const count = Math.max(2, Math.min(wanted, 10));
  const largest = Math.max(...scale.domain().map(Math.abs));
  const format = scale.tickFormat(
    count,
    largest >= 1e7 || largest < 1e-3 ? '~e' : largest < 1e4 ? 'f' : ',f',
  );
  return scale.ticks(count).map((value) => ({ at: scale(value), label: value === 0 ? '0' : format(value) }));
}

/** The key to a colour map, to the right of `beside`. */
export function colorBar({ map, range }: ColorScale, beside: Box): Shape[] {
  const height = Math.max(beside.height, 48);
  const box = {
    x: beside.x + beside.width + 12,
    y: beside.y + (beside.height - height) / 2,
    width: 10,
    height,
  };
  const bitmap = blankBitmap(1, 256);
  const table = colorTable(map);
  for (let row = 0; row < 256; row++)
    bitmap.data.set([...table.subarray(765 - row * 3, 768 - row * 3), 255], row * 4);
  const ticks = ticksOf(scaleLinear(range, [box.y + height, box.y]), height / 36);
  return [
    { kind: 'bitmap', bitmap, box, isSmooth: false },
    ...ticks.map(({ at, label }) =>
      text(label, box.x + 15, at, { size: 11, color: INK.faint, anchor: 'start' }),
    ),
  ];
}
