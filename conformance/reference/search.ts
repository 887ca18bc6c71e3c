// Template matching and the Hough transform for lines, by their definitions.

import { dot, total } from './numbers.js';
import { generate, type Picture, splitChannels } from './picture.js';

export type Method = 'zncc' | 'ncc' | 'ssd';

export function templateScores(input: Picture, template: Picture, method: Method, mask?: Picture): Picture {
  const [images, templates] = [input, template].map(splitChannels);
  const counted = Array.from({ length: template.width * template.height }, (_, at) => at).filter(
    (at) => !mask || mask.pixels[at],
  );
  /** The counted values of a window, channel after channel. */
  const valuesAt = (channels: Picture[], x: number, y: number): number[] =>
    channels.slice(0, Math.min(images.length, templates.length)).flatMap(({ pixels, width }) => {
      const values = counted
        .map((at) => pixels[(y + Math.floor(at / template.width)) * width + x + (at % template.width)])
        .map((value) => (Number.isFinite(value) ? value : 0));
      const mean = method === 'zncc' ? total(values) / values.length : 0;
      return values.map((value) => value - mean);
    });
  const wanted = valuesAt(templates, 0, 0);
  const size = { width: input.width - template.width + 1, height: input.height - template.height + 1 };
  return generate({ ...input, ...size }, 'F32', (x, y) => {
    const found = valuesAt(images, x, y);
    if (method === 'ssd') return total(found.map((value, at) => (value - wanted[at]) ** 2));
    const lengths = Math.sqrt(dot(found, found) * dot(wanted, wanted));
    return lengths === 0 ? 0 : dot(found, wanted) / lengths;
  });
}

/** The best windows, each of which overlaps no better one. */
export function bestMatches(
  scores: Picture,
  template: Picture,
  method: Method,
  count: number,
): { x: number; y: number; score: number }[] {
  const windows = scores.pixels.map((score, at) => ({
    x: at % scores.width,
    y: Math.floor(at / scores.width),
    score,
  }));
  const matches: typeof windows = [];
  for (const window of windows.sort((a, b) => (method === 'ssd' ? a.score - b.score : b.score - a.score))) {
    const isFree = matches.every(
      ({ x, y }) => Math.abs(x - window.x) >= template.width || Math.abs(y - window.y) >= template.height,
    );
    if (isFree && matches.length < count) matches.push(window);
  }
  return matches;
}

/** The peaks of the votes, by OpenCV's conventions: floats of 32 bits, its cells and its rule for ties. */
export function houghLines(
  edges: Picture,
  rho: number,
  theta: number,
  threshold: number,
): { rho: number; theta: number; votes: number }[] {
  const { fround } = Math;
  const nearest = (value: number): number =>
    Math.abs(value % 1) === 0.5 ? 2 * Math.round(value / 2) : Math.round(value);
  const cells = nearest((2 * (edges.width + edges.height) + 1) / rho);
  const rows: Map<number, number>[] = [];
  for (let angle = 0; rows.length < nearest(Math.PI / theta); angle = fround(angle + fround(theta))) {
    const [cosine, sine] = [Math.cos(angle), Math.sin(angle)].map((part) =>
      fround(part * fround(1 / fround(rho))),
    );
    const row = new Map<number, number>();
    for (const [at, pixel] of edges.pixels.entries()) {
      const cell =
        nearest(fround(fround((at % edges.width) * cosine) + fround(Math.floor(at / edges.width) * sine))) +
        0;
      if (pixel) row.set(cell, (row.get(cell) ?? 0) + 1);
    }
    rows.push(row);
  }
  const votesAt = (angle: number, cell: number): number => rows[angle]?.get(cell) ?? 0;
  const lines = rows.flatMap((row, angle) =>
    [...row]
      .filter(
        ([cell, votes]) => votes > Math.max(threshold, votesAt(angle, cell - 1), votesAt(angle - 1, cell)),
      )
      .filter(([cell, votes]) => votes >= Math.max(votesAt(angle, cell + 1), votesAt(angle + 1, cell)))
      .map(([cell, votes]) => ({ rho: (cell - (cells % 2 ? 0 : 0.5)) * rho, theta: angle * theta, votes })),
  );
  return lines.sort((a, b) => b.votes - a.votes || a.theta - b.theta || a.rho - b.rho);
}
