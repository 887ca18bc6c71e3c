// The declaration of the matrix product, and its form for the GPU.

import productWgsl from '../../../shaders/matrix-multiply.wgsl';
import integerWgsl from '../../../shaders/matrix-multiply-integer.wgsl';
import { range } from '../../base/checks.js';
import { elementOf, isComplex, product, type Tensor, type TensorType } from '../../data/tensor.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { ELEMENTS } from '../../shape/element.js';
import { refuseDimensions } from '../refuse-dimensions.js';
import { type Factor, multiplyMatrices, sizeOf } from './matrix-product.js';
import { isFloating, unitOf } from './types.js';

const matrix = param.tensor('F32', 'F64', 'C32', 'C64', 'U8', 'S8', 'Q78');
const transposed = (name: string) =>
  param.boolean().default(false).describe(`Whether \`${name}\` is transposed first.`);

/** Up to here, a sum of Q78 products is exact on both targets. */
const MOST_INTEGER_DEPTH = 2 ** 16;

/** On a GPU: the side of a workgroup's tile, and the columns of `a` that it holds at a time. */
const [TILE, STEP] = [32, 16];
/** The columns of `a` in one dispatch. Each takes about 19 loop iterations, and some drivers stop a thread at 65,535. */
const DISPATCH_DEPTH = 2 ** 11;
const MOST_DISPATCHES = 64;

interface Matrices {
  readonly a: Tensor;
  readonly b: Tensor;
  readonly c: Tensor | undefined;
  readonly transposeA: boolean;
  readonly transposeB: boolean;
  readonly transposeC: boolean;
}

const factorsOf = ({ a, b, c, transposeA, transposeB, transposeC }: Matrices): [Factor, Factor, Factor?] => [
  { tensor: a, isTransposed: transposeA },
  { tensor: b, isTransposed: transposeB },
  c && { tensor: c, isTransposed: transposeC },
];

/** The WGSL that adds products of a type, and its type there. */
function arithmeticOf(type: TensorType): { element: string; source: string } {
  if (!isFloating(type)) return { element: 'i32', source: integerWgsl };
  const element = isComplex(type) ? 'vec2<f32>' : 'f32';
  const term = isComplex(type) ? 'left.x * right + left.y * vec2(-right.y, right.x)' : 'left * right';
  const source = [
    `fn accumulate(total: ${element}, left: ${element}, right: ${element}) -> ${element} { return total + ${term}; }`,
    ...['start', 'finish'].map((name) => `fn ${name}(value: ${element}) -> ${element} { return value; }`),
  ];
  return { element, source: source.join('\n') };
}

export const tensorMatrixMultiply = defineKernel({
  name: 'tensorMatrixMultiply',
  summary: 'The matrix product a · b, plus c. A matrix has the dims [columns, rows].',
  notes:
    "Sums of U8, S8 and Q78 are exact, for up to 65,536 columns of `a`, and are rounded and saturated once at the end. A GPU takes up to 131,072 columns. The order of the dims is OpenVX's.",
  inputs: {
    a: matrix.describe('The left factor.'),
    b: matrix.like('a').describe('The right factor, with as many rows as `a` has columns.'),
    c: matrix.like('a').optional().describe('A matrix of the size of the product, which is added to it.'),
    transposeA: transposed('a'),
    transposeB: transposed('b'),
    transposeC: transposed('c'),
  },
  outputs: { output: matrix.like('a').describe('The result, with the rows of `a` and the columns of `b`.') },
  validate(matrices) {
    for (const name of ['a', 'b', 'c'] as const) {
      const tensor = matrices[name];
      if (tensor && product(tensor.dims.slice(2)) > 1)
        refuseDimensions(`'${name}' is ${tensor.summary}, but a matrix has two dimensions.`);
    }
    const [a, b, c] = factorsOf(matrices).map((factor) => factor && sizeOf(factor));
    if (!a || a.columns !== b?.rows)
      refuseDimensions(
        `'a' has ${a?.columns} columns and 'b' has ${b?.rows} rows, but they must be equal. The dims of a matrix are [columns, rows].`,
      );
    if (c && (c.columns !== b.columns || c.rows !== a.rows))
      refuseDimensions(
        `'c' has ${c.columns} columns and ${c.rows} rows, but the product has ${b.columns} and ${a.rows}.`,
      );
    if (!isFloating(matrices.a.type) && a.columns > MOST_INTEGER_DEPTH)
      refuseDimensions(
        `'a' has ${a.columns} columns, but a matrix of integers may have ${MOST_INTEGER_DEPTH}. Convert it with tensorCast.`,
      );
    return { output: { dims: [b.columns, a.rows] } };
  },
  loops: (matrices, plan) => multiplyMatrices(plan, matrices.output, ...factorsOf(matrices)),
  wgsl: productWgsl,
  dispatch(matrices) {
    const { type, plane } = matrices.output;
    const { element, source } = arithmeticOf(type);
    const { least, most } = ELEMENTS[elementOf(type)];
    const depth = sizeOf(factorsOf(matrices)[0]).columns;
    const dispatches = Math.ceil(depth / DISPATCH_DEPTH);
    if (dispatches > MOST_DISPATCHES) return `its sums of ${depth} products are too long a loop for a GPU`;
    const [width, height] = [plane.width, plane.height].map((side) => Math.ceil(side / TILE));
    const sums = isFloating(type)
      ? ({ type: 'F32', channels: plane.channels } as const)
      : ({ type: 'S32', channels: 2 } as const);
    return {
      calls: range(dispatches).map((index) => ({
        entry: 'main',
        isWorkgroup: true,
        width,
        height,
        values: [
          index * DISPATCH_DEPTH,
          Math.min(depth, (index + 1) * DISPATCH_DEPTH),
          index === dispatches - 1,
        ],
      })),
      threads: (TILE / 4) ** 2,
      constants: { TILE, STEP, ...(!isFloating(type) && { UNIT: unitOf(type), LEAST: least, MOST: most }) },
      scratch: {
        partials: {
          ...sums,
          ...(dispatches > 1 ? { width: plane.width, height: plane.height } : { width: 1 }),
        },
      },
      source: `${source}\nfn addend(at: vec2<i32>) -> ${element} { return ${matrices.c ? 'c_at(at.x, at.y)' : `${element}()`}; }`,
    };
  },
});
