// Arithmetic on real and complex operands in any mixture. A real one is never given an imaginary 0 to multiply.
import type { Arithmetic } from './broadcast.js';
import type { Parts } from './elementwise.js';

function add<T extends Arithmetic<T>>([a, ai]: Parts<T>, [b, bi]: Parts<T>): Parts<T> {
  const imaginary = ai && bi ? ai.add(bi) : (ai ?? bi);
  return imaginary ? [a.add(b), imaginary] : [a.add(b)];
}

function subtract<T extends Arithmetic<T>>([a, ai]: Parts<T>, [b, bi]: Parts<T>): Parts<T> {
  const imaginary = ai && bi ? ai.sub(bi) : (ai ?? bi?.mul(-1));
  return imaginary ? [a.sub(b), imaginary] : [a.sub(b)];
}

function multiply<T extends Arithmetic<T>>(first: Parts<T>, second: Parts<T>): Parts<T> {
  const [[a, ai], [b, bi]] = [first, second];
  if (!bi) return first.map((part) => part.mul(b));
  if (!ai) return second.map((part) => part.mul(a));
  return [a.mul(b).sub(ai.mul(bi)), a.mul(bi).add(ai.mul(b))];
}

/** Scaled by its larger part, the divisor has a square that can neither overflow nor vanish. */
function divide<T extends Arithmetic<T>>(first: Parts<T>, [b, bi]: Parts<T>): Parts<T> {
  if (!bi) return first.map((part) => part.div(b));
  const size = b.abs().max(bi.abs());
  const [real, imaginary] = [b.div(size), bi.div(size)];
  const square = real.mul(real).add(imaginary.mul(imaginary));
  return multiply(first, [real.div(square), imaginary.div(square).mul(-1)]).map((part) => part.div(size));
}

export const OPERATIONS = { add, subtract, multiply, divide };

export function magnitude<T extends Arithmetic<T>>([real, imaginary]: Parts<T>): T {
  if (!imaginary) return real.abs();
  const [a, b] = [real.abs(), imaginary.abs()];
  // In this order a NaN in either part comes through. The ratio cannot overflow, as a square can.
  const [larger, smaller] = [a.max(b), b.min(a)];
  const ratio = a.eq(b).select(1, smaller.div(larger));
  return larger.mul(ratio.mul(ratio).add(1).sqrt());
}
