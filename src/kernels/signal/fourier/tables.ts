// Tables of complex numbers, as real part and imaginary part. They are worked out in F64, whatever they are stored as.

/** e^(2πi·turns(index)) for each index below `count`, in order. */
export function roots(count: number, turns: (index: number) => number): Float64Array {
  const table = new Float64Array(2 * count);
  for (let index = 0; index < count; index++) {
    const angle = 2 * Math.PI * turns(index);
    table[2 * index] = Math.cos(angle);
    table[2 * index + 1] = Math.sin(angle);
  }
  return table;
}

/** e^(sign·πi·k²/length). The square is kept modulo 2·length, since a large angle has lost its last digits. */
export function chirp(length: number, sign: number): Float64Array {
  let square = 1;
  return roots(length, (k) => {
    square = (square + 2 * k - 1) % (2 * length);
    return (sign * square) / (2 * length);
  });
}

/** The forward transform of a power of two of numbers. It uses up `values`. */
function transformed(values: Float64Array): Float64Array {
  const half = values.length / 4;
  const twiddles = roots(half, (k) => -k / (2 * half));
  let [from, to]: Float64Array[] = [values, new Float64Array(values.length)];
  for (let done = 1; done <= half; done *= 2) {
    for (let line = 0; line < half; line++) {
      const k = line % done;
      const [a, b, w, out] = [2 * line, 2 * (line + half), (2 * k * half) / done, 4 * line - 2 * k];
      const re = from[b] * twiddles[w] - from[b + 1] * twiddles[w + 1];
      const im = from[b] * twiddles[w + 1] + from[b + 1] * twiddles[w];
      to[out] = from[a] + re;
      to[out + 1] = from[a + 1] + im;
      to[out + 2 * done] = from[a] - re;
      to[out + 2 * done + 1] = from[a + 1] - im;
    }
    [from, to] = [to, from];
  }
  return from;
}

/** The spectrum of the filter of Bluestein's algorithm: the opposite chirp, both ways round a circle of `padded`. */
export function chirpSpectrum(length: number, padded: number, sign: number): Float64Array {
  const filter = new Float64Array(2 * padded);
  filter.set(chirp(length, -sign));
  for (let k = 1; k < length; k++) filter.copyWithin(2 * (padded - k), 2 * k, 2 * k + 2);
  return transformed(filter);
}
