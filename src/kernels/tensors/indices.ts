// The sizes and coordinates of tensors in pixel expressions, with ranges that do not depend on the tensor.
import { type ArgumentTools, Expression } from '../../compiler/expression.js';
import { coordinate } from '../../compiler/term.js';

const MOST_INDEX = 2 ** 31 - 1;

/** A side or a count from 1, which is not compiled in. */
export const countOf = ({ argument }: ArgumentTools, count: number): Expression =>
  argument(count, { least: 1, most: MOST_INDEX });

/** The current column or row. The range of `tools.x` and `tools.y` follows the size of a long tensor, and so would the code. */
export const indexAlong = (axis: 'x' | 'y'): Expression => new Expression(coordinate(axis, MOST_INDEX));
