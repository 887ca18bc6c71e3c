// Stores a row that a routine makes a few vectors at a time, and nothing past its end.
import type { Routine } from '../../compiler/loops/routine.js';
import type { Value } from '../../compiler/loops/value.js';

/** The start of a thread's workspace takes the last step of a row. The steps of all the layers must fit in it. */
export const TAILS_BYTES = 192;

/** Stores the first `bytes` of `vectors`, a multiple of 4. */
function storeBytes(f: Routine, address: Value, vectors: readonly Value[], bytes: number): void {
  for (const [at, vector] of vectors.entries()) {
    const left = bytes - 16 * at;
    if (left >= 16) f.store(vector.type, address, vector, 16 * at);
    else {
      if (left >= 8) f.storeLane(address, vector.as('i64x2'), 0, 16 * at);
      if (left % 8) f.storeLane(address, vector.as('i32x4'), (left - 4) / 4, bytes - 4);
    }
  }
}

/** Fills `rowBytes` at each of `rows`, one for each layer. `next` gives the vectors of the next `bytes` of each. */
export function storeRow(
  f: Routine,
  rows: readonly Value[],
  rowBytes: Value,
  bytes: number,
  next: () => Value[][],
): void {
  const whole = rowBytes.sub(rowBytes.rem(bytes));
  const tails = rows.map((_, layer) => f.workspace.add(layer * bytes));
  f.for(0, rowBytes, bytes, (done) => {
    const layers = next();
    const storeAt = (addresses: readonly Value[]): void => {
      for (const [layer, vectors] of layers.entries()) storeBytes(f, addresses[layer], vectors, bytes);
    };
    f.if(
      done.lt(whole),
      () => storeAt(rows.map((row) => row.add(done))),
      () => storeAt(tails),
    );
  });
  f.if(whole.lt(rowBytes), () => {
    for (const [layer, row] of rows.entries()) f.copy(row.add(whole), tails[layer], rowBytes.sub(whole));
  });
}
