// Draws very many marks as a bitmap of their density.
import { channelsOf } from '../colors.js';
import { type BitmapShape, type Box, blankBitmap } from '../shapes.js';

type Size = Pick<Box, 'width' | 'height'>;

/** Counts how often each pixel is hit, for more marks than are worth drawing one by one. */
export class Density {
  readonly #width: number;
  readonly #height: number;
  readonly #hits: Uint32Array;

  constructor({ width, height }: Size) {
    this.#width = Math.ceil(width);
    this.#height = Math.ceil(height);
    this.#hits = new Uint32Array(this.#width * this.#height);
  }

  /** Two pixels wide, so that a lone point can be seen. */
  dot(x: number, y: number): void {
    for (let corner = 0; corner < 4; corner++) this.#hit(x - 0.5 + (corner & 1), y - 0.5 + (corner >> 1));
  }

  line(x: number, y: number, toX: number, toY: number): void {
    const [across, down] = [toX - x, toY - y];
    // Only the part inside is walked, however far away the ends are.
    const [left, right] = across ? [-x / across, (this.#width - x) / across] : [0, 1];
    const [top, bottom] = down ? [-y / down, (this.#height - y) / down] : [0, 1];
    const start = Math.max(0, Math.min(left, right), Math.min(top, bottom));
    const end = Math.min(1, Math.max(left, right), Math.max(top, bottom));
    if (!(start <= end)) return;
    const length = Math.max(Math.abs(across), Math.abs(down)) * (end - start);
    const steps = Math.min(Math.ceil(length) || 1, this.#width + this.#height);
    for (let step = 0; step < steps; step++) {
      const part = start + ((end - start) * step) / steps;
      this.#hit(x + across * part, y + down * part);
    }
  }

  /** Pixels that were hit more often are more opaque, and then darker. */
  toShape(color: string): BitmapShape {
    const [width, height, hits] = [this.#width, this.#height, this.#hits];
    const bitmap = blankBitmap(width, height);
    const channels = channelsOf(color);
    const most = Math.log(hits.reduce((a, b) => Math.max(a, b), 2));
    hits.forEach((count, pixel) => {
      if (count === 0) return;
      const weight = Math.log(count) / most;
      for (let channel = 0; channel < 3; channel++)
        bitmap.data[pixel * 4 + channel] = channels[channel] * (1 - 0.6 * weight ** 3);
      bitmap.data[pixel * 4 + 3] = 110 + 200 * weight;
    });
    return { kind: 'bitmap', bitmap, box: { x: 0, y: 0, width, height }, isSmooth: true };
  }

  #hit(x: number, y: number): void {
    if (x >= 0 && y >= 0 && x < this.#width && y < this.#height)
      this.#hits[(y | 0) * this.#width + (x | 0)]++;
  }
}
