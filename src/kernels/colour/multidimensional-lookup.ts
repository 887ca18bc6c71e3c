// Colour tables with an axis for each input channel, and the ways to interpolate in them.
import { range } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import { constant, type Expression, sum } from '../../compiler/expression.js';
import type { MultidimensionalTable } from '../../data/multidimensional-table.js';
import { product } from '../../data/tensor.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import type { Sampler } from '../../nodes/sampler.js';
import { ONE } from './q12.js';

/** Where a pixel lies along one axis of the grid. */
interface Axis {
  /** The points from one on this axis to the next. */
  readonly stride: number;
  /** The point at or before it, which is never the last. */
  readonly cell: Expression;
  /** How far it lies towards the next, from 0 to 1. */
  readonly fraction: Expression;
}

type Interpolation = (
  axes: readonly Axis[],
  first: Expression,
  entryAt: (point: Expression) => Expression,
) => Expression;

const multilinear: Interpolation = ([axis, ...rest], first, entryAt) => {
  if (!axis) return entryAt(first);
  const [near, far] = [first, first.add(axis.stride)].map((point) => multilinear(rest, point, entryAt));
  return far.sub(near).mul(axis.fraction).add(near);
};

/** Walks from the first corner to the last, along the axes by falling fraction. Each step adds its change, by its fraction. */
const simplex: Interpolation = (axes, first, entryAt) => {
  const ordered = axes.map(({ fraction, stride }) => ({ fraction, stride: constant(stride) }));
  for (let end = 1; end < ordered.length; end++) {
    for (let at = end; at > 0; at--) {
      const [a, b] = [ordered[at - 1], ordered[at]];
      const swaps = a.fraction.lt(b.fraction);
      ordered[at - 1] = { fraction: a.fraction.max(b.fraction), stride: swaps.select(b.stride, a.stride) };
      ordered[at] = { fraction: a.fraction.min(b.fraction), stride: swaps.select(a.stride, b.stride) };
    }
  }
  const corners = range(axes.length + 1).map((steps) =>
    entryAt(first.add(sum(ordered.slice(0, steps).map(({ stride }) => stride)))),
  );
  return sum(ordered.map(({ fraction }, step) => corners[step + 1].sub(corners[step]).mul(fraction))).add(
    corners[0],
  );
};

const nearest: Interpolation = (axes, first, entryAt) =>
  entryAt(first.add(sum(axes.map(({ fraction, stride }) => fraction.lt(0.5).select(0, stride)))));

const INTERPOLATIONS = { full: multilinear, half: simplex, nearest };

/** The channels of `table` at `coordinates`, which are on the scale of the format `from`, on the scale of `to`. */
function lookUp(
  table: Sampler<MultidimensionalTable>,
  method: keyof typeof INTERPOLATIONS,
  coordinates: readonly { value: Expression; from: keyof typeof ONE }[],
  to: readonly (keyof typeof ONE)[],
): Expression[] {
  const { entries, description } = table.object;
  const axes = coordinates.map(({ value, from }, axis): Axis => {
    const [least, most] = description.domain?.[axis] ?? [0, 1];
    const last = entries[axis] - 1;
    const unclamped = value
      .toFloat()
      .sub(least * ONE[from])
      .mul(last / ((most - least) * ONE[from]));
    // A comparison, unlike max(), takes NaN to 0 on every target.
    const position = unclamped.gt(0).select(unclamped.min(last), 0);
    const cell = position.saturate('U8').min(last - 1);
    return { cell, fraction: position.sub(cell), stride: product(entries.slice(axis + 1)) };
  });
  const first = sum(axes.map(({ cell, stride }) => cell.mul(stride)));
  const [low, high] = description.range ?? [0, 1];
  return to.map((format, channel) => {
    const entryAt = (point: Expression): Expression => table.lookup(channel, point).toFloat();
    const scaled = INTERPOLATIONS[method](axes, first, entryAt).mul(((high - low) * ONE[format]) / ONE.U16);
    const value = low === 0 ? scaled : scaled.add(low * ONE[format]);
    return format === 'F32' ? value : value.round().saturate(format);
  });
}

function checkTable(
  { entries, outputChannels }: MultidimensionalTable,
  inputs: number,
  outputs: number,
): void {
  if (entries.length === inputs && outputChannels === outputs) return;
  const message = `'table' takes ${entries.length} channels to ${outputChannels}, but the node has ${inputs} going in and ${outputs} coming out.`;
  throw new VxError('VX_ERROR_INVALID_DIMENSION', message);
}

