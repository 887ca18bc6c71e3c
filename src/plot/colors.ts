// The colours of series and overlays, and the colour maps.
import {
  interpolateInferno,
  interpolateRdBu,
  interpolateTurbo,
  interpolateViridis,
} from 'd3-scale-chromatic';
import type { ColorMap, ColorScale } from './chart.js';

export const SERIES_COLORS = [
  '#2563eb',
  '#ea580c',
  '#059669',
  '#c026d3',
  '#ca8a04',
  '#0891b2',
  '#dc2626',
  '#64748b',
];
/** Bright enough to stand out on a photograph. */
export const OVERLAY_COLORS = ['#3dff8b', '#ffd60a', '#ff5c8a', '#38d6ff', '#ff9f1c', '#c792ff'];

const SHADES: Record<ColorMap, (part: number) => string> = {
  gray: (part) => `rgb(${new Array(3).fill(Math.round(part * 255))})`,
  viridis: interpolateViridis,
  inferno: interpolateInferno,
  turbo: interpolateTurbo,
  diverging: (part) => interpolateRdBu(1 - part),
};

/** The red, green and blue of `#rgb`, `#rrggbb` or `rgb(r, g, b)`. */
export function channelsOf(color: string): number[] {
  if (color.startsWith('rgb')) return color.slice(4, -1).split(',').map(Number);
  const digits = color.length === 4 ? color.replace(/\w/g, '$&$&') : color;
  return [1, 3, 5].map((at) => Number.parseInt(digits.slice(at, at + 2), 16));
}

const tables = new Map<ColorMap, Uint8Array>();

/** 256 colours, three bytes each. */
export function colorTable(map: ColorMap): Uint8Array {
  const table =
    tables.get(map) ??
    Uint8Array.from(Array.from({ length: 256 }, (_, shade) => channelsOf(SHADES[map](shade / 255))).flat());
  tables.set(map, table);
  return table;
}

/** A function from a value to its shade, 0 to 255. */
export function shader({ range: [low, high] }: Pick<ColorScale, 'range'>): (value: number) => number {
  const gain = 255 / (high - low);
  return (value) => Math.max(0, Math.min(Math.round((value - low) * gain), 255));
}
