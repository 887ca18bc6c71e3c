// The rule by which a border is followed from pixel to pixel (Suzuki and Abe, 1985), as a table.

/** The steps to the eight neighbours, anticlockwise from the east. */
const STEP_X = [1, 1, 0, -1, -1, -1, 0, 1];
const STEP_Y = [0, -1, -1, -1, 0, 1, 1, 1];
const EAST = 0;
const WEST = 4;

/** The steps across, and those down, each plus 1, in two bits for each direction. */
export const PACKED_STEPS = [STEP_X, STEP_Y].map((steps) =>
  steps.reduce((packed, step, direction) => packed | ((step + 1) << (2 * direction)), 0),
);

/** Flags beside a direction: the border runs along that side of the pixel; the pixel has no neighbour. */
export const ON_EAST_SIDE = 8;
export const ON_WEST_SIDE = 16;
export const IS_LONE = 32;

/** A window is the 3×3 pixels round one, as nine bits in row order. The table has rows of them. */
export const WINDOWS = 512;
/** The row with the direction back from an outer border's first pixel. That for a hole follows it. */
export const FIRST_BACK = 8;

const hasNeighbour = (window: number, direction: number): boolean =>
  ((window >> (4 + 3 * STEP_Y[direction] + STEP_X[direction])) & 1) === 1;

/** The first neighbour that is set, clockwise from `direction`: the pixel that a border which starts here ends with. */
function lastNeighbour(window: number, direction: number): number {
  let found = (direction + 7) & 7;
  while (found !== direction && !hasNeighbour(window, found)) found = (found + 7) & 7;
  return found;
}

/** The first neighbour that is set, anticlockwise from the one that the border came from, and the sides that it passes. */
function nextStep(window: number, back: number): number {
  let sides = 0;
  for (let turn = 1; turn <= 8; turn++) {
    const direction = (back + turn) & 7;
    if (hasNeighbour(window, direction)) return direction | sides;
    sides |= direction === EAST ? ON_EAST_SIDE : direction === WEST ? ON_WEST_SIDE : 0;
  }
  return sides | IS_LONE;
}

let table: Uint8Array | undefined;

/** Its first eight rows have the next step, for each direction back to the previous pixel. */
export function stepTable(): Uint8Array {
  table ??= new Uint8Array((FIRST_BACK + 2) * WINDOWS).map((_, at) => {
    const [window, row] = [at % WINDOWS, Math.floor(at / WINDOWS)];
    return row < FIRST_BACK ? nextStep(window, row) : lastNeighbour(window, row === FIRST_BACK ? WEST : EAST);
  });
  return table;
}
