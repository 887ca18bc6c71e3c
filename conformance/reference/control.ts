// Reference code for scalar operations.

type Operand = { readonly type: string; readonly value: number | boolean };

const TESTS: Record<string, (a: number, b: number) => boolean> = {
  and: (a, b) => a + b === 2,
  or: (a, b) => a + b > 0,
  xor: (a, b) => a + b === 1,
  nand: (a, b) => a + b < 2,
  equal: (a, b) => a === b,
  notEqual: (a, b) => a !== b,
  less: (a, b) => a < b,
  lessOrEqual: (a, b) => a <= b,
  greater: (a, b) => a > b,
  greaterOrEqual: (a, b) => a >= b,
};

const ON_FLOATS: Record<string, (a: number, b: number) => number> = {
  add: (a, b) => a + b,
  subtract: (a, b) => a - b,
  multiply: (a, b) => a * b,
  divide: (a, b) => a / b,
  min: Math.min,
  max: Math.max,
};

function onIntegers(operation: string, a: number, b: number): bigint {
  if (operation === 'multiply') return BigInt(a) * BigInt(b);
  if (operation === 'modulus') return BigInt(b === 0 ? a : a % b);
  return operation === 'divide' && b === 0 ? 0n : BigInt(Math.trunc(ON_FLOATS[operation](a, b)));
}

export function scalarOperation(
  operation: string,
  first: Operand,
  second: Operand,
  type: string,
): number | bigint | boolean {
  const [a, b] = [Number(first.value), Number(second.value)];
  if (operation in TESTS) return TESTS[operation](a, b);
  const isWhole = !/F/.test(first.type + second.type);
  const result = isWhole ? onIntegers(operation, a, b) : ON_FLOATS[operation](a, b);
  if (type.startsWith('F')) return type === 'F32' ? Math.fround(Number(result)) : Number(result);
  const size = 2n ** BigInt(type.slice(1));
  const least = type.startsWith('U') ? 0n : -size / 2n;
  if (isWhole) return ((((BigInt(result) - least) % size) + size) % size) + least;
  return Math.max(Number(least), Math.min(Number(least + size - 1n), Math.trunc(Number(result)) || 0));
}
