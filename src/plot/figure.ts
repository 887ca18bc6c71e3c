// `Figure`, the result of every plotting function, and the ways to save and show it.
import * as z from 'zod';
import { check, finiteNumber, show } from '../base/checks.js';
import { locate, VxError } from '../base/error.js';
import { isNode } from '../base/platform.js';
import { writeWhole } from '../io/files.js';
import type { Chart } from './chart.js';
import { type FigureOptions, field, PLOT_LIMITS } from './options.js';
import { paint } from './output/canvas.js';
import { showChart } from './output/page.js';
import { toDataUrl, toPng } from './output/png.js';
import { toSvg } from './output/svg.js';
import { render } from './render/index.js';

/** The options of a figure as a PNG. */
export interface PngOptions {
  /** The PNG's pixels for each of the figure's. By default, 1. */
  readonly scale?: number;
}

const pngOptions = z.strictObject({ scale: finiteNumber(0.1, 8).optional() });
const drawOptions = z.strictObject({ width: field.side, height: field.side });

function checkArea(width: number, height: number): void {
  if (width * height <= PLOT_LIMITS.pixels && Math.max(width, height) <= 2 * PLOT_LIMITS.side - 1) return;
  throw new VxError(
    'VX_ERROR_INVALID_DIMENSION',
    `A figure of ${Math.round(width)}×${Math.round(height)} is too large: it may have ${PLOT_LIMITS.pixels} pixels. Give it a smaller width, height or scale.`,
  );
}

/** A finished plot, to save, encode or draw on a canvas. It has its own copy of the data, and needs no release. */
export class Figure {
  /** Its width in CSS pixels. */
  readonly width: number;
  /** Its height in CSS pixels. */
  readonly height: number;
  /** @internal */
  readonly chart: Chart;

  /** @internal A figure that is given only one side keeps the proportions of its `natural` size. */
  constructor(chart: Chart, { title, width, height }: FigureOptions, natural = { width: 640, height: 420 }) {
    const zoom = width ? width / natural.width : height ? height / natural.height : 1;
    this.chart = { ...chart, title };
    this.width = width ?? Math.max(1, Math.round(natural.width * zoom));
    this.height = height ?? Math.max(1, Math.round(natural.height * zoom));
    checkArea(this.width, this.height);
  }

  /** Returns it as the text of an SVG file. */
  async toSvg(): Promise<string> {
    return toSvg(render(this.chart, this.width, this.height), toDataUrl);
  }

  /** Returns it as the bytes of a PNG file. */
  async toPng(options: PngOptions = {}): Promise<Uint8Array> {
    const { scale = 1 } = check(pngOptions, options, 'The options of a PNG');
    checkArea(this.width * scale, this.height * scale);
    return toPng(render(this.chart, this.width, this.height), scale);
  }

  /** Writes it as a PNG or an SVG, by the path's extension. The file appears whole or not at all. It needs Node. */
  async save(path: string, options: PngOptions = {}): Promise<void> {
    const type = typeof path === 'string' && /\.(png|svg)$/i.exec(path)?.[1].toLowerCase();
    if (!type)
      throw new VxError(
        'VX_ERROR_INVALID_PARAMETERS',
        `A figure is saved to a path that ends in .png or .svg, not to ${show(path)}.`,
      );
    if (!isNode)
      throw new VxError('VX_ERROR_NOT_SUPPORTED', 'Only Node can save a figure. Use toPng() or toSvg().');
    try {
      await writeWhole(path, type === 'png' ? await this.toPng(options) : Buffer.from(await this.toSvg()));
    } catch (error) {
      throw locate(`Cannot write '${path}'`, error);
    }
  }

  /** Draws it on a canvas, which is resized to the figure or to `size`. In a page, dragging rotates a 3-D plot. */
  draw(canvas: HTMLCanvasElement | OffscreenCanvas, size: Omit<FigureOptions, 'title'> = {}): void {
    if (typeof canvas?.getContext !== 'function')
      throw new VxError('VX_ERROR_INVALID_TYPE', `A figure is drawn on a canvas, not on ${show(canvas)}.`);
    const { width, height } = new Figure(this.chart, check(drawOptions, size, 'The size of a figure'), this);
    if ('style' in canvas) showChart(canvas, this.chart, width, height);
    else paint(render(this.chart, width, height), canvas, 1);
  }
}

export function assertFigure(figure: unknown, what: string): asserts figure is Figure {
  if (figure instanceof Figure) return;
  throw new VxError(
    'VX_ERROR_INVALID_TYPE',
    `${what} is ${show(figure)}, but must be a figure, such as plot() gives.`,
  );
}
