// Reference code for the detectors' gradients and Gaussian windows.
import { type Border, generate, type Picture, pixelAt } from '../picture.js';

const SOBEL: Record<number, { slope: number[]; blur: number[] }> = {
  3: { slope: [-1, 0, 1], blur: [1, 2, 1] },
  5: { slope: [-1, -2, 0, 2, 1], blur: [1, 4, 6, 4, 1] },
  7: { slope: [-1, -4, -5, 0, 5, 4, 1], blur: [1, 6, 15, 20, 15, 6, 1] },
};

/** The sum over a window whose weights are the products of `across` and `down`. */
export function weigh(input: Picture, across: number[], down: number[], border: Border): Picture {
  return generate(input, 'F32', (x, y) => {
    let total = 0;
    for (let row = 0; row < down.length; row++) {
      for (let column = 0; column < across.length; column++) {
        const pixel = pixelAt(input, x + column - (across.length >> 1), y + row - (down.length >> 1), border);
        total += across[column] * down[row] * pixel;
      }
    }
    return total;
  });
}

export function sobel(input: Picture, size: number, border: Border): Picture[] {
  const { slope, blur } = SOBEL[size];
  return [weigh(input, slope, blur, border), weigh(input, blur, slope, border)];
}

export function bell(width: number, sigma: number): number[] {
  const heights = Array.from({ length: width }, (_, at) =>
    Math.exp(-0.5 * ((at - (width - 1) / 2) / sigma) ** 2),
  );
  return heights.map((height) => height / heights.reduce((a, b) => a + b));
}

export function dog(input: Picture, radius1: number, radius2: number): number[] {
  const [first, second] = [2 * radius1 + 1, 2 * radius2 + 1].map(
    (width) => weigh(input, bell(width, width / 4), bell(width, width / 4), { constant: 0 }).pixels,
  );
  return first.map((value, index) => value - second[index]);
}
