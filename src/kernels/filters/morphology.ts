// Erosion, dilation and what is made of them, by a box, a cross, an ellipse or any mask.
import * as z from 'zod';
import { oneOf, range } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import type { Expression } from '../../compiler/expression.js';
import type { Image } from '../../data/image.js';
import { eachChannel } from '../../nodes/channels.js';
import { defineKernel } from '../../nodes/define.js';
import { OptionParameter, param } from '../../nodes/parameter.js';
import { ELEMENTS } from '../../shape/element.js';
import { EVERYDAY_FORMATS, elementOf } from '../../shape/format.js';
import type { Size } from '../../shape/rectangle.js';
import { sidesOf } from '../declarations.js';
import { type Around, windowSize } from './windows.js';

const FORMATS = [...EVERYDAY_FORMATS, 'U1'] as const;
const image = param.image(...FORMATS);
const MOST_ITERATIONS = 100;
const MOST_FLOAT = 2 ** 128 - 2 ** 104;

type Rows = readonly (readonly number[])[];
type Shape = 'box' | 'cross' | 'ellipse' | Rows;
type Extreme = 'min' | 'max';

const shape = new OptionParameter<Shape, 'required'>(() => {
  const cell = z.union([z.number(), z.boolean().transform(Number)]);
  const row = z.preprocess(
    (given) => (ArrayBuffer.isView(given) ? Array.from(given as Uint8Array) : given),
    z.array(cell),
  );
  return z.union([oneOf(['box', 'cross', 'ellipse']), z.array(row)], {
    error: "'box', 'cross', 'ellipse', or the rows of a mask, as in [[0, 1, 0], [1, 1, 1]]",
  });
});

const invalid = (message: string): VxError => new VxError('VX_ERROR_INVALID_VALUE', message);

function checkMask(rows: Rows, size: number | Size | undefined): void {
  if (!rows.some((row) => row.some(Boolean)))
    throw invalid("The mask 'shape' is empty: it needs a cell that is not 0.");
  const [width, height] = [rows[0].length, rows.length];
  if (rows.some(({ length }) => length !== width))
    throw invalid(`Every row of 'shape' must have ${width} cells, as the first has.`);
  if (size !== undefined && (sidesOf(size).width !== width || sidesOf(size).height !== height))
    throw invalid(`'size' differs from that of the mask 'shape', which is ${width}×${height}. Leave it out.`);
}

/** The cells of the ellipse that fits a box. */
function ellipse({ width, height }: Size): number[][] {
  const [a, b] = [width >> 1, height >> 1];
  return range(height).map((y) => {
    const reach = b === 0 ? 0 : Math.round(a * Math.sqrt(1 - ((y - b) / b) ** 2));
    return range(width).map((x) => Number(Math.abs(x - a) <= reach));
  });
}

/** The rows of an ellipse as runs of odd `length`, which may overlap, and as single cells where they are shorter. */
function cover(rows: Rows, length: number): { runs: number[][]; cells: number[][] } {
  const [half, middle] = [length >> 1, rows[0].length >> 1];
  const spans = rows.map((row) => [row.indexOf(1) + half, row.lastIndexOf(1) - half]);
  // A run that the border moves inside must stay in its row, so the row must hold the run that is centred on the pixel.
  const isLong = spans.map(([first, last]) => first <= middle && middle <= last);
  const isCentre = (x: number, [first, last]: number[]): boolean =>
    x === last || (x >= first && x < last && (x - first) % length === 0);
  return {
    runs: rows.map((row, y) => row.map((_, x) => Number(isLong[y] && isCentre(x, spans[y])))),
    cells: rows.map((row, y) =>
      row.map((cell, x) => (isLong[y] ? Number(x === middle && y === rows.length >> 1) : cell)),
    ),
  };
}

/** Most of an ellipse is taken from the extremes of runs of a row, so its cost grows with its side and not with its area. */
function overEllipse(value: Expression, size: Size, extreme: Extreme, around: Around): Expression {
  const rows = ellipse(size);
  const length = Math.max(3, Math.floor(size.width / 3) | 1);
  const { runs, cells } = cover(rows, length);
  if (!runs.some((row) => row.includes(1))) return around(value, { weights: rows })[extreme]();
  const ofRuns = around(value, { width: length, height: 1 })[extreme]();
  return around(ofRuns, { weights: runs })
    [extreme]()
    [extreme](around(value, { weights: cells })[extreme]());
}

