// A grid of square cells over an image, for finding what lies near a point or a circle.

import type { Size } from '../../../shape/rectangle.js';

export class Grid {
  readonly cellCount: number;
  readonly #columns: number;
  readonly #rows: number;

  constructor(
    area: Size,
    readonly side: number,
  ) {
    [this.#columns, this.#rows] = [area.width, area.height].map((length) => Math.ceil(length / side));
    this.cellCount = this.#columns * this.#rows;
  }

  /** The index of the cell at these coordinates, or of the nearest if they lie outside. */
  cellAt(x: number, y: number): number {
    return this.#indexOf(y, this.#rows) * this.#columns + this.#indexOf(x, this.#columns);
  }

  /** The cells that may hold points from `least` to `most` away from (x, y). */
  cellsAround(x: number, y: number, least: number, most: number): number[] {
    const { side } = this;
    const cells: number[] = [];
    const inner = least > 0.75 * side ? (least - 0.75 * side) ** 2 : -1;
    const outer = least > 0 ? (most + 0.75 * side) ** 2 : Infinity;
    const left = this.#indexOf(x - most, this.#columns);
    const right = this.#indexOf(x + most, this.#columns);
    const bottom = this.#indexOf(y + most, this.#rows);
    for (let row = this.#indexOf(y - most, this.#rows); row <= bottom; row++) {
      const dy = (row + 0.5) * side - y;
      for (let column = left; column <= right; column++) {
        const dx = (column + 0.5) * side - x;
        const square = dx * dx + dy * dy;
        if (square > inner && square < outer) cells.push(row * this.#columns + column);
      }
    }
    return cells;
  }

  #indexOf(coordinate: number, count: number): number {
    return Math.min(Math.max(Math.floor(coordinate / this.side), 0), count - 1) | 0;
  }
}
