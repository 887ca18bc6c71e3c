// Items with a position, sorted into square cells so that those near a point or a circle are quick to find.

import type { Size } from '../../../shape/rectangle.js';

export class Buckets<Item> {
  readonly #cells: (Item[] | undefined)[];
  readonly #columns: number;
  readonly #rows: number;

  /** What lies outside `area` goes to the nearest cell. */
  constructor(
    area: Size,
    readonly side: number,
  ) {
    [this.#columns, this.#rows] = [area.width, area.height].map((length) => Math.ceil(length / side));
    this.#cells = new Array(this.#columns * this.#rows).fill(undefined);
  }

  add(x: number, y: number, item: Item): void {
    const index = this.#indexOf(y, this.#rows) * this.#columns + this.#indexOf(x, this.#columns);
    this.#cells[index] ??= [];
    this.#cells[index].push(item);
  }

  /** The cells that may hold items from `least` to `most` away from a position. */
  around(x: number, y: number, least: number, most: number): Item[][] {
    const { side } = this;
    const cells: Item[][] = [];
    const [left, right] = [this.#indexOf(x - most, this.#columns), this.#indexOf(x + most, this.#columns)];
    for (let row = this.#indexOf(y - most, this.#rows); row <= this.#indexOf(y + most, this.#rows); row++)
      for (let column = left; column <= right; column++) {
        const cell = this.#cells[row * this.#columns + column];
        if (!cell) continue;
        const distance = Math.sqrt(((column + 0.5) * side - x) ** 2 + ((row + 0.5) * side - y) ** 2);
        if (least <= 0 || Math.abs(2 * distance - least - most) < most - least + 1.5 * side) cells.push(cell);
      }
    return cells;
  }

  #indexOf(coordinate: number, count: number): number {
    return Math.min(Math.max(Math.floor(coordinate / this.side), 0), count - 1);
  }
}
