// Masks from comparisons: of an image with bounds, with another image, or with a number.

import * as z from 'zod';
import { warn } from '../../base/announce.js';
import { range } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import type { ArgumentTools, Expression } from '../../compiler/expression.js';
import { isNotANumber } from '../../compiler/math.js';
import type { VxArray } from '../../data/array.js';
import { DataObject } from '../../data/data-object.js';
import { Image } from '../../data/image.js';
import type { Scalar } from '../../data/scalar.js';
import { defineKernel } from '../../nodes/define.js';
import { OptionParameter, param } from '../../nodes/parameter.js';
import { Sampler } from '../../nodes/sampler.js';
import { ELEMENTS } from '../../shape/element.js';
import { channelCount, elementOf, type Format } from '../../shape/format.js';
import { listOf, maskImage } from '../declarations.js';
import { anyDepth, LEVEL_TYPES, levelOf, levelScalar } from './levels.js';

/** 255 or 1 where `condition` holds, as `format` has it, and 0 elsewhere. */
export const maskOf = (condition: Expression, format: Format): Expression =>
  condition.select(format === 'U1' ? 1 : 255, 0);

const every = (conditions: Expression[]): Expression => conditions.reduce((a, b) => a.and(b));

/** `condition`, but false if any of `values` is NaN. A GPU's own comparisons do not promise that. */
const ifNumbers = (condition: Expression, ...values: Expression[]): Expression =>
  every([
    condition,
    ...values.flatMap((value) => (value.term.type === 'float' ? isNotANumber(value).not() : [])),
  ]);

/**
 * Whether a channel is at least, or at most, a float that is the same for every pixel. For a channel of integers the
 * bound must be whole, and they are compared in its own narrow lanes.
 */
function isBounded(channel: Sampler<Image>, test: 'ge' | 'le', bound: Expression): Expression {
  const type = elementOf(channel.object.format);
  if (type === 'F32') return ifNumbers(channel[test](bound), channel, bound);
  const canHold = test === 'ge' ? bound.le(ELEMENTS[type].most) : bound.ge(ELEMENTS[type].least);
  return ifNumbers(channel[test](bound.roundTo(type)).and(canHold), bound);
}

type Bounds = number | ArrayLike<number>;

const boundList = new OptionParameter<Bounds, 'required'>(() => {
  const error = 'a number, or a list with one for each channel';
  const each = z.custom<number>((value) => typeof value === 'number' && !Number.isNaN(value), { error });
  return z.union([each, listOf(each, error)], { error });
});
const bounds = levelScalar.or(param.array(...LEVEL_TYPES), boundList);

const listIn = (given: Bounds): number[] => (typeof given === 'number' ? [given] : Array.from(given));

function countOf(given: Bounds | Scalar | VxArray): number {
  if (!(given instanceof DataObject)) return listIn(given).length;
  return given.kind === 'array' ? given.capacity : 1;
}

/** The bound of each channel that has one. A single number serves for all but a fourth. */
function boundsOf(
  given: Bounds | Sampler<Scalar> | Sampler<VxArray>,
  format: Format,
  tools: ArgumentTools,
): Expression[] {
  const levels =
    given instanceof Sampler
      ? range(countOf(given.object)).map((index) => given.element(0, index))
      : listIn(given);
  const floats = levels.map((level) => levelOf(level, tools));
  const rounded = elementOf(format) === 'F32' ? floats : floats.map((level) => level.round());
  return rounded.length === 1 ? Array(Math.min(3, channelCount(format))).fill(rounded[0]) : rounded;
}

export const inRange = defineKernel({
  name: 'inRange',
  summary: 'A mask of the pixels whose every channel lies from `lower` to `upper`, both included.',
  notes: 'For an image of integers, the bounds are rounded to the nearest. NaN lies in no range.',
  oracle: "OpenCV's `inRange`",
  inputs: {
    input: anyDepth.describe('The grey or colour image to test.'),
    lower: bounds.describe(
      "The least value, in the image's own scale: one for all channels, or a list or an array with one for each. A fourth channel is not tested unless it has its own.",
    ),
    upper: bounds.describe('The greatest value, given in the same way as `lower`.'),
    wrap: param
      .boolean()
      .default(false)
      .describe(
        'Whether a range whose `lower` is above its `upper` wraps round, as the hues of red do. Otherwise it is empty.',
      ),
  },
  outputs: { output: maskImage.describe('The mask, which is 255 (1 in U1) where the pixel is in range.') },
  validate({ input, lower, upper, wrap }, node) {
    const channels = channelCount(input.format);
    for (const [name, given] of Object.entries({ lower, upper })) {
      const count = countOf(given);
      if (count === 1 || count === channels || (count === 3 && channels === 4)) continue;
      const message = `'${name}' has ${count} values, but ${input.format} has ${channels === 1 ? 'one channel' : `${channels} channels`}. Give one for each.`;
      throw new VxError('VX_ERROR_INVALID_DIMENSION', message);
    }
    if (!node || wrap || lower instanceof DataObject || upper instanceof DataObject) return;
    if (listIn(lower).some((least, index) => least > (listIn(upper)[index] ?? Infinity)))
      warn(
        [node, node.graph],
        `A lower bound of the ${node.label} is above its upper one, so no pixel is in range. Swap them, or for hues set wrap: true.`,
      );
  },
  pixel({ input, lower, upper, wrap }, tools) {
    const [lowers, uppers] = [lower, upper].map((given) => boundsOf(given, input.object.format, tools));
    const tests = range(Math.max(lowers.length, uppers.length)).map((index) => {
      const [channel, least, most] = [input.channel(index), lowers[index], uppers[index]];
      if (!least || !most) return least ? isBounded(channel, 'ge', least) : isBounded(channel, 'le', most);
      const [isAbove, isBelow] = [isBounded(channel, 'ge', least), isBounded(channel, 'le', most)];
      return wrap ? isAbove.and(isBelow).or(least.gt(most).and(isAbove.or(isBelow))) : isAbove.and(isBelow);
    });
    return { output: maskOf(every(tests), tools.outputs.output.format) };
  },
});

