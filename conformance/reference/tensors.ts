// Reference code for the tensor kernels.

/** A tensor as plain data. The first dimension varies fastest, and a complex number is two values. */
export interface PlainTensor {
  readonly kind: string;
  readonly type: string;
  readonly dims: readonly number[];
  readonly value: readonly number[];
}

type Complex = readonly [real: number, imaginary: number];
type Overflow = 'saturate' | 'wrap';

export const countOf = (dims: readonly number[]): number => dims.reduce((count, size) => count * size, 1);
export const isComplex = (type: string): boolean => type.startsWith('C');
const isInteger = (type: string): boolean => !/^[FC]/.test(type);

/** The element at `place`. A dimension of 1 is the same everywhere. */
export function elementAt({ type, dims, value }: PlainTensor, place: readonly number[]): Complex {
  const index = dims.reduceRight((at, size, axis) => at * size + (size === 1 ? 0 : place[axis]), 0);
  if (isComplex(type)) return [value[2 * index], value[2 * index + 1]];
  return [value[index] / (type === 'Q78' ? 256 : 1), 0];
}

function toStored(
  number: number,
  type: string,
  overflow: Overflow,
  round: (value: number) => number,
): number {
  if (!isInteger(type)) return type.endsWith('32') ? Math.fround(number) : number;
  if (type === 'B8') return Number(number !== 0);
  const whole = round(number * (type === 'Q78' ? 256 : 1)) || 0;
  const size = 2 ** (type === 'Q78' ? 16 : Number(type.slice(1)));
  const least = type.startsWith('U') ? 0 : -size / 2;
  if (overflow === 'saturate') return Math.max(least, Math.min(least + size - 1, whole));
  return ((((whole - least) % size) + size) % size) + least;
}

/** A tensor of the numbers that `element` gives for each place. */
export function generateTensor(
  type: string,
  dims: readonly number[],
  element: (place: number[]) => Complex | number,
  overflow: Overflow = 'saturate',
  round = Math.trunc,
): PlainTensor {
  const value: number[] = [];
  const strides = dims.map((_, axis) => countOf(dims.slice(0, axis)));
  for (let index = 0; index < countOf(dims); index++) {
    const found = element(dims.map((size, axis) => Math.floor(index / strides[axis]) % size));
    const [real, imaginary] = typeof found === 'number' ? [found, 0] : found;
    value.push(toStored(real, type, overflow, round));
    if (isComplex(type)) value.push(toStored(imaginary, type, overflow, round));
  }
  return { kind: 'tensor', type, dims, value };
}

const times = ([a, b]: Complex, [c, d]: Complex): Complex => [a * c - b * d, a * d + b * c];

const OPERATIONS = {
  tensorAdd: ([a, b], [c, d]) => [a + c, b + d],
  tensorSubtract: ([a, b], [c, d]) => [a - c, b - d],
  tensorMultiply: times,
  tensorDivide: (first, [c, d]) =>
    d === 0 ? [first[0] / c, first[1] / c] : times(first, [c / (c * c + d * d), -d / (c * c + d * d)]),
} satisfies Record<string, (a: Complex, b: Complex) => Complex>;

function toEven(value: number): number {
  const nearest = Math.round(value);
  return nearest - value === 0.5 && nearest % 2 !== 0 ? nearest - 1 : nearest;
}

export function arithmetic(
  name: keyof typeof OPERATIONS,
  a: PlainTensor,
  b: PlainTensor,
  type: string,
  { overflow, rounding, scale = 1 }: { overflow?: Overflow; rounding?: 'zero' | 'even'; scale?: number },
): PlainTensor {
  const rank = Math.max(a.dims.length, b.dims.length);
  const dims = Array.from({ length: rank }, (_, axis) => Math.max(a.dims[axis] ?? 1, b.dims[axis] ?? 1));
  const element = (place: number[]): Complex => {
    const [real, imaginary] = OPERATIONS[name](elementAt(a, place), elementAt(b, place));
    return [real * scale, imaginary * scale];
  };
  return generateTensor(type, dims, element, overflow, rounding === 'even' ? toEven : Math.trunc);
}

export const tensorMagnitude = (input: PlainTensor): PlainTensor =>
  generateTensor(input.type.endsWith('64') ? 'F64' : 'F32', input.dims, (place) =>
    Math.hypot(...elementAt(input, place)),
  );

export const tensorCast = (input: PlainTensor, type: string): PlainTensor =>
  generateTensor(type, input.dims, (place) => elementAt(input, place));

export const tensorConvertDepth = (
  input: PlainTensor,
  type: string,
  overflow: Overflow,
  norm: number,
  offset: number,
): PlainTensor =>
  generateTensor(type, input.dims, (place) => (elementAt(input, place)[0] - offset) / norm, overflow);

export function tensorTableLookup(input: PlainTensor, table: readonly number[]): PlainTensor {
  const zero = input.type === 'U8' ? 0 : Math.floor(table.length / 2);
  return {
    ...input,
    value: input.value.map((index) => table[Math.max(0, Math.min(table.length - 1, zero + index))]),
  };
}

export function tensorTranspose(input: PlainTensor, first: number, second: number): PlainTensor {
  const swapped = (list: readonly number[]): number[] =>
    list.map((_, axis) => list[axis === first ? second : axis === second ? first : axis]);
  return generateTensor(input.type, swapped(input.dims), (place) => elementAt(input, swapped(place)));
}

/** The matrices are as they are multiplied, after any transposing. */
export function tensorMatrixMultiply(a: PlainTensor, b: PlainTensor, c?: PlainTensor): PlainTensor {
  const element = ([x, y]: number[]): Complex => {
    let [real, imaginary] = c ? elementAt(c, [x, y]) : [0, 0];
    for (let step = 0; step < a.dims[0]; step++) {
      const term = times(elementAt(a, [step, y]), elementAt(b, [x, step]));
      real += term[0];
      imaginary += term[1];
    }
    return [real, imaginary];
  };
  return generateTensor(a.type, [b.dims[0], a.dims[1]], element, 'saturate', Math.round);
}
