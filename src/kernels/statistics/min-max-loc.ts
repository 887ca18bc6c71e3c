// The least and the greatest value of an image, with their counts and locations.
import extremeWgsl from '../../../shaders/extreme.wgsl';
import { constant, type Expression, RowReduction } from '../../compiler/expression.js';
import { isNotANumber } from '../../compiler/math.js';
import { reduce } from '../../compiler/reduction.js';
import type { VxArray } from '../../data/array.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { ELEMENTS } from '../../shape/element.js';
import { isGrey } from '../../shape/format.js';
import { ELEMENT_FORMATS, everydayImage } from '../declarations.js';
import { channel, channelsOf } from './channels.js';
import { locate } from './locate.js';
import { oneForEachRow } from './rows.js';
import { bounds, boundsOf, region, whereValid } from './valid.js';

const image = param.image('U8', 'S16', 'U16', 'F32');
const value = param.scalar('U8', 'S16', 'U16', 'F32').like('input', ELEMENT_FORMATS);
const points = param.array('point');
const count = param.scalar('U32', 'U64');
const side = param.choice('min', 'max');

/**
 * The most locations in an array that is given no capacity. One that stays virtual has few, since
 * a callback makes it live, and on a flat frame every pixel is a location.
 */
const DEFAULT_CAPACITY = { kept: 2 ** 22, virtual: 4096 };

/** The least or the greatest of each pixel's channels. NaN is left out. */
const channelExtreme = defineKernel({
  name: 'channelExtreme',
  inputs: { input: everydayImage, channel, side },
  outputs: { output: image.like('input', ELEMENT_FORMATS) },
  pixel({ input, channel, side }) {
    const better = (a: Expression, b: Expression): Expression =>
      a.term.type === 'int' ? a[side](b) : isNotANumber(a).select(b, isNotANumber(b).select(a, a[side](b)));
    return {
      output: channelsOf(input.object, channel)
        .map((index): Expression => input.channel(index))
        .reduce(better),
    };
  },
});

const floatExtreme = defineKernel({
  name: 'floatExtreme',
  inputs: { input: image, side, bounds },
  outputs: { value },
  pixel: ({ input, side, bounds }, tools) => ({
    value: reduce[side](input, whereValid(bounds, tools, constant(1), 0).eq(1)),
  }),
});

const rowExtremes = defineKernel({
  name: 'rowExtremes',
  inputs: { input: image, side, bounds: bounds.optional() },
  outputs: { output: image.like('input').anySize() },
  validate: ({ input }) => ({ output: oneForEachRow(input) }),
  pixel({ input, side, bounds }, tools) {
    const neutral = ELEMENTS[input.object.format][side === 'min' ? 'most' : 'least'];
    return { output: new RowReduction(side, whereValid(bounds, tools, input, neutral)) };
  },
});

const extreme = defineKernel({
  name: 'extreme',
  inputs: { input: image, side },
  outputs: { value },
  wgsl: extremeWgsl,
  dispatch: () => ({
    calls: [{ entry: 'main', isWorkgroup: true, width: 1 }],
    collectives: { best: { type: 'i32', combine: 'better(a, b)' } },
  }),
  isBrief: true,
  run({ input: { data, height, stride }, side, value }) {
    let [least, most] = [data[0], data[0]];
    for (let y = 1; y < height; y++) {
      least = Math.min(least, data[y * stride]);
      most = Math.max(most, data[y * stride]);
    }
    value.value = side === 'min' ? least : most;
  },
});

export const minMaxLoc = defineKernel({
  name: 'minMaxLoc',
  summary:
    'The least and greatest pixel of the whole image or of its valid region, how often each occurs, and where, in row order.',
  notes:
    'NaN is left out. In colour, a pixel counts once however many of its channels have the value. Unless it is given a capacity, an array holds up to 4,194,304 locations if it is kept before `verify()`, and 4,096 if not.',
  inputs: { input: everydayImage.describe('The grey or colour image to search.'), region, channel },
  outputs: {
    minValue: value.describe('The least value.'),
    maxValue: value.describe('The greatest value.'),
    minLocations: points.describe('The pixels that have the least value.'),
    maxLocations: points.describe('The pixels that have the greatest value.'),
    minCount: count.describe('How many pixels have the least value.'),
    maxCount: count.describe('How many pixels have the greatest value.'),
  },
  validate({ input, channel, minLocations, maxLocations }) {
    channelsOf(input, channel);
    const describeList = ({ description, isVirtual }: VxArray): { capacity: number } => ({
      capacity:
        description.capacity ??
        Math.min(input.width * input.height, DEFAULT_CAPACITY[isVirtual ? 'virtual' : 'kept']),
    });
    return { minLocations: describeList(minLocations), maxLocations: describeList(maxLocations) };
  },
  compose(parameters, add, tools) {
    const { input: given, region, channel } = parameters;
    const bounds = boundsOf(parameters, tools);
    const sides = ['min', 'max'] as const;
    // Like steps come together, so that they share a pass over the image.
    const inputs = sides.map((side) =>
      isGrey(given.format) ? given : add(channelExtreme, { input: given, channel, side }).output,
    );
    const rows = sides.map((side, index) =>
      inputs[index].format === 'F32'
        ? undefined
        : add(rowExtremes, { input: inputs[index], side, bounds: region === 'valid' ? bounds : undefined })
            .output,
    );
    const values = sides.map((side, index) => {
      const [input, value] = [rows[index], parameters[`${side}Value`]];
      return input
        ? add(extreme, { input, side, value }).value
        : add(floatExtreme, { input: inputs[index], side, bounds, value }).value;
    });
    for (const [index, side] of sides.entries())
      add(locate, {
        input: inputs[index],
        value: values[index],
        rows: rows[index],
        bounds,
        count: parameters[`${side}Count`],
        locations: parameters[`${side}Locations`],
      });
  },
});
