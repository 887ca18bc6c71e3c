// Copies rows of bytes into and out of the heap.

interface Rows {
  readonly bytes: Uint8Array;
  /** The bytes from one row to the next. */
  readonly step: number;
}

const WORD = 8;
/** A shorter row is not worth a second copy. */
const LEAST_RELAYED_BYTES = 128;

/**
 * V8 copies shared memory byte by byte unless both sides start on a word, and ordinary memory quickly wherever it
 * starts. So a row that does not goes by way of an ordinary buffer, which is several times as fast.
 */
export function copyRows(from: Rows, to: Rows, rowBytes: number, height: number): void {
  const { bytes: source, step: sourceStep } = from;
  const { bytes: target, step: targetStep } = to;
  if (sourceStep === rowBytes && targetStep === rowBytes) {
    target.set(source);
    return;
  }
  const { buffer, byteOffset } = source;
  const shift = byteOffset - target.byteOffset;
  let relay: Uint8Array | undefined;
  for (let y = 0; y < height; y++) {
    let row: Uint8Array = new Uint8Array(buffer, byteOffset + y * sourceStep, rowBytes);
    if (rowBytes >= LEAST_RELAYED_BYTES && (shift + y * (sourceStep - targetStep)) % WORD !== 0) {
      relay ??= new Uint8Array(rowBytes);
      relay.set(row);
      row = relay;
    }
    target.set(row, y * targetStep);
  }
}
