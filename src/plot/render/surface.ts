// Rasterises a lit surface, with a depth buffer.
import type { SurfaceChart, Viewpoint } from '../chart.js';
import { colorTable, shader } from '../colors.js';
import { type Bitmap, type Box, blankBitmap, inset, type Shape } from '../shapes.js';
import { noData } from './frame.js';
import { COLOR_BAR_WIDTH, colorBar } from './scales.js';
import { Space } from './space.js';
import { hasPoints } from './traces.js';

/** Towards the light, which is above and to the left of the viewer. */
const LIGHT = [-0.35, -0.55, 0.76];

/** How bright each point is, from the slope between its neighbours. Both sides are lit. */
function lighting([xs, ys, zs]: readonly Float64Array[], rowLength: number): Float64Array {
  return xs.map((_, point) => {
    const or = (neighbour: number, exists: boolean): number =>
      exists && !Number.isNaN(xs[neighbour]) ? neighbour : point;
    const column = point % rowLength;
    const [left, right] = [or(point - 1, column > 0), or(point + 1, column < rowLength - 1)];
    const [up, down] = [
      or(point - rowLength, point >= rowLength),
      or(point + rowLength, point + rowLength < xs.length),
    ];
    const [ax, ay, az] = [xs[right] - xs[left], ys[right] - ys[left], zs[right] - zs[left]];
    const [bx, by, bz] = [xs[down] - xs[up], ys[down] - ys[up], zs[down] - zs[up]];
    const [x, y, z] = [ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx];
    const facing = Math.abs(x * LIGHT[0] + y * LIGHT[1] + z * LIGHT[2]) / Math.sqrt(x * x + y * y + z * z);
    return 0.58 + 0.47 * (Number.isNaN(facing) ? 1 : facing);
  });
}

/** Fills two triangles for each cell, with a depth for each pixel, so that a surface may fold over or cross itself. */
function rasterise(
  { columns, rowLength, colors }: SurfaceChart,
  coordinates: Float64Array[],
  bitmap: Bitmap,
): void {
  const { width, height, data } = bitmap;
  const [xs, ys, nearness] = coordinates;
  const heights = columns[2];
  const light = lighting(coordinates, rowLength);
  const nearest = new Float32Array(width * height).fill(-Infinity);
  const [table, shadeOf] = [colorTable(colors.map), shader(colors)];
  const fill = (a: number, b: number, c: number): void => {
    const area = (xs[b] - xs[a]) * (ys[c] - ys[a]) - (xs[c] - xs[a]) * (ys[b] - ys[a]);
    if (!area) return;
    const left = Math.max(0, Math.ceil(Math.min(xs[a], xs[b], xs[c])));
    const right = Math.min(width - 1, Math.max(xs[a], xs[b], xs[c]));
    const bottom = Math.min(height - 1, Math.max(ys[a], ys[b], ys[c]));
    for (let y = Math.max(0, Math.ceil(Math.min(ys[a], ys[b], ys[c]))); y <= bottom; y++) {
      for (let x = left; x <= right; x++) {
        const v = ((x - xs[a]) * (ys[c] - ys[a]) - (xs[c] - xs[a]) * (y - ys[a])) / area;
        const w = ((xs[b] - xs[a]) * (y - ys[a]) - (x - xs[a]) * (ys[b] - ys[a])) / area;
        const u = 1 - v - w;
        const pixel = y * width + x;
        const near = u * nearness[a] + v * nearness[b] + w * nearness[c];
        if (Math.min(u, v, w) < -1e-9 || near <= nearest[pixel]) continue;
        nearest[pixel] = near;
        const shade = 3 * shadeOf(u * heights[a] + v * heights[b] + w * heights[c]);
        const brightness = u * light[a] + v * light[b] + w * light[c];
        for (let channel = 0; channel < 3; channel++)
          data[pixel * 4 + channel] = table[shade + channel] * brightness;
        data[pixel * 4 + 3] = 255;
      }
    }
  };
  for (let point = 0; point + rowLength < xs.length; point++) {
    if (point % rowLength === rowLength - 1) continue;
    fill(point, point + 1, point + rowLength);
    fill(point + 1, point + rowLength + 1, point + rowLength);
  }
}

export function renderSurface(chart: SurfaceChart, box: Box, viewpoint: Viewpoint): Shape[] {
  const area = inset(box, 0, COLOR_BAR_WIDTH - 16, 0, 0);
  const space = new Space(chart.axes, viewpoint, area);
  const group = (...shapes: Shape[]): Shape => ({
    kind: 'group',
    shapes: [...space.shapes, ...shapes],
    box: area,
    scale: 1,
  });
  if (!hasPoints(chart.columns)) return [group(), noData(area)];
  // More pixels than are shown smooth the outline; a large plot makes do with fewer.
  const fineness = Math.min(2, 2000 / Math.max(area.width, area.height));
  const bitmap = blankBitmap(Math.ceil(area.width * fineness), Math.ceil(area.height * fineness));
  rasterise(
    chart,
    space.project(chart.columns, true).map((column) => column.map((at) => at * fineness)),
    bitmap,
  );
  return [
    group({ kind: 'bitmap', bitmap, box: { ...area, x: 0, y: 0 }, isSmooth: true }),
    ...colorBar(chart.colors, inset(area, area.height * 0.2, 10)),
  ];
}
