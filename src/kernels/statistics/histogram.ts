// Counts the values of an image in bins. Integers are tallied by level, and floats are first converted to their bins.

import * as z from 'zod';
import histogramWgsl from '../../../shaders/histogram.wgsl';
import { range } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import type { Value } from '../../compiler/loops/value.js';
import { isFiniteNumber } from '../../compiler/math.js';
import type { Distribution } from '../../data/distribution.js';
import type { Image } from '../../data/image.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { ELEMENTS } from '../../shape/element.js';
import { channelCount, elementOf } from '../../shape/format.js';
import { everydayImage } from '../declarations.js';
import { channel, channelsOf } from './channels.js';
import { addTallies, increment, layOutTallies, tallyFor } from './tallies.js';

/** The pixels of one turn of the loop. */
const GROUP = 8;
/** On a GPU: the tile that a workgroup counts, and how many bins it holds in its own memory. */
const GPU_TILE = { width: 128, height: 64 };
const PRIVATE_BINS = 2048;
/** The bin of a float that lies in none. */
const NO_BIN = 65_535;

const counting = {
  input: everydayImage,
  channels: param.option(z.array(z.number())),
  isBinned: param.boolean(),
};

/** For the bits of each level of the input, its bin, or −1. */
function binsOf(input: Image, isBinned: boolean, { bins, offset, range: span }: Distribution): Int32Array {
  const { bits, most } = ELEMENTS[input.plane.type];
  return new Int32Array(2 ** bits).map((_, level) => {
    if (isBinned) return level < bins ? level : -1;
    const above = (level > most ? level - 2 ** bits : level) - offset;
    if (above < 0 || above >= span) return -1;
    return Number.isSafeInteger(span * bins)
      ? Math.floor((above * bins) / span)
      : Number((BigInt(above) * BigInt(bins)) / BigInt(span));
  });
}

const countLevels = defineKernel({
  name: 'histogram',
  inputs: counting,
  outputs: { output: param.distribution() },
  loops({ input, channels, isBinned, output }, plan) {
    const { plane } = input;
    const { bits } = ELEMENTS[plane.type];
    const levels = 2 ** bits;
    const tallies = layOutTallies(levels, bits === 8 ? GROUP : 1);
    const bins = plan.table('S32', binsOf(input, isBinned, output));
    plan.host(() => output.open().data.fill(0));
    const options = {
      work: plane.width * plane.height * channels.length * 4,
      workspace: tallies.bytes,
      // Each task clears and adds up a whole tally, which for 16 bits outweighs counting a few rows.
      multiple: bits === 8 ? 1 : Math.ceil((4 * levels) / plane.width),
    };
    plan.split(plane.height, options, (f, start, end) => {
      const count = (first: Value, pixel: number): void => {
        for (const [index, channel] of channels.entries()) {
          const level = f.load(
            bits === 8 ? 'u8' : 'u16',
            first,
            pixel * plane.pixelBytes + (channel * bits) / 8,
          );
          increment(f, level, tallyFor(tallies, pixel * channels.length + index));
        }
      };
      f.fill(f.workspace, 0, options.workspace);
      f.for(start, end, (y) => {
        const row = f.plane(plane).row(y);
        const grouped = f.argument((plane.width - (plane.width % GROUP)) * plane.pixelBytes);
        f.for(0, grouped, GROUP * plane.pixelBytes, (x) => {
          for (const pixel of range(GROUP)) count(row.add(x), pixel);
        });
        f.for(grouped, f.argument(plane.rowBytes), plane.pixelBytes, (x) => count(row.add(x), 0));
      });
      f.for(0, levels, (level) => {
        const bin = f.plane(bins).get(level);
        const total = addTallies(f, tallies, 'i32', f.workspace.add(level.shl(2)));
        f.if(bin.ge(0).and(total.ne(0)), () =>
          f.op('i32', 'i32.atomic.rmw.add', f.plane(output.plane).at(bin), total),
        );
      });
    });
  },
  wgsl: histogramWgsl,
  dispatch({ input, channels, isBinned, output }) {
    const levels = channels.map((index) => (input.plane.channels > 1 ? `pixel[${index}]` : 'pixel'));
    return {
      threads: GPU_TILE.width,
      constants: { TILE_ROWS: GPU_TILE.height, PRIVATE_BINS: input.plane.type === 'U8' ? 256 : PRIVATE_BINS },
      arguments: { BINS: output.bins },
      tables: { bins: binsOf(input, isBinned, output) },
      source: `fn count_pixel(x: i32, y: i32) { let pixel = input_at(x, y); ${levels.map((level) => `count_level(${level});`).join(' ')} }`,
      calls: [
        { entry: 'clear', width: output.bins },
        {
          entry: 'count',
          isWorkgroup: true,
          width: Math.ceil(input.width / GPU_TILE.width),
          height: Math.ceil(input.height / GPU_TILE.height),
        },
      ],
    };
  },
});

const floatBins = defineKernel({
  name: 'floatBins',
  inputs: {
    input: param.image('F32', 'RGBF32'),
    bins: param.number(),
    offset: param.number(),
    span: param.number(),
  },
  outputs: { output: param.image('U16', 'RGB16').like('input', { F32: ['U16'], RGBF32: ['RGB16'] }) },
  pixel({ input, ...sizes }, { floatArgument }) {
    const [bins, offset, span, ratio] = [sizes.bins, sizes.offset, sizes.span, sizes.bins / sizes.span].map(
      floatArgument,
    );
    return {
      output: range(channelCount(input.object.format)).map((index) => {
        const above = input.channel(index).sub(offset);
        // The ratio is rounded, which must not move a value that lies on the edge of a bin.
        const nearest = above.mul(ratio).round();
        const bin = above.mul(bins).lt(nearest.mul(span)).select(nearest.sub(1), nearest).min(bins.sub(1));
        return isFiniteNumber(above).and(above.ge(0)).and(above.le(span)).select(bin.saturate('U16'), NO_BIN);
      }),
    };
  },
});

export const histogram = defineKernel({
  name: 'histogram',
  summary:
    'How many values fall in each bin. Unless the distribution says otherwise, each level of an integer has one.',
  notes: `Floats have 256 bins from 0 to 1 by default, and up to ${NO_BIN}. Their last bin includes its upper edge, and NaN is left out.`,
  inputs: { input: everydayImage.describe('The image whose values are counted.'), channel },
  outputs: {
    output: param
      .distribution()
      .describe(
        'The counts. Describe it with { bins, offset, range } to divide the values from offset up to offset + range into equal bins.',
      ),
  },
  validate({ input, channel, output }) {
    channelsOf(input, channel);
    const type = elementOf(input.format);
    const { least, bits } = ELEMENTS[type];
    const usual = type === 'F32' ? { offset: 0, range: 1 } : { offset: least, range: 2 ** bits };
    const {
      offset = usual.offset,
      range = usual.range,
      bins = type === 'F32' ? 256 : Math.min(range, usual.range),
    } = output.description;
    if (type === 'F32' && bins > NO_BIN)
      throw new VxError(
        'VX_ERROR_INVALID_DIMENSION',
        `'output' has ${bins} bins, but floats may have ${NO_BIN} at most.`,
      );
    return { output: { bins, offset, range } };
  },
  compose({ input, channel, output }, add) {
    const { bins, offset, range: span } = output;
    const isBinned = elementOf(input.format) === 'F32';
    const levels = isBinned ? add(floatBins, { input, bins, offset, span }).output : input;
    add(countLevels, { input: levels, channels: channelsOf(input, channel), isBinned, output });
  },
});
