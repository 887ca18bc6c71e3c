// Finds how much of each pixel one shape covers. Its parts go into one mask, so that a translucent shape is
// no darker where they overlap. Every loop is clipped to the image, and a NaN makes it empty.
import type { Point } from '../../shape/rectangle.js';

export const FULL = 255;
/** Moves a pixel's centre off the edges of shapes, so that a line of even width takes that many pixels. */
const NUDGE = 1e-6;

export class Coverage {
  readonly mask: Uint8Array;
  /** For each row, the first column that is covered and the one after the last. */
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  top: number;
  bottom = 0;
  /** Whether a pixel gets the share of it that is covered, and not all or nothing by its centre. */
  isSmooth = false;
  /** Takes the covered boxes in place of the mask, for a shape that is opaque and has hard edges. */
  onBox: ((x: number, y: number, width: number, height: number) => void) | undefined;
  /** The pixels that have been looked at. */
  work = 0;

  constructor(
    readonly width: number,
    readonly height: number,
  ) {
    this.mask = new Uint8Array(width * height);
    this.starts = new Int32Array(height).fill(width);
    this.ends = new Int32Array(height);
    this.top = height;
  }

  /** Empties row `y`. The caller resets `top` and `bottom` once it has emptied all. */
  clearRow(y: number): void {
    this.mask.fill(0, y * this.width + this.starts[y], y * this.width + this.ends[y]);
    this.starts[y] = this.width;
    this.ends[y] = 0;
  }

