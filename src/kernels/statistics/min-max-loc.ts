import extremeWgsl from '../../../shaders/extreme.wgsl';
import locateWgsl from '../../../shaders/locate.wgsl';
import totalWgsl from '../../../shaders/total.wgsl';
import { SLICE_ELEMENTS, type Sliced } from '../../base/slices.js';
import { RowReduction } from '../../compiler/expression.js';
import type { VxArray } from '../../data/array.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { ELEMENTS } from '../../shape/element.js';
import { oneForEachRow, sumOfRows } from './rows.js';
import { bounds, boundsOf, region, whereValid } from './valid.js';

const image = param.image('U8', 'S16');
const value = param.scalar('U8', 'S16').like('input');
const points = param.array('point');
const count = param.scalar('U32', 'U64');
const side = param.choice('min', 'max');
const rowCounts = param.image('U32').anySize();

/**
 * The most locations in an array that is given no capacity. One that stays virtual has few, since
 * a callback makes it live, and on a flat frame every pixel is a location.
 */
const DEFAULT_CAPACITY = { kept: 2 ** 22, virtual: 4096 };

const rowExtremes = defineKernel({
  name: 'rowExtremes',
  inputs: { input: image, side, bounds },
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

const countInRows = defineKernel({
  name: 'countInRows',
  inputs: { input: image, value, bounds },
  outputs: { counts: rowCounts },
  validate: ({ input }) => ({ counts: oneForEachRow(input) }),
  pixel: ({ input, value, bounds }, tools) => ({
    counts: new RowReduction('sum', whereValid(bounds, tools, input.eq(value).select(1, 0), 0)),
  }),
});

const total = defineKernel({
  name: 'total',
  inputs: { counts: rowCounts },
  outputs: { count },
  wgsl: totalWgsl,
  isBrief: true,
  run({ counts, count }) {
    count.value = sumOfRows(counts);
  },
});

const locate = defineKernel({
  name: 'locate',
  inputs: { input: image, value, counts: rowCounts, bounds },
  outputs: { locations: points },
  wgsl: locateWgsl,
  invocations: ({ input }) => oneForEachRow(input),
  // The counts say which rows to search, and when to stop.
  loops: (objects, plan) =>
    plan.host(function* (): Sliced {
      const [input, counts, bounds] = [objects.input.open(), objects.counts.open(), objects.bounds.open()];
      const [{ value }, locations] = [objects.value.open(), objects.locations.open()];
      const { data, capacity } = locations;
      const rowsPerSlice = Math.ceil(SLICE_ELEMENTS / input.width);
      let found = 0;
      for (let y = 0; y < counts.height; y++) {
        const matches = counts.data[y * counts.stride];
        const start = y * input.stride;
        for (
          let index = found, at = start + bounds.data[0] - 1;
          index < Math.min(found + matches, capacity);
          index++
        ) {
          at = input.data.indexOf(value, at + 1);
          data[2 * index] = at - start;
          data[2 * index + 1] = y;
        }
        found += matches;
        if (y % rowsPerSlice === rowsPerSlice - 1) yield;
      }
      locations.length = found;
    }),
});

export const minMaxLoc = defineKernel({
  name: 'minMaxLoc',
  summary:
    'The least and greatest pixel of the whole image or of its valid region, how often each occurs, and where, in row order.',
  inputs: { input: image, region },
  outputs: {
    minValue: value,
    maxValue: value,
    minLocations: points,
    maxLocations: points,
    minCount: count,
    maxCount: count,
  },
  validate({ input, minLocations, maxLocations }) {
    const room = ({ description, isVirtual }: VxArray): { capacity: number } => ({
      capacity:
        description.capacity ??
        Math.min(input.width * input.height, DEFAULT_CAPACITY[isVirtual ? 'virtual' : 'kept']),
    });
    return { minLocations: room(minLocations), maxLocations: room(maxLocations) };
  },
  compose(parameters, add, tools) {
    const { input } = parameters;
    const bounds = boundsOf(parameters, tools);
    const sides = ['min', 'max'] as const;
    // Like steps come together, so that they share a pass over the image.
    const rows = sides.map((side) => add(rowExtremes, { input, side, bounds }).output);
    const values = sides.map(
      (side, index) => add(extreme, { input: rows[index], side, value: parameters[`${side}Value`] }).value,
    );
    const counts = values.map((value) => add(countInRows, { input, value, bounds }).counts);
    sides.forEach((side, index) => {
      add(total, { counts: counts[index], count: parameters[`${side}Count`] });
      add(locate, {
        input,
        value: values[index],
        counts: counts[index],
        bounds,
        locations: parameters[`${side}Locations`],
      });
    });
  },
});