const pass = defineKernel({
  name: 'morphologyPass',
  inputs: {
    input: image,
    extreme: param.choice('min', 'max'),
    shape,
    size: windowSize,
    /** How many boxes, one after another, it stands for. */
    boxes: param.integer(1, MOST_ITERATIONS),
  },
  outputs: { output: image.like('input') },
  pixel({ input, extreme, shape, size, boxes }, { around }) {
    const { width, height } = sidesOf(size);
    const overBox = (value: Expression, across: number, down: number): Expression => {
      const anchor = { x: boxes * (across >> 1), y: boxes * (down >> 1) };
      return around(value, { width: boxes * (across - 1) + 1, height: boxes * (down - 1) + 1, anchor })[
        extreme
      ]();
    };
    const over = (value: Expression): Expression => {
      if (shape === 'box') return overBox(value, width, height);
      if (shape === 'cross') return overBox(value, width, 1)[extreme](overBox(value, 1, height));
      if (shape === 'ellipse') return overEllipse(value, { width, height }, extreme, around);
      return around(value, { weights: shape })[extreme]();
    };
    return { output: eachChannel(input, over) };
  },
});

const difference = defineKernel({
  name: 'morphologyDifference',
  inputs: { a: image, b: image },
  outputs: { output: image.like('a') },
  pixel: ({ a, b }) => ({ output: eachChannel([a, b], ([first, second]) => first.sub(second)) }),
});

export const morphology = defineKernel({
  name: 'morphology',
  summary: 'Erosion, dilation, opening, closing and their differences, by a shape of any size.',
  notes:
    'The middle cell, or the later of the middle two, lies on the pixel, and the shape is never flipped. ' +
    'With no border, what lies outside the image does not count, as in OpenCV, whose results it gives ' +
    'exactly. Alpha is a channel like the others, so the differences of an opaque image are transparent: ' +
    'convert it to RGB first. On the CPU, NaN reaches every pixel whose window holds it; on a GPU that is ' +
    'not promised.\n\n' +
    'The cost of a box or a cross barely depends on its size. That of an ellipse grows with its side, and ' +
    'that of a mask with its cells.',
  oracle: "OpenCV's `morphologyEx`",
  inputs: {
    input: image.describe('The mask, or any other image, to filter.'),
    operation: param
      .choice('erode', 'dilate', 'open', 'close', 'gradient', 'tophat', 'blackhat')
      .describe(
        "What to compute. 'erode' takes the least value under the shape and 'dilate' the greatest. 'open' removes bright specks, and 'close' fills dark gaps. 'gradient' is dilation − erosion, 'tophat' input − opening, and 'blackhat' closing − input.",
      ),
    shape: shape
      .default('box')
      .describe(
        "The structuring element: 'box', 'cross', 'ellipse', or the rows of a mask, which is set where it is not 0.",
      ),
    size: windowSize
      .optional()
      .describe(
        'The side of the shape in pixels, or its { width, height }. It is 3 unless the shape is a mask.',
      ),
    iterations: param
      .integer(1, MOST_ITERATIONS)
      .default(1)
      .describe('How many times each erosion and dilation is repeated.'),
  },
  outputs: { output: image.like('input').describe("The filtered image, in the input's format.") },
  validate({ shape, size, iterations }) {
    if (typeof shape !== 'string') return checkMask(shape, size);
    const { width, height } = sidesOf(size ?? 3);
    const side = iterations * (Math.max(width, height) - 1) + 1;
    if (shape === 'box' && side > LIMITS.windowSide)
      throw invalid(
        `${iterations} iterations make a box with a side of ${side}, but the limit is ${LIMITS.windowSide}.`,
      );
    if (shape === 'ellipse' && width * height > LIMITS.windowCells)
      throw invalid(
        `'size' is ${width}×${height}, but an ellipse may fill a box of ${LIMITS.windowCells} pixels at most.`,
      );
  },
  compose({ input, operation, shape: given, size = 3, iterations, output }, add, { border }) {
    type Operand = Image<(typeof FORMATS)[number]>;
    const shape = given === 'ellipse' && typeof border === 'object' ? ellipse(sidesOf(size)) : given;
    const [passes, boxes] = shape === 'box' ? [1, iterations] : [iterations, 1];
    const apply = (extreme: Extreme, from: Operand, to?: Operand): Operand => {
      // The named shapes hold the pixels that replication repeats, so for them it is the same as not counting.
      const isIgnored = border === 'undefined' && typeof shape !== 'string';
      const { least, most } = ELEMENTS[elementOf(input.format)];
      const outside = Math.max(-MOST_FLOAT, Math.min(MOST_FLOAT, extreme === 'min' ? most : least));
      const options = { border: isIgnored ? { constant: outside } : border };
      return range(passes).reduce((image: Operand, index) => {
        const last = index === passes - 1 ? to : undefined;
        return add(pass, { input: image, extreme, shape, size, boxes, output: last }, options)
          .output as Operand;
      }, from);
    };
    const open = (to?: Operand): Operand => apply('max', apply('min', input), to);
    const close = (to?: Operand): Operand => apply('min', apply('max', input), to);
    const operations = {
      erode: () => apply('min', input, output),
      dilate: () => apply('max', input, output),
      open: () => open(output),
      close: () => close(output),
      gradient: () => add(difference, { a: apply('max', input), b: apply('min', input), output }),
      tophat: () => add(difference, { a: input, b: open(), output }),
      blackhat: () => add(difference, { a: close(), b: input, output }),
    };
    operations[operation]();
  },
});
