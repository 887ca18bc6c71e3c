// Lays out a chart of any kind as a scene of shapes.
import type { Chart, DrawingChart, GridChart, Viewpoint } from '../chart.js';
import { type Box, contain, INK, inset, rectangle, type Shape, shorten, text } from '../shapes.js';
import { renderBars, renderFlatTraces } from './flat.js';
import { renderPicture } from './picture.js';
import { renderSpaceTraces } from './space.js';
import { renderSurface } from './surface.js';

export interface Scene {
  readonly width: number;
  readonly height: number;
  readonly shapes: readonly Shape[];
  /** Its 3-D plots, in order. */
  readonly spaces: readonly { readonly box: Box; readonly viewpoint: Viewpoint }[];
}

/** Gives the viewpoint that a 3-D plot is drawn from, which is its own unless the user has rotated it. */
type Look = (box: Box, own: Viewpoint) => Viewpoint;

export const MARGIN = 12;
export const TITLE_HEIGHT = 26;

function renderGrid({ cells, columns }: GridChart, box: Box, look: Look): Shape[] {
  const [width, height] = [box.width / columns, box.height / Math.ceil(cells.length / columns)];
  return cells.flatMap((cell, index) => {
    const [x, y] = [box.x + (index % columns) * width, box.y + Math.floor(index / columns) * height];
    const cellBox = {
      x: Math.round(x),
      y: Math.round(y),
      width: Math.floor(width),
      height: Math.floor(height),
    };
    return cell ? renderTitled(cell, inset(cellBox, MARGIN / 2 + 2), look, 13) : [];
  });
}

function renderDrawing(chart: DrawingChart, box: Box): Shape[] {
  const area = contain(chart, box);
  return [{ kind: 'group', shapes: chart.shapes, box: area, scale: area.width / chart.width }];
}

function renderBody(chart: Chart, box: Box, look: Look): Shape[] {
  switch (chart.kind) {
    case 'traces':
      return chart.viewpoint
        ? renderSpaceTraces(chart, box, look(box, chart.viewpoint))
        : renderFlatTraces(chart, box);
    case 'bars':
      return renderBars(chart, box);
    case 'surface':
      return renderSurface(chart, box, look(box, chart.viewpoint));
    case 'picture':
      return renderPicture(chart, box);
    case 'drawing':
      return renderDrawing(chart, box);
    case 'grid':
      return renderGrid(chart, box, look);
  }
}

function renderTitled(chart: Chart, box: Box, look: Look, size: number): Shape[] {
  if (!chart.title) return renderBody(chart, box, look);
  const title = shorten(chart.title, box.width, size * 1.06);
  return [
    text(title, box.x + box.width / 2, box.y + 9, { size, isBold: true }),
    ...renderBody(chart, inset(box, TITLE_HEIGHT, 0, 0, 0), look),
  ];
}

/** An image with nothing around it fills its figure, so that it is saved pixel for pixel. */
export const marginOf = (chart: Chart): number =>
  chart.kind === 'picture' && !chart.title && !chart.axes && !chart.colorBar ? 0 : MARGIN;

/** Lays a chart out. `rotated` has the viewpoints that replace those of its 3-D plots. */
export function render(
  chart: Chart,
  width: number,
  height: number,
  rotated: readonly (Viewpoint | undefined)[] = [],
): Scene {
  const spaces: Scene['spaces'][number][] = [];
  const look: Look = (box, own) => {
    const viewpoint = rotated[spaces.length] ?? own;
    spaces.push({ box, viewpoint });
    return viewpoint;
  };
  const whole = { x: 0, y: 0, width, height };
  const body = renderTitled(chart, inset(whole, marginOf(chart)), look, 15);
  return {
    width,
    height,
    spaces,
    shapes: [{ kind: 'path', path: rectangle(whole), fill: INK.paper }, ...body],
  };
}
