// Reference code for the statistics of an image.
import type { Picture } from './picture.js';

export function minMaxLoc({ width, pixels }: Picture): Record<string, unknown> {
  const results: Record<string, unknown> = {};
  for (const side of ['min', 'max'] as const) {
    const value = pixels.reduce((a, b) => Math[side](a, b));
    const locations = pixels.flatMap((pixel, index) =>
      pixel === value ? [{ x: index % width, y: Math.floor(index / width) }] : [],
    );
    Object.assign(results, {
      [`${side}Value`]: value,
      [`${side}Locations`]: locations,
      [`${side}Count`]: locations.length,
    });
  }
  return results;
}

export function meanStdDev({ pixels }: Picture): { mean: number; stdDev: number } {
  const mean = pixels.reduce((a, b) => a + b) / pixels.length;
  return {
    mean,
    stdDev: Math.sqrt(pixels.reduce((sum, value) => sum + (value - mean) ** 2, 0) / pixels.length),
  };
}
