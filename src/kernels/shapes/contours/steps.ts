// The rule by which a border is followed from pixel to pixel (Suzuki and Abe, 1985), as a table.

/** The steps to the eight neighbours, anticlockwise from the east. */
export const STEP_X = Int8Array.of(1, 1, 0, -1, -1, -1, 0, 1);
export const STEP_Y = Int8Array.of(0, -1, -1, -1, 0, 1, 1, 1);
export const EAST = 0;
export const WEST = 4;

/** Flags beside a direction: the border runs along that side of the pixel. */
export const ON_EAST_SIDE = 8;
export const ON_WEST_SIDE = 16;

/** A window is the 3×3 pixels round one, as nine bits in row order. */
export const WINDOWS = 512;
export const LONE_PIXEL = 1 << 4;

const hasNeighbour = (window: number, direction: number): boolean =>
  ((window >> (4 + 3 * STEP_Y[direction] + STEP_X[direction])) & 1) === 1;

/** The first neighbour that is set, clockwise from `direction`: the pixel that a border which starts here ends with. */
export function lastNeighbour(window: number, direction: number): number {
  let found = (direction + 7) & 7;
  while (found !== direction && !hasNeighbour(window, found)) found = (found + 7) & 7;
  return found;
}

/** The first neighbour that is set, anticlockwise from the one that the border came from, and the sides that it passes. */
function nextStep(window: number, back: number): number {
  let sides = 0;
  for (let direction = (back + 1) & 7; ; direction = (direction + 1) & 7) {
    if (direction === back || hasNeighbour(window, direction)) return direction | sides;
    sides |= direction === EAST ? ON_EAST_SIDE : direction === WEST ? ON_WEST_SIDE : 0;
  }
}

let table: Uint8Array | undefined;

/** The next step, at `WINDOWS` · the direction back to the previous pixel + the window. */
export function stepTable(): Uint8Array {
  table ??= new Uint8Array(8 * WINDOWS).map((_, at) => nextStep(at % WINDOWS, Math.floor(at / WINDOWS)));
  return table;
}