const shared = {
  table: param
    .multidimensionalTable()
    .describe(
      'The table, with an axis for each input channel and a value at each point for each output channel.',
    ),
  method: param
    .choice('full', 'half', 'nearest')
    .default('full')
    .describe(
      "How to interpolate between the table's points: 'full' is multilinear, 'half' is tetrahedral and quicker, and 'nearest' takes one point.",
    ),
};

export const multidimensionalLookup = defineKernel({
  name: 'multidimensionalLookup',
  summary: 'Takes planes in 16Q12 or F32 to other planes, through a table with an axis for each input.',
  notes:
    "It follows Apple's vImage, and interpolates in F32. A plane is F32, or S16 in 16Q12, where 4096 is " +
    '1; `to16Q12` and `from16Q12` convert U8, U16 and F32.\n\n' +
    '`context.createMultidimensionalTable({ entries, outputChannels, data, domain?, range? })` makes a ' +
    'grid with 2 to 255 points on each of up to 8 axes, and up to 16 values at each point. `data` is U16, ' +
    'with 65,535 for 1; with `range: [low, high]`, 0 and 65,535 stand for those two. The first input ' +
    "varies slowest, and a point's values lie together. An axis runs from 0 to 1, or between the two " +
    'numbers that `domain` has for it. Inputs are clamped to that, and NaN is its start.\n\n' +
    '| `method` | Mixes |\n' +
    '| --- | --- |\n' +
    "| `'full'` | All 2^N corners of the cell: multilinear |\n" +
    "| `'half'` | N + 1 of them: simplex, or in three dimensions tetrahedral |\n" +
    "| `'nearest'` | The nearest point; a half goes up |\n\n" +
    "Apple does not specify the corners of `'half'`, and ours have not been compared with vImage.",
  inputs: {
    inputs: param.image('S16', 'F32').list().describe('The input planes, one for each axis of the table.'),
    ...shared,
  },
  outputs: {
    outputs: param
      .image('S16', 'F32')
      .list(({ table }) => (table as MultidimensionalTable | undefined)?.outputChannels)
      .describe(
        'The output planes, one for each channel of the table. They have the format of the first input, unless the first of them says another.',
      ),
  },
  validate({ inputs, table, outputs }) {
    checkTable(table, inputs.length, outputs.length);
    return { outputs: { format: outputs[0].description.format ?? inputs[0].format } };
  },
  pixel({ inputs, table, method }, { outputs }) {
    const coordinates = inputs.map((value) => ({ value, from: value.object.format }));
    return {
      outputs: lookUp(
        table,
        method,
        coordinates,
        outputs.outputs.map(({ format }) => format),
      ),
    };
  },
});

export const colorLookup = defineKernel({
  name: 'colorLookup',
  summary:
    'Grades an RGB or RGBX image through a table from red, green and blue to the same. A fourth channel is copied.',
  notes:
    'The table and the methods are those of `multidimensionalLookup`.\n\n' +
    '`await readCube(context, pathOrBytes)`, from `vxgraph/io`, makes the table from a `.cube` file of up ' +
    'to 256 MiB, in UTF-8 or UTF-16 with any line ends. It reads `LUT_3D_SIZE`, `TITLE`, `DOMAIN_MIN`, ' +
    '`DOMAIN_MAX`, `LUT_3D_INPUT_RANGE` and comments. Colours outside 0 to 1 are kept, up to ±64, as the ' +
    "table's `range`, so a grade is clamped only after it is interpolated. A 1-D table, or any other " +
    'keyword, is refused with its line.',
  inputs: { input: param.image('RGB', 'RGBX').describe('The image to grade.'), ...shared },
  outputs: { output: param.image('RGB', 'RGBX').like('input').describe('The graded image.') },
  validate: ({ table }) => checkTable(table, 3, 3),
  pixel({ input, table, method }) {
    const coordinates = range(3).map((channel) => ({ value: input.channel(channel), from: 'U8' as const }));
    const colour = lookUp(table, method, coordinates, ['U8', 'U8', 'U8']);
    return { output: input.object.format === 'RGB' ? colour : [...colour, input.channel(3)] };
  },
});
