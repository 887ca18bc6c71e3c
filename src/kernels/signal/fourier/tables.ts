// Tables of complex numbers, as real part and imaginary part. They are worked out in F64, whatever they are stored as.

import { inSlices, SLICE_ELEMENTS, type Sliced } from '../../../base/slices.js';

/** e^(2πi·turns(index)) for each index below `count`, in order. */
export function* roots(count: number, turns: (index: number) => number): Sliced<Float64Array> {
  const table = new Float64Array(2 * count);
  yield* inSlices(
    count,
    (start, end) => {
      for (let index = start; index < end; index++) {
        const angle = 2 * Math.PI * turns(index);
        table[2 * index] = Math.cos(angle);
        table[2 * index + 1] = Math.sin(angle);
      }
    },
    SLICE_ELEMENTS / 4,
  );
  return table;
}

/** e^(sign·πi·k²/length). The square is kept modulo 2·length, since a large angle has lost its last digits. */
export function chirp(length: number, sign: number): Sliced<Float64Array> {
  let square = 1;
  return roots(length, (k) => {
    square = (square + 2 * k - 1) % (2 * length);
    return (sign * square) / (2 * length);
  });
}

/** The forward transform of a power of two of numbers. It uses up `values`. */
function* transformed(values: Float64Array): Sliced<Float64Array> {
  const half = values.length / 4;
  const twiddles = yield* roots(half, (k) => -k / (2 * half));
  const lists = [values, new Float64Array(values.length)];
  for (let done = 1; done <= half; done *= 2) {
    const [from, to] = lists;
    yield* inSlices(half, (start, end) => {
      for (let line = start; line < end; line++) {
        const k = line % done;
        const [a, b, w, out] = [2 * line, 2 * (line + half), (2 * k * half) / done, 4 * line - 2 * k];
        const re = from[b] * twiddles[w] - from[b + 1] * twiddles[w + 1];
        const im = from[b] * twiddles[w + 1] + from[b + 1] * twiddles[w];
        to[out] = from[a] + re;
        to[out + 1] = from[a + 1] + im;
        to[out + 2 * done] = from[a] - re;
        to[out + 2 * done + 1] = from[a + 1] - im;
      }
    });
    lists.reverse();
  }
  return lists[0];
}

/** The spectrum of the filter of Bluestein's algorithm: the opposite chirp, both ways round a circle of `padded`. */
export function* chirpSpectrum(length: number, padded: number, sign: number): Sliced<Float64Array> {
  const filter = new Float64Array(2 * padded);
  const values = yield* chirp(length, -sign);
  yield* inSlices(2 * length, (start, end) => {
    for (let at = start; at < end; at++) {
      filter[at] = values[at];
      if (at > 1) filter[2 * (padded - (at >> 1)) + (at & 1)] = values[at];
    }
  });
  return yield* transformed(filter);
}
