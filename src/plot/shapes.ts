// What a chart is laid out into, and what the SVG and canvas outputs draw.

export interface Box {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

/** RGBA bytes. */
export interface Bitmap {
  readonly width: number;
  readonly height: number;
  readonly data: Uint8ClampedArray<ArrayBuffer>;
}

export interface PathShape {
  readonly kind: 'path';
  /** In the syntax of SVG. */
  readonly path: string;
  readonly fill?: string;
  readonly stroke?: string;
  readonly width?: number;
  readonly opacity?: number;
  readonly isDashed?: boolean;
}

export interface TextStyle {
  readonly size?: number;
  readonly color?: string;
  readonly anchor?: 'start' | 'middle' | 'end';
  readonly isBold?: boolean;
  /** Whether it reads upwards. */
  readonly isUpright?: boolean;
}

export interface TextShape extends Required<TextStyle> {
  readonly kind: 'text';
  readonly text: string;
  readonly x: number;
  /** Half-way up a capital letter. */
  readonly y: number;
}

export interface BitmapShape {
  readonly kind: 'bitmap';
  readonly bitmap: Bitmap;
  readonly box: Box;
  readonly isSmooth: boolean;
}

/** Shapes that are scaled, moved to the corner of `box`, and cut off at its edges. */
export interface GroupShape {
  readonly kind: 'group';
  readonly shapes: readonly Shape[];
  readonly box: Box;
  readonly scale: number;
}

export type Shape = PathShape | TextShape | BitmapShape | GroupShape;

export const FONT = 'Helvetica, Arial, Liberation Sans, sans-serif';
export const INK = { text: '#1c2430', faint: '#5b6675', axis: '#9aa4b2', grid: '#e6e9ee', paper: '#ffffff' };
export const DASHES = [4, 3];
/** From the middle of a capital letter to its baseline, as a part of the font's size. */
export const BASELINE = 0.35;

/** Rounds and clamps a coordinate for a path. Rasterisers overflow on those far outside the figure. */
export const round = (value: number): number => Math.round(Math.max(-1e6, Math.min(value, 1e6)) * 100) / 100;

export const polyline = (points: readonly (readonly number[])[]): string =>
  points.map(([x, y], index) => `${index ? 'L' : 'M'}${round(x)} ${round(y)}`).join('');

export function rectangle({ x, y, width, height }: Box, radius = 0): string {
  const arc = (right: number, down: number): string =>
    radius ? `a${radius} ${radius} 0 0 1 ${right * radius} ${down * radius}` : '';
  const [across, along] = [width, height].map((side) => round(side - 2 * radius));
  return `M${round(x + radius)} ${round(y)}h${across}${arc(1, 1)}v${along}${arc(-1, 1)}h${-across}${arc(-1, -1)}v${-along}${arc(1, -1)}Z`;
}

export function circle(x: number, y: number, radius: number): string {
  const size = round(radius);
  const half = (direction: number): string => `a${size} ${size} 0 1 0 ${2 * direction * size} 0`;
  return `M${round(x - size)} ${round(y)}${half(1)}${half(-1)}Z`;
}

/** The two barbs of an arrow that comes from `from` and ends at `to`. */
export function arrowHead(
  [fromX, fromY]: readonly number[],
  [x, y]: readonly number[],
  size: number,
): string {
  const angle = Math.atan2(y - fromY, x - fromX);
  const barb = (turn: number): number[] => [
    x - size * Math.cos(angle + turn),
    y - size * Math.sin(angle + turn),
  ];
  return polyline([barb(0.45), [x, y], barb(-0.45)]);
}

export const inset = (box: Box, top: number, right = top, bottom = top, left = right): Box => ({
  x: box.x + left,
  y: box.y + top,
  width: Math.max(1, box.width - left - right),
  height: Math.max(1, box.height - top - bottom),
});

/** The largest box of the proportions of `size` in the middle of `box`. */
export function contain(size: Pick<Box, 'width' | 'height'>, box: Box): Box {
  const scale = Math.min(box.width / size.width, box.height / size.height);
  const [width, height] = [size.width * scale, size.height * scale];
  const [x, y] = [box.x + (box.width - width) / 2, box.y + (box.height - height) / 2].map(Math.floor);
  return { x, y, width, height };
}

function letterWidth(letter: string): number {
  if (/[ijlt.,:;'|!() ·]/.test(letter)) return 0.3;
  if (/[mwMW@%]/.test(letter)) return 0.88;
  return letter >= '\u2e80' ? 1 : /[A-Z]/.test(letter) ? 0.7 : 0.57;
}

/** An estimate, so that a figure is laid out alike wherever it is drawn. */
export const textWidth = (words: string, size = 12): number =>
  [...words].reduce((sum, letter) => sum + letterWidth(letter), 0) * size;

/** One line that XML can hold. */
export const printable = (words: string): string =>
  words.replace(/\s+/g, ' ').replace(/[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu, '\uFFFD');

/** `words`, cut short with an ellipsis if they are wider than `maxWidth`. */
export function shorten(words: string, maxWidth: number, size = 12): string {
  let kept = '';
  let left = maxWidth / size;
  for (const letter of words) {
    left -= letterWidth(letter);
    if (left < 0) return `${[...kept].slice(0, -1).join('')}…`;
    kept += letter;
  }
  return kept;
}

export const text = (words: string, x: number, y: number, style: TextStyle = {}): TextShape => ({
  kind: 'text',
  text: printable(words),
  x: round(x),
  y: round(y),
  size: 12,
  color: INK.text,
  anchor: 'middle',
  isBold: false,
  isUpright: false,
  ...style,
});

export const blankBitmap = (width: number, height: number): Bitmap => ({
  width,
  height,
  data: new Uint8ClampedArray(width * height * 4),
});
