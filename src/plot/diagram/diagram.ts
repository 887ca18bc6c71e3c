// `diagram`: a figure of a graph and its plan.
import * as z from 'zod';
import { check, oneOf } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import type { Graph } from '../../graph/graph.js';
import { Figure } from '../figure.js';
import { type FigureOptions, figureOptions, PLOT_LIMITS } from '../options.js';
import { MARGIN, TITLE_HEIGHT } from '../render/index.js';
import type { Direction } from './arrange.js';
import { outlineOf } from './outline.js';

/** The options of `diagram`. */
export interface DiagramOptions extends FigureOptions {
  /** Which way the data flows. By default, down. */
  readonly direction?: Direction;
  /** The names of nodes to mark in red. */
  readonly highlight?: readonly string[];
}

const diagramOptions = figureOptions.extend({
  direction: oneOf(['down', 'right']).optional(),
  highlight: z.array(z.string({ error: 'a name' }), { error: 'a list of names' }).optional(),
});

/** A graph's nodes, formats and sizes. Once it is verified, its stages are boxed, and once it has run, they have their times. */
export async function diagram(graph: Graph, options: DiagramOptions = {}): Promise<Figure> {
  const {
    direction = 'down',
    highlight = [],
    title,
  } = check(diagramOptions, options, 'The options of diagram');
  const outline = outlineOf(graph);
  if (graph.nodes.length > PLOT_LIMITS.diagramNodes) {
    const message = `The ${graph.label} has ${graph.nodes.length} nodes, but a diagram may have ${PLOT_LIMITS.diagramNodes}. Write DOT instead.`;
    throw new VxError('VX_ERROR_NO_RESOURCES', message);
  }
  const chart = (await import('./draw.js')).drawOutline(outline, direction, highlight);
  const [width, height] = [chart.width + 2 * MARGIN, chart.height + 2 * MARGIN + (title ? TITLE_HEIGHT : 0)];
  const zoom = Math.min(
    1,
    PLOT_LIMITS.side / Math.max(width, height),
    Math.sqrt(PLOT_LIMITS.pixels / 2 / (width * height)),
  );
  return new Figure(chart, options, { width: width * zoom, height: height * zoom });
}
