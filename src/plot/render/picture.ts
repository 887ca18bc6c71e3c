// Lays out an image with its overlays.
import type { Overlay, PictureChart } from '../chart.js';
import { arrowHead, type Box, circle, contain, inset, polyline, type Shape } from '../shapes.js';
import { Density } from './density.js';
import { frame, noData } from './frame.js';
import { COLOR_BAR_WIDTH, colorBar } from './scales.js';
import { MOST_MARKS } from './traces.js';

function overlayShapes({ kind, values, color }: Overlay, zoom: number, area: Box): Shape[] {
  // A pixel's coordinates are those of its middle.
  const at = (index: number): number => (values[index] + 0.5) * zoom;
  if (values.length > 4 * MOST_MARKS) {
    const density = new Density(area);
    for (let mark = 0; mark < values.length; mark += 4) {
      if (kind === 'rings') density.dot(at(mark), at(mark + 1));
      else density.line(at(mark), at(mark + 1), at(mark + 2), at(mark + 3));
    }
    return [density.toShape(color)];
  }
  let path = '';
  for (let mark = 0; mark < values.length; mark += 4) {
    const [from, to] = [
      [at(mark), at(mark + 1)],
      [at(mark + 2), at(mark + 3)],
    ];
    const [x, y] = from;
    if (kind === 'rings' && Number.isFinite(x + y)) {
      const [radius, angle] = [Math.max(3, (values[mark + 2] * zoom) / 2 || 0), values[mark + 3]];
      path += circle(x, y, radius);
      if (Number.isFinite(angle) && radius > 4)
        path += polyline([from, [x + radius * Math.cos(angle), y + radius * Math.sin(angle)]]);
    } else if (Number.isFinite(x + y + to[0] + to[1])) {
      path += polyline([from, to]);
      if (kind === 'arrows') path += arrowHead(from, to, Math.min(5, Math.hypot(to[0] - x, to[1] - y) / 2));
    }
  }
  // The dark edge keeps a mark visible on any image.
  return [
    { kind: 'path', path, stroke: '#000000', width: 2.75, opacity: 0.4 },
    { kind: 'path', path, stroke: color, width: 1.25 },
  ];
}

export function renderPicture(chart: PictureChart, box: Box): Shape[] {
  if (chart.width * chart.height === 0) return [noData(box)];
  const available = chart.colorBar ? inset(box, 6, COLOR_BAR_WIDTH - 12, 6, 0) : box;
  const { area, shapes } = chart.axes
    ? frame(chart.axes, available, chart)
    : { area: contain(chart, available), shapes: [] };
  const zoom = area.width / chart.width;
  const marks = chart.overlays.flatMap((overlay) => overlayShapes(overlay, zoom, area));
  return [
    ...shapes,
    ...chart.parts.map(
      ({ bitmap, x, width, height }): Shape => ({
        kind: 'bitmap',
        bitmap,
        box: {
          x: area.x + x * zoom,
          y: area.y,
          width: Math.max(1, width * zoom),
          height: Math.max(1, height * zoom),
        },
        // Enlarged pixels stay square, to be counted; a slight enlargement would only look uneven.
        isSmooth: zoom < 2 && zoom !== 1,
      }),
    ),
    { kind: 'group', shapes: marks, box: area, scale: 1 },
    ...(chart.colorBar ? colorBar(chart.colorBar, area) : []),
  ];
}
