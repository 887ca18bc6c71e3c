// Between RGB and BGR, HSV, HLS, L*a*b* and YCrCb, in the scales that OpenCV made common.
// HSV and HLS follow Smith (1978) and Joblove and Greenberg (1978), and YCrCb follows BT.601.

import { range } from '../../base/checks.js';
import { constant, type Expression, type Operand, sum } from '../../compiler/expression.js';
import type { Image } from '../../data/image.js';
import { keptAlpha } from '../../nodes/channels.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import type { Sampler } from '../../nodes/sampler.js';
import { channelCount, elementOf, fullScale, RGB_FORMATS, type RgbFormat } from '../../shape/format.js';
import { SAME_DEPTH } from '../tone/levels.js';
import { bytesFromLab, bytesToLab, fromLab, labTable, toLab, unscaled } from './lab.js';

/** The scales of one depth. */
interface Depth {
  readonly type: 'U8' | 'U16' | 'F32';
  readonly white: number;
  /** A sixth of a turn of hue. */
  readonly sector: number;
  /** What stands for no colour in Cr and Cb. */
  readonly neutral: number;
}

function depthOf(format: RgbFormat): Depth {
  const [type, white] = [elementOf(format), fullScale(format)];
  return type === 'F32'
    ? { type, white, sector: 60, neutral: 0.5 }
    : { type, white, sector: (30 * white) / 255, neutral: (white + 1) / 2 };
}

type Conversion = (channels: Expression[], depth: Depth) => Expression[];

/** For floats a choice is quicker than `min` and `max`, which must look for NaN. */
const lesser = (a: Expression, b: Expression): Expression =>
  a.term.type === 'float' ? b.lt(a).select(b, a) : a.min(b);
const greater = (a: Expression, b: Expression): Expression =>
  a.term.type === 'float' ? a.lt(b).select(b, a) : a.max(b);
const clamped = (value: Expression, most: number): Expression =>
  lesser(greater(value, constant(0)), constant(most));

/** `scale · a / b`, or 0 if b is 0. For bytes the reciprocal has 12 bits, which makes every target, and OpenCV, round alike. */
function ratio(a: Expression, b: Expression, scale: number, { type }: Depth): Expression {
  if (type !== 'U8') return b.eq(0).select(0, a.toFloat().mul(scale).div(b));
  const reciprocal = constant(scale * 4096)
    .toFloat()
    .div(b.max(1))
    .nearestWithin({ least: 0, most: scale * 4096 });
  return a.mul(reciprocal).add(2048).shr(12).saturate('S16');
}

/** The greatest and the least channel, and the hue in sectors from −1 to 5, times their difference. */
function hexcone([r, g, b]: Expression[]): Record<'most' | 'least' | 'chroma' | 'hue', Expression> {
  const [most, least] = [greater(greater(r, g), b), lesser(lesser(r, g), b)];
  const chroma = most.term.type === 'float' ? most.sub(least) : most.sub(least).max(0);
  // Choosing the operands, and not the results, keeps the choices in the channels' own narrow lanes.
  const byGreatest = (red: Operand, green: Operand, blue: Operand): Expression =>
    most.eq(r).select(red, most.eq(g).select(green, blue));
  const hue = byGreatest(g, b, r)
    .sub(byGreatest(b, r, g))
    .add(chroma.mul(byGreatest(0, 2, 4)));
  return { most, least, chroma, hue };
}

const inOneTurn = (hue: Expression, { sector }: Depth): Expression =>
  hue.add(hue.lt(0).select(6 * sector, 0));

const toHsv: Conversion = (rgb, depth) => {
  const { most, chroma, hue } = hexcone(rgb);
  return [
    inOneTurn(ratio(hue, chroma, depth.sector, depth), depth),
    ratio(chroma, most.abs(), depth.white, depth),
    most,
  ];
};

const toHls: Conversion = (rgb, depth) => {
  const { most, least, chroma, hue } = hexcone(rgb);
  const { white, sector } = depth;
  const twice = most.add(least);
  const ofChroma = (a: Expression, b: Expression): Expression => chroma.eq(0).select(0, a.div(b));
  const saturation = ofChroma(chroma.toFloat().mul(white), lesser(twice, constant(2 * white).sub(twice)));
  return [inOneTurn(ofChroma(hue.toFloat().mul(sector), chroma), depth), twice.mul(0.5), saturation];
};

/** The red, green and blue of the purest colour of a hue, each from 0 to a sector. */
function pureColor(hue: Expression, { type, sector }: Depth): Expression[] {
  const turn = 6 * sector;
  // An integer hue is less than two turns.
  const angle = type === 'F32' ? hue.mod(turn) : hue.lt(turn).select(hue, hue.sub(turn)).saturate(type);
  const from = (sectors: number): Expression => angle.sub(sectors * sector).abs();
  const near = (sectors: number): Expression => constant(2 * sector).sub(from(sectors));
  return [from(3).sub(sector), near(2), near(4)].map((value) => clamped(value, sector));
}

const fromHsv: Conversion = ([hue, saturation, value], depth) => {
  const { white, sector } = depth;
  const step = value
    .toFloat()
    .mul(saturation)
    .mul(1 / (white * sector));
  return pureColor(hue, depth).map((pure) => value.sub(step.mul(constant(sector).sub(pure))));
};

const fromHls: Conversion = ([hue, lightness, saturation], depth) => {
  const { white, sector } = depth;
  const step = lesser(lightness, constant(white).sub(lightness))
    .toFloat()
    .mul(saturation)
    .mul(1 / (white * sector));
  return pureColor(hue, depth).map((pure) => lightness.add(step.mul(pure.mul(2).sub(sector))));
};

