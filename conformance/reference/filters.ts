// Reference code for OpenVX's neighbourhood filters.
import { type Border, generate, type Picture, pixelAt, store } from './picture.js';

function filter(
  input: Picture,
  border: Border,
  format: Picture['format'],
  reduce: (window: number[]) => number,
  columns = 3,
  rows = 3,
): Picture {
  const window = new Array<number>(columns * rows).fill(0);
  return generate(input, format, (x, y) => {
    for (let row = 0; row < rows; row++) {
      for (let column = 0; column < columns; column++)
        window[row * columns + column] = pixelAt(
          input,
          x + column - (columns >> 1),
          y + row - (rows >> 1),
          border,
        );
    }
    return reduce(window);
  });
}

const weigh = (window: number[], weights: readonly number[]): number =>
  window.reduce((sum, value, index) => sum + value * weights[index], 0);

export const box3x3 = (input: Picture, border: Border): Picture =>
  filter(input, border, 'U8', (window) => Math.floor(window.reduce((a, b) => a + b) / 9));

export const gaussian3x3 = (input: Picture, border: Border): Picture =>
  filter(input, border, 'U8', (window) => Math.floor(weigh(window, [1, 2, 1, 2, 4, 2, 1, 2, 1]) / 16));

export const median3x3 = (input: Picture, border: Border): Picture =>
  filter(input, border, input.format, (window) => window.sort((a, b) => a - b)[4]);
export const erode3x3 = (input: Picture, border: Border): Picture =>
  filter(input, border, input.format, (window) => Math.min(...window));
export const dilate3x3 = (input: Picture, border: Border): Picture =>
  filter(input, border, input.format, (window) => Math.max(...window));

export const sobel3x3 = (input: Picture, border: Border): { gradientX: Picture; gradientY: Picture } => ({
  gradientX: filter(input, border, 'S16', (window) => weigh(window, [-1, 0, 1, -2, 0, 2, -1, 0, 1])),
  gradientY: filter(input, border, 'S16', (window) => weigh(window, [-1, -2, -1, 0, 0, 0, 1, 2, 1])),
});

export function convolve(
  input: Picture,
  {
    columns,
    rows,
    coefficients,
    scale,
  }: { columns: number; rows: number; coefficients: readonly number[]; scale: number },
  border: Border,
  format: Picture['format'],
): Picture {
  const flipped = coefficients.toReversed();
  return filter(
    input,
    border,
    format,
    (window) => store(Math.trunc(weigh(window, flipped) / scale), format, 'saturate'),
    columns,
    rows,
  );
}

export function nonLinearFilter(
  input: Picture,
  choice: 'median' | 'min' | 'max',
  { columns, rows, value }: { columns: number; rows: number; value: readonly number[] },
  border: Border,
  origin = { x: columns >> 1, y: rows >> 1 },
): Picture {
  return generate(input, input.format, (x, y) => {
    const under = value.map((_, at) =>
      pixelAt(input, x + (at % columns) - origin.x, y + Math.floor(at / columns) - origin.y, border),
    );
    const kept = under.filter((_, at) => value[at] !== 0).sort((a, b) => a - b);
    return kept[{ min: 0, median: kept.length >> 1, max: kept.length - 1 }[choice]];
  });
}
