// How resample.wgsl runs for one resampling: its tables, its constants, and the functions that depend on the formats.
import { range } from '../../../base/checks.js';
import type { Image } from '../../../data/image.js';
import type { Plane } from '../../../data/plane.js';
import type { GpuPlan } from '../../../nodes/definition.js';
import { ELEMENTS } from '../../../shape/element.js';
import {
  channelCount,
  elementOf,
  FORMATS,
  type Format,
  isYuv,
  type PlaneFormat,
} from '../../../shape/format.js';
import { arithmeticOf, MOST_FLOAT, OPAQUE_BYTE, type Resampling, SETTINGS, tablesOf } from './resampling.js';
import { GROUP, type Weights } from './weights.js';

/** Up to this many taps in all, a pixel is made straight from the input, and no rows are stored. */
const MOST_DIRECT_TAPS = 36;
/** Some drivers end a loop that turns 65,535 times. */
const MOST_TAPS = 30_000;

function pixelOf(format: Format): string {
  if (!isYuv(format))
    return `vec4<f32>(${channelCount(format) === 3 ? 'vec4(input_at(x, y), 0)' : 'vec4(input_at(x, y))'})`;
  const planes: readonly PlaneFormat[] = FORMATS[format];
  const samples = (['y', 'u', 'v'] as const).map((name) => {
    const index = planes.findIndex(({ channels }) => channels.includes(name));
    const { channels, stepX, stepY } = planes[index];
    const pixel = `input${planes.length > 1 ? `_${index}` : ''}_at(x / ${stepX}, y / ${stepY})`;
    return channels.length === 1
      ? pixel
      : `${pixel}[select(${channels.indexOf(name)}, ${channels.lastIndexOf(name)}, x % 2 == 1)]`;
  });
  return `from_yuv(${samples.join(', ')})`;
}

function storesOf({ type, channels }: Plane, { tensor, size }: Resampling): string[] {
  const { least, most } = ELEMENTS[type];
  const stored = `let stored = ${type === 'F32' ? 'value' : `vec4<i32>(nearest(within(value, ${least}, ${most})))`};`;
  if (!tensor) return [stored, `output_set(x, y, stored.${'rgba'.slice(0, channels)});`];
  const coordinates = (at: number): string =>
    tensor.layout === 'chw' ? `x, y + ${at * size.height}` : `${at}, y * ${size.width} + x`;
  return [
    stored,
    ...range(tensor.channels.length).map(
      (at) => `output_set(${coordinates(at)}, stored[${tensor.channels[at]}]);`,
    ),
  ];
}

function withFirsts({ values, firsts }: Weights): Float32Array {
  const table = new Float32Array(values.length + firsts.length);
  table.set(values);
  table.set(firsts, values.length);
  return table;
}

export function dispatchResampling(input: Image, output: Plane, resampling: Resampling): GpuPlan | string {
  const { across, down, settings } = tablesOf(input, resampling);
  if (Math.max(across.taps, down.taps) > MOST_TAPS)
    return `a pixel would read more than ${MOST_TAPS} others along one side`;
  const { size, target, tensor } = resampling;
  const { isWeighted, roundsRows, isCentred } = arithmeticOf(input.format, resampling);
  const type = elementOf(input.format);
  const { least, most } = ELEMENTS[type === 'F32' ? 'U8' : type];
  const top = down.firsts[0];
  const rows = { width: target.width, height: down.firsts[target.height - 1] + down.taps - top };
  const isDirect = across.taps * down.taps <= MOST_DIRECT_TAPS;
  const source = [
    `fn source_at(x: i32, y: i32) -> vec4<f32> { return ${pixelOf(input.format)}; }`,
    `fn store(x: i32, y: i32, value: vec4<f32>) { ${storesOf(output, resampling).join(' ')} }`,
    `fn row_at(x: i32, y: i32) -> vec4<f32> { return ${isDirect ? 'resampled_row(x, y)' : `rows_at(x, y - ${top})`}; }`,
    isDirect ? '' : `fn fill_rows(x: i32, y: i32) { rows_set(x, y, resampled_row(x, y + ${top})); }`,
  ];
  const indices = Object.entries(SETTINGS).map(([name, index]) => [
    name.replace(/[A-Z]/g, '_$&').toUpperCase(),
    index,
  ]);
  return {
    calls: [...(isDirect ? [] : [{ entry: 'fill_rows', ...rows }]), { entry: 'main', ...size }],
    scratch: isDirect ? {} : { rows: { type: 'F32', channels: 4, ...rows } },
    tables: { across: withFirsts(across), down: withFirsts(down), settings },
    constants: {
      ...Object.fromEntries(indices),
      ...{ GROUP, MOST_FLOAT, OPAQUE_BYTE, LEAST: least, MOST: most },
      ...{ ACROSS_TAPS: across.taps, ACROSS_FIRSTS: across.values.length },
      ...{ DOWN_TAPS: down.taps, DOWN_FIRSTS: down.values.length },
      ...{ LEFT: target.x, TOP: target.y, WIDTH: target.width, HEIGHT: target.height },
      ...{ IS_WEIGHTED: isWeighted, ROUNDS_ROWS: roundsRows, IS_CENTRED: isCentred },
      ...{ IS_WHOLE: type !== 'F32', IS_TENSOR: tensor !== undefined },
    },
    source: source.join('\n'),
  };
}
