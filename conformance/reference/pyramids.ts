// Reference code for image pyramids.
import { scaleImage } from './geometry.js';
import { type Border, generate, type Picture, pixelAt, store } from './picture.js';

const WEIGHTS: Record<number, number[]> = { 1: [1], 3: [1, 2, 1], 5: [1, 4, 6, 4, 1] };

/** The weighted mean of what `pixel` gives for each offset from the middle. */
function gaussian(size: number, pixel: (dx: number, dy: number) => number): number {
  let total = 0;
  for (const [row, down] of WEIGHTS[size].entries())
    for (const [column, across] of WEIGHTS[size].entries())
      total += down * across * pixel(column - (size >> 1), row - (size >> 1));
  return total / 4 ** (size - 1);
}

export const halfScaleGaussian = (input: Picture, size: number, border: Border): Picture =>
  generate(
    { ...input, width: Math.ceil(input.width / 2), height: Math.ceil(input.height / 2) },
    input.format,
    (x, y) => {
      const mean = gaussian(size, (dx, dy) => pixelAt(input, 2 * x + dx, 2 * y + dy, border));
      return input.format === 'U1' ? Number(mean > 0.5) : Math.floor(mean);
    },
  );

/** The level of this size that follows `input`. */
export function nextLevel(input: Picture, size: Picture, scale: number, border: Border): Picture {
  if (scale === 0.5) return halfScaleGaussian(input, 5, border);
  const blurred = generate(input, 'U8', (x, y) =>
    Math.floor(gaussian(5, (dx, dy) => pixelAt(input, x + dx, y + dy, border))),
  );
  return scaleImage(blurred, size, 'nearest', border);
}

function upsampled(small: Picture, x: number, y: number): number {
  const spread = (dx: number, dy: number): number =>
    (x + dx) % 2 || (y + dy) % 2 ? 0 : pixelAt(small, (x + dx) / 2, (y + dy) / 2, 'replicate');
  return 4 * Math.trunc(gaussian(5, spread));
}

export function laplacianPyramid(input: Picture, levels: number): { laplacian: Picture[]; output: Picture } {
  if (levels === 0) return { laplacian: [], output: input };
  const small = halfScaleGaussian(input, 5, 'replicate');
  const detail = generate(input, 'S16', (x, y, at) =>
    store(input.pixels[at] - upsampled(small, x, y), 'S16', 'saturate'),
  );
  const { laplacian, output } = laplacianPyramid(small, levels - 1);
  return { laplacian: [detail, ...laplacian], output };
}