/** A weighted sum. For integers the weights have 14 bits, and the result is rounded. */
function weighted(values: Expression[], weights: number[], { type }: Depth): Expression {
  if (type === 'F32') return sum(values.map((value, index) => value.mul(weights[index])));
  return sum(values.map((value, index) => value.mul(Math.round(weights[index] * 2 ** 14))))
    .add(2 ** 13)
    .shr(14);
}

const toYcrcb: Conversion = (rgb, depth) => {
  const luma = weighted(rgb, [0.299, 0.587, 0.114], depth);
  const difference = (channel: Expression, weight: number): Expression =>
    weighted([channel.sub(luma)], [weight], depth).add(depth.neutral);
  return [luma, difference(rgb[0], 0.713), difference(rgb[2], 0.564)];
};

const fromYcrcb: Conversion = ([luma, ...chroma], depth) => {
  const [red, blue] = chroma.map((channel) => channel.sub(depth.neutral));
  const offsets = [
    weighted([red], [1.403], depth),
    weighted([red, blue], [-0.714, -0.344], depth),
    weighted([blue], [1.773], depth),
  ];
  return offsets.map((offset) => luma.add(offset));
};

const toScaledLab: Conversion = (rgb, { type, white }) => {
  if (type === 'F32') return toLab(rgb.map((value) => clamped(value, 1)));
  const [lightness, ...colors] = toLab(rgb.map((value) => value.mul(1 / white)));
  return [lightness.mul(white / 100), ...colors.map((value) => value.add(128).mul(white / 255))];
};

const fromScaledLab: Conversion = (lab, { type, white }) =>
  type === 'F32' ? fromLab(lab) : fromLab(unscaled(lab, white)).map((value) => value.mul(white));

const reversed: Conversion = (channels) => channels.toReversed();

const MODELS = {
  hsv: { to: toHsv, from: fromHsv },
  hls: { to: toHls, from: fromHls },
  lab: { to: toScaledLab, from: fromScaledLab },
  ycrcb: { to: toYcrcb, from: fromYcrcb },
  bgr: { to: reversed, from: reversed },
};

function convert(
  input: Sampler<Image<RgbFormat>>,
  conversion: Conversion,
  { format }: Image<RgbFormat>,
): Expression[] {
  const depth = depthOf(format);
  const channels = conversion(
    range(3).map((index) => input.channel(index)),
    depth,
  ).map((value) => value.roundTo(depth.type));
  return channelCount(format) === 4 ? [...channels, keptAlpha([input], format)] : channels;
}

const image = param.image(...RGB_FORMATS);
const model = param.choice(...(Object.keys(MODELS) as (keyof typeof MODELS)[]));
const outputs = {
  output: image
    .usually('input', SAME_DEPTH)
    .describe(
      "The converted image. It has the input's format, unless you ask for one with or without a fourth channel.",
    ),
};

const convertPixels = defineKernel({
  name: 'convertColorModel',
  inputs: {
    input: image,
    model,
    way: param.choice('to', 'from'),
    table: param.tensor('U8', 'S16').optional(),
  },
  outputs,
  pixel({ input, model, way, table }, { outputs }) {
    const throughTable = way === 'to' ? bytesToLab : bytesFromLab;
    const conversion: Conversion = table ? (channels) => throughTable(channels, table) : MODELS[model][way];
    return { output: convert(input, conversion, outputs.output) };
  },
});

const tableFor = (
  { format }: Image,
  model: string,
  way: 'to' | 'from',
): ReturnType<typeof labTable> | undefined =>
  model === 'lab' && elementOf(format) === 'U8' ? labTable(way) : undefined;

export const toColorModel = defineKernel({
  name: 'toColorModel',
  summary: 'RGB as HSV, HLS, L*a*b*, YCrCb or BGR, in the three channels of a colour image.',
  notes:
    "The scales are OpenCV's. A fourth channel is copied.\n\n" +
    '| Model | 8 bits | 16 bits | Floats |\n' +
    '| --- | --- | --- | --- |\n' +
    "| `'hsv'`, `'hls'` | Hue is degrees / 2; the others are to 255 | 257 times those of 8 bits | Hue in " +
    'degrees; the others are to 1 |\n' +
    "| `'lab'` | `L* · 2.55`, `a* + 128`, `b* + 128` | 257 times those of 8 bits | `L*` to 100, `a*`, " +
    '`b*` |\n' +
    "| `'ycrcb'` | Neutral chroma is 128 | 32,768 | 0.5 |\n\n" +
    'OpenCV has no HSV, HLS or Lab in 16 bits. It takes Lab from tables, and so differs from the formula, ' +
    'which is used here, by a few levels in 8 bits and by about 0.5 in floats.',
  oracle: "OpenCV's `cvtColor`",
  inputs: {
    input: image.describe('The RGB image to convert.'),
    model: model.describe('The model to convert to.'),
  },
  outputs,
  compose: ({ input, model, output }, add) =>
    void add(convertPixels, { input, model, way: 'to', table: tableFor(input, model, 'to'), output }),
});

export const fromColorModel = defineKernel({
  name: 'fromColorModel',
  summary: 'RGB from the channels that toColorModel gives.',
  notes:
    'The scales are those of `toColorModel`. A hue past one turn wraps round. A Lab colour that sRGB does ' +
    'not have is clipped. From 8-bit HSV, OpenCV 4.6 is often 1 away from the nearest value, which this ' +
    'gives.',
  oracle: "OpenCV's `cvtColor`",
  inputs: {
    input: image.describe("A colour image that holds the model's three channels."),
    model: model.describe('The model to convert from.'),
  },
  outputs,
  compose: ({ input, model, output }, add) =>
    void add(convertPixels, { input, model, way: 'from', table: tableFor(input, model, 'from'), output }),
});