  /** A line with round ends. */
  line(from: Point, to: Point, width: number): void {
    if (width <= 1 && !this.isSmooth) {
      if (width > 0) this.#thinLine(from, to);
      return;
    }
    const [dx, dy] = [to.x - from.x, to.y - from.y];
    const [radius, reach, squared] = [width / 2, width / 2 + 0.5, dx * dx + dy * dy];
    const distance = (x: number, y: number): number => {
      const u = x - from.x;
      const v = y - from.y;
      const along = squared > 0 ? Math.min(1, Math.max(0, (u * dx + v * dy) / squared)) : 0;
      return Math.sqrt((u - along * dx) ** 2 + (v - along * dy) ** 2);
    };
    this.#eachRow(Math.min(from.y, to.y) - reach, Math.max(from.y, to.y) + reach, (y) => {
      const xAt = (row: number, level: number): number =>
        from.x + dx * (dy === 0 ? level : Math.min(1, Math.max(0, (row - from.y) / dy)));
      const [a, b] = [xAt(y - reach, 0), xAt(y + reach, 1)];
      this.#shade(y, Math.min(a, b) - reach, Math.max(a, b) + reach, distance, -radius, radius);
    });
  }

  /** The points from `inner` to `outer` away from the centre. */
  ring(center: Point, inner: number, outer: number): void {
    const distance = (x: number, y: number): number => Math.sqrt((x - center.x) ** 2 + (y - center.y) ** 2);
    this.#eachRow(center.y - outer - 0.5, center.y + outer + 0.5, (y) => {
      const half = (radius: number): number =>
        Math.sqrt(Math.max(0, Math.max(0, radius) ** 2 - (y - center.y) ** 2));
      // Up to `near`, a disc is full and a ring is empty.
      const [near, far] = [half((inner > 0 ? inner : outer) - 1), half(outer + 1)];
      const least = inner > 0 ? inner : -outer;
      this.#shade(y, center.x - far, center.x - near, distance, least, outer);
      this.#shade(y, center.x + near, center.x + far, distance, least, outer);
      if (inner <= 0 && near > 0) this.#span(y, center.x - near, center.x + near);
    });
  }

  /** The area between these edges. */
  box(left: number, top: number, right: number, bottom: number): void {
    if (this.onBox) {
      const [x, y] = [Math.max(0, Math.ceil(left - NUDGE)), Math.max(0, Math.ceil(top - NUDGE))];
      const width = Math.min(this.width, Math.floor(right - NUDGE) + 1) - x;
      const height = Math.min(this.height, Math.floor(bottom - NUDGE) + 1) - y;
      if (!(width > 0 && height > 0)) return;
      this.work += width * height;
      this.onBox(x, y, width, height);
      return;
    }
    if (!this.isSmooth) {
      this.#eachRow(top - NUDGE, bottom - NUDGE, (y) => this.#span(y, left - NUDGE, right - NUDGE));
      return;
    }
    const share = (index: number, start: number, end: number): number =>
      Math.max(0, Math.min(end, index + 0.5) - Math.max(start, index - 0.5));
    const [first, last] = [Math.round(left), Math.round(right)];
    this.#eachRow(top - 0.5, bottom + 0.5, (y) => {
      const down = share(y, top, bottom);
      this.#put(first, y, down * share(first, left, right));
      this.#put(last, y, down * share(last, left, right));
      this.#span(y, first + 1, last - 1, down);
    });
  }

  /** The pixels whose centres lie inside an odd number of the closed `outlines`. */
  inside(outlines: readonly (readonly Point[])[]): void {
    const crossings = new Map<number, number[]>();
    for (const points of outlines) {
      points.forEach((a, index) => {
        const b = points[(index + 1) % points.length];
        this.#eachRow(Math.min(a.y, b.y), Math.max(a.y, b.y), (y) => {
          if (a.y > y === b.y > y) return;
          const x = a.x + ((y - a.y) / (b.y - a.y)) * (b.x - a.x);
          if (!crossings.get(y)?.push(x)) crossings.set(y, [x]);
        });
      });
    }
    for (const [y, columns] of crossings) {
      columns.sort((a, b) => a - b);
      for (let at = 0; at + 1 < columns.length; at += 2) this.#span(y, columns[at], columns[at + 1]);
    }
  }

  /** One pixel for each step along the longer axis. */
  #thinLine(from: Point, to: Point): void {
    const isSteep = Math.abs(to.y - from.y) > Math.abs(to.x - from.x);
    const [major, minor] = isSteep ? (['y', 'x'] as const) : (['x', 'y'] as const);
    const slope = to[major] === from[major] ? 0 : (to[minor] - from[minor]) / (to[major] - from[major]);
    const last = Math.min(
      (isSteep ? this.height : this.width) - 1,
      Math.round(Math.max(from[major], to[major])),
    );
    for (let step = Math.max(0, Math.round(Math.min(from[major], to[major]))); step <= last; step++) {
      const across = Math.round(from[minor] + (step - from[major]) * slope);
      this.#put(isSteep ? across : step, isSteep ? step : across, 1);
    }
  }

  #eachRow(top: number, bottom: number, visit: (y: number) => void): void {
    const last = Math.min(this.height - 1, Math.floor(bottom));
    for (let y = Math.max(0, Math.ceil(top)); y <= last; y++) visit(y);
  }

  /** Covers the pixels of a stretch of a row as far as their `distance` lies from `least` to `most`. */
  #shade(
    y: number,
    left: number,
    right: number,
    distance: (x: number, y: number) => number,
    least: number,
    most: number,
  ): void {
    const last = Math.min(this.width - 1, Math.floor(right));
    for (let x = Math.max(0, Math.ceil(left)); x <= last; x++) {
      const away = this.isSmooth ? distance(x, y) : distance(x + NUDGE, y + 2 * NUDGE);
      this.#put(
        x,
        y,
        this.isSmooth
          ? Math.min(most, away + 0.5) - Math.max(least, away - 0.5)
          : Number(away >= least && away < most),
      );
    }
  }

  #span(y: number, left: number, right: number, share = 1): void {
    const start = Math.max(0, Math.ceil(left));
    const end = Math.min(this.width, Math.floor(right) + 1);
    if (!(start < end)) return;
    this.work += end - start;
    if (this.onBox) this.onBox(start, y, end - start, 1);
    else if (share < 1) for (let x = start; x < end; x++) this.#put(x, y, share);
    else {
      this.mask.fill(FULL, y * this.width + start, y * this.width + end);
      this.#extend(y, start, end);
    }
  }

  #put(x: number, y: number, share: number): void {
    this.work++;
    if (!(share > 0 && x >= 0 && x < this.width && y >= 0 && y < this.height)) return;
    if (this.onBox) this.onBox(x, y, 1, 1);
    else {
      const at = y * this.width + x;
      this.mask[at] = Math.max(this.mask[at], Math.round(FULL * Math.min(1, share)));
      this.#extend(y, x, x + 1);
    }
  }

  #extend(y: number, start: number, end: number): void {
    if (start < this.starts[y]) this.starts[y] = start;
    if (end > this.ends[y]) this.ends[y] = end;
    if (y < this.top) this.top = y;
    if (y >= this.bottom) this.bottom = y + 1;
  }
}
