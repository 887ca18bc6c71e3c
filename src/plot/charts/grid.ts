// `grid`: several figures as one.
import { check, show, wholeNumber } from '../../base/checks.js';
import { assertFigure, Figure } from '../figure.js';
import { refuse } from '../numbers.js';
import { type FigureOptions, figureOptions, PLOT_LIMITS } from '../options.js';
import { MARGIN, TITLE_HEIGHT } from '../render/index.js';

/** The options of `grid`. */
export interface GridOptions extends FigureOptions {
  /** The number of figures in a row. By default, the grid is about as wide as it is tall. */
  readonly columns?: number;
}

const gridOptions = figureOptions.extend({ columns: wholeNumber(1, PLOT_LIMITS.cells).optional() });
const CELL_WIDTH = 440;

/** Figures in rows, in cells of one size. `null` leaves a cell empty. */
export async function grid(
  figures: readonly (Figure | Promise<Figure> | null)[],
  options: GridOptions = {},
): Promise<Figure> {
  if (!Array.isArray(figures) || figures.length === 0 || figures.length > PLOT_LIMITS.cells)
    refuse('The figures of grid', `are ${show(figures)}`, `be a list of 1 to ${PLOT_LIMITS.cells}`);
  const cells: (Figure | null)[] = await Promise.all(figures);
  const checked = check(gridOptions, options, 'The options of grid');
  for (const [index, cell] of cells.entries())
    if (cell !== null) assertFigure(cell, `Figure ${index} of grid`);
  const { columns = cells.length < 4 ? cells.length : Math.ceil(Math.sqrt(cells.length)) } = checked;
  const shapes = cells.flatMap((cell) => (cell ? [cell.height / cell.width] : []));
  const shape = Math.min(1.5, Math.max(0.3, ...shapes));
  const cellWidth = Math.min(CELL_WIDTH, 2400 / Math.max(columns, cells.length / columns));
  return new Figure({ kind: 'grid', columns, cells: cells.map((cell) => cell?.chart ?? null) }, checked, {
    width: columns * cellWidth + 2 * MARGIN,
    height:
      Math.ceil(cells.length / columns) * (cellWidth * shape + 16) +
      2 * MARGIN +
      (checked.title ? TITLE_HEIGHT : 0),
  });
}
