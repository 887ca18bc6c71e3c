// The median filter and CLAHE, by their definitions.

import { type Border, generate, joinChannels, type Picture, pixelAt, splitChannels } from './picture.js';

interface Sides {
  readonly width: number;
  readonly height: number;
}

export function medianBlur(input: Picture, window: Sides, border: Border): Picture {
  const [reachX, reachY] = [(window.width - 1) / 2, (window.height - 1) / 2];
  const values = new Float64Array(window.width * window.height);
  const channels = splitChannels(input).map((channel) =>
    generate(channel, channel.format, (x, y) => {
      let count = 0;
      for (let dy = -reachY; dy <= reachY; dy++)
        for (let dx = -reachX; dx <= reachX; dx++) {
          const value = pixelAt(channel, x + dx, y + dy, border);
          values[count++] = Number.isNaN(value) ? Infinity : value;
        }
      return values.sort()[(count - 1) / 2];
    }),
  );
  return joinChannels(channels, input.format);
}

function equalizingTable(pixels: readonly number[], levels: number, clipLimit: number): Float64Array {
  const counts = new Float64Array(levels);
  for (const pixel of pixels) counts[pixel]++;
  const limit = clipLimit > 0 ? Math.max(1, Math.floor((clipLimit * pixels.length) / levels)) : Infinity;
  const excess = counts.reduce((sum, count) => sum + Math.max(0, count - limit), 0);
  const clipped = counts.map((count) => Math.min(count, limit) + Math.floor(excess / levels));
  const rest = excess % levels;
  for (let index = 0; index < rest; index++) clipped[index * Math.floor(levels / rest)]++;
  let total = 0;
  return clipped.map((count) => {
    total += count;
    return Math.round((total * (levels - 1)) / pixels.length);
  });
}

export function clahe(input: Picture, grid: Sides, clipLimit: number): Picture {
  const fits = input.width % grid.width === 0 && input.height % grid.height === 0;
  const width = Math.floor(input.width / grid.width) + (fits ? 0 : 1);
  const height = Math.floor(input.height / grid.height) + (fits ? 0 : 1);
  const tables = Array.from({ length: grid.width * grid.height }, (_, tile) => {
    const [left, top] = [(tile % grid.width) * width, Math.floor(tile / grid.width) * height];
    const { pixels } = generate({ ...input, width, height }, input.format, (x, y) =>
      pixelAt(input, left + x, top + y, 'mirror'),
    );
    return equalizingTable(pixels, input.format === 'U8' ? 256 : 65_536, clipLimit);
  });
  return generate(input, input.format, (x, y, index) => {
    const [u, v] = [x / width - 0.5, y / height - 0.5];
    const clamp = (tile: number, count: number): number => Math.max(0, Math.min(count - 1, tile));
    let level = 0;
    for (const row of [Math.floor(v), Math.floor(v) + 1])
      for (const column of [Math.floor(u), Math.floor(u) + 1]) {
        const table = tables[clamp(row, grid.height) * grid.width + clamp(column, grid.width)];
        level += table[input.pixels[index]] * (1 - Math.abs(u - column)) * (1 - Math.abs(v - row));
      }
    return Math.round(level);
  });
}