type Test = 'eq' | 'ne' | 'lt' | 'le' | 'gt' | 'ge';

/** Each test by the names of `scalarOperation`, of pixel expressions and of JavaScript. */
// biome-ignore format: a line for each test
const OPERATORS = {
  greater: 'gt', gt: 'gt', '>': 'gt',
  greaterOrEqual: 'ge', ge: 'ge', '>=': 'ge',
  less: 'lt', lt: 'lt', '<': 'lt',
  lessOrEqual: 'le', le: 'le', '<=': 'le',
  equal: 'eq', eq: 'eq', '==': 'eq',
  notEqual: 'ne', ne: 'ne', '!=': 'ne',
} as const satisfies Record<string, Test>;

function comparedToLevel(channel: Sampler<Image>, test: Exclude<Test, 'ne'>, level: Expression): Expression {
  if (channel.elementType === 'F32') return ifNumbers(channel[test](level), channel, level);
  const [floor, ceiling] = [level.floor(), level.mul(-1).floor().mul(-1)];
  if (test === 'eq') return isBounded(channel, 'ge', ceiling).and(isBounded(channel, 'le', floor));
  const bound = { gt: floor.add(1), ge: ceiling, lt: ceiling.sub(1), le: floor }[test];
  return isBounded(channel, test === 'gt' || test === 'ge' ? 'ge' : 'le', bound);
}

export const compare = defineKernel({
  name: 'compare',
  summary: 'A mask of the pixels at which `a` compares with `b` as the operator says.',
  notes:
    'Colour pixels are equal if all the channels that both have are, and are in order if red, green and blue all are. A colour output has the mask of each channel instead, as in OpenCV. NaN is only ever not equal.',
  oracle: "OpenCV's `compare`",
  inputs: {
    a: anyDepth.describe('The grey or colour image to test.'),
    b: anyDepth
      .or(levelScalar, param.number())
      .describe('What it is compared with: a number, or an image of any depth that is grey or like `a`.'),
    operator: param
      .choice(...(Object.keys(OPERATORS) as (keyof typeof OPERATORS)[]))
      .describe('The test, in words or as a symbol.'),
  },
  outputs: {
    output: param
      .image('U8', 'U1', 'RGB', 'RGBX')
      .describe('The mask, which is 255 (1 in U1) where the test holds.'),
  },
  validate({ a, b, output: { description } }) {
    const [channels, wanted] = [a.format, description.format ?? 'U8'].map(channelCount);
    if (b instanceof Image && channels === 1 && channelCount(b.format) > 1)
      throw new VxError(
        'VX_ERROR_INVALID_FORMAT',
        `'b' is ${b.format}, but 'a' is grey. Swap them, or convert one with colorConvert.`,
      );
    const given =
      b instanceof Image && channelCount(b.format) > 1
        ? Math.min(channels, channelCount(b.format))
        : channels;
    if (wanted > given)
      throw new VxError(
        'VX_ERROR_INVALID_FORMAT',
        `'output' is ${description.format}, but only ${given} channels are compared. Make it U8.`,
      );
  },
  pixel({ a, b, operator }, tools) {
    const { format } = tools.outputs.output;
    const test = OPERATORS[operator];
    const own = test === 'ne' ? 'eq' : test;
    const other = b instanceof Sampler && b.object instanceof Image ? (b as Sampler<Image>) : undefined;
    const level = other ? undefined : levelOf(b, tools);
    const others = other ? channelCount(other.object.format) : 1;
    const holds = (index: number): Expression => {
      const channel = a.channel(index);
      if (level) return comparedToLevel(channel, own, level);
      const second = (other as Sampler<Image>).channel(others > 1 ? index : 0);
      return ifNumbers(channel[own](second), channel, second);
    };
    const result = (condition: Expression): Expression =>
      maskOf(test === 'ne' ? condition.not() : condition, format);
    if (channelCount(format) > 1)
      return { output: range(channelCount(format)).map((index) => result(holds(index))) };
    const count = Math.min(channelCount(a.object.format), own === 'eq' && others === 4 ? 4 : 3);
    return { output: result(every(range(count).map(holds))) };
  },
});
