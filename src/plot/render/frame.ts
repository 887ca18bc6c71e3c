// The axes, ticks, labels and legend around a 2-D plot.
import type { Axis, Trace } from '../chart.js';
import { type Box, contain, INK, inset, polyline, type Shape, shorten, text, textWidth } from '../shapes.js';
import { type Scale, scaleOf, ticksOf } from './scales.js';
import { traceShapes } from './traces.js';

export interface Frame {
  /** Where the data goes. */
  readonly area: Box;
  /** From data to the distance from the corner of `area`. */
  readonly x: Scale;
  readonly y: Scale;
  readonly shapes: Shape[];
}

const TICK = { size: 11, color: INK.faint };
/** Offsets a coordinate by half a pixel, so that a line one pixel wide is sharp. */
const sharp = (at: number): number => Math.round(at - 0.5) + 0.5;

/** Two axes with their ticks and labels. With `proportions`, the area keeps them, as an image needs. */
export function frame(
  [across, up]: readonly Axis[],
  box: Box,
  proportions?: Pick<Box, 'width' | 'height'>,
): Frame {
  const widest = Math.max(
    0,
    ...ticksOf(scaleOf(up, [0, 1], 0.04), (box.height - 50) / 55).map(({ label }) => textWidth(label, 11)),
  );
  const available = inset(box, 6, 14, across.label ? 40 : 22, Math.ceil(widest) + (up.label ? 32 : 12));
  const area = proportions ? contain(proportions, available) : available;
  const x = scaleOf(across, [0, area.width], 0.03);
  const y = scaleOf(up, [area.height, 0], 0.04);
  const xTickSpacing = Math.max(70, ...ticksOf(x, 5).map(({ label }) => 1.6 * textWidth(label, 11) + 16));
  const [xTicks, yTicks] = [
    ticksOf(x, area.width / xTickSpacing),
    ticksOf(y, Math.min(area.height, box.height - 50) / 55),
  ];
  const [left, right, top, bottom] = [
    area.x - 0.5,
    area.x + area.width,
    area.y,
    sharp(area.y + area.height + 0.5),
  ];
  const columns = xTicks.map(({ at }) => sharp(area.x + at));
  const rows = yTicks.map(({ at }) => sharp(top + at));
  const line = (x1: number, y1: number, x2: number, y2: number): string =>
    polyline([
      [x1, y1],
      [x2, y2],
    ]);
  const grid = [
    ...columns.map((at) => line(at, top, at, bottom)),
    ...rows.map((at) => line(left, at, right, at)),
  ];
  const spines = [
    line(left, top, left, bottom),
    line(left, bottom, right, bottom),
    ...columns.map((at) => line(at, bottom, at, bottom + 4)),
    ...rows.map((at) => line(left - 4, at, left, at)),
  ];
  const shapes: Shape[] = [
    { kind: 'path', path: grid.join(''), stroke: INK.grid },
    { kind: 'path', path: spines.join(''), stroke: INK.axis },
    ...xTicks.map(({ label }, index) => {
      const last = box.x + box.width + 8 - textWidth(label, 11) / 2;
      return text(label, Math.min(columns[index], last), bottom + 14, TICK);
    }),
    ...yTicks.map(({ label }, index) => text(label, left - 7, rows[index], { ...TICK, anchor: 'end' })),
  ];
  if (across.label)
    shapes.push(text(shorten(across.label, area.width), area.x + area.width / 2, bottom + 33));
  if (up.label)
    shapes.push(
      text(shorten(up.label, area.height), left - widest - 22, top + area.height / 2, { isUpright: true }),
    );
  return { area, x, y, shapes };
}

/** The names of the traces that have one, in rows at the top of `box`, and what is left of the box. */
export function legend(traces: readonly Trace[], box: Box): { shapes: Shape[]; rest: Box } {
  const shapes: Shape[] = [];
  let [x, y] = [box.x + 12, box.y + 8];
  for (const trace of traces) {
    if (!trace.label) continue;
    const label = shorten(trace.label, box.width - 50);
    const width = 26 + textWidth(label);
    if (x + width > box.x + box.width && shapes.length > 0) [x, y] = [box.x + 12, y + 18];
    if (y > box.y + box.height / 3 && shapes.length > 0) break;
    shapes.push(
      ...traceShapes({ ...trace, marker: undefined }, [x, x + 20], [y, y], box),
      ...traceShapes({ ...trace, isJoined: false }, [x + 10], [y], box),
      text(label, x + 26, y, { anchor: 'start' }),
    );
    x += width + 16;
  }
  return { shapes, rest: shapes.length > 0 ? inset(box, y + 12 - box.y, 0, 0, 0) : box };
}

export const noData = ({ x, y, width, height }: Box): Shape =>
  text('No data', x + width / 2, y + height / 2, { size: 14, color: INK.faint });
