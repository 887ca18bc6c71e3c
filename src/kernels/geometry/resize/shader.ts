// How resample.wgsl runs for one resampling: its tables, its constants, and the functions that depend on the formats.
import { range } from '../../../base/checks.js';
import type { Image } from '../../../data/image.js';
import type { Plane } from '../../../data/plane.js';
import type { GpuPlan } from '../../../nodes/gpu-plan.js';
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
/** Some drivers end an invocation's loops after 65,535 turns in all, and one invocation makes up to four pixels. */
const MOST_TAPS = 15_000;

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

/** The entry point that stores what pixel_of() gives, and its call. */
function storeOf(
  { type, channels }: Plane,
  { tensor, size }: Resampling,
): { source: string; call: GpuPlan['calls'][number] } {
  const { least, most } = ELEMENTS[type];
  const storedAt = (at: string): string =>
    type === 'F32' ? `pixel_of(${at})` : `vec4<i32>(nearest(within(pixel_of(${at}), ${least}, ${most})))`;
  const fill = (body: string) => ({
    source: `fn stored(x: i32, y: i32) -> output_pixel { return ${body}; }`,
    call: { entry: 'stored', into: 'output' },
  });
  if (!tensor) return fill(`${storedAt('x, y')}.${'rgba'.slice(0, channels)}`);
  const isPlanar = tensor.layout === 'chw';
  // Bytes share words, so each finds its own pixel.
  if (type !== 'F32') {
    const [at, channel] = isPlanar ? ['x, y % SIZE.y', 'y / SIZE.y'] : ['y % SIZE.x, y / SIZE.x', 'x'];
    return fill(`${storedAt(at)}[vec4(${range(4).map((index) => tensor.channels[index] ?? 0)})[${channel}]]`);
  }
  const stores = tensor.channels.map(
    (channel, at) =>
      `output_set(${isPlanar ? `x, y + ${at} * SIZE.y` : `${at}, y * SIZE.x + x`}, pixel[${channel}]);`,
  );
  return {
    source: `fn store(x: i32, y: i32) { let pixel = pixel_of(x, y); ${stores.join(' ')} }`,
    call: { entry: 'store', ...size },
  };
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
  const { isWeighted, clipsRows, isCentred } = arithmeticOf(input.format, resampling);
  const type = elementOf(input.format);
  const { least, most } = ELEMENTS[type === 'F32' ? 'U8' : type];
  const top = down.firsts[0];
  const rows = { width: target.width, height: down.firsts[target.height - 1] + down.taps - top };
  const isDirect = across.taps * down.taps <= MOST_DIRECT_TAPS;
  const store = storeOf(output, resampling);
  const indices = Object.entries(SETTINGS).map(([name, index]) => [
    name.replace(/[A-Z]/g, '_$&').toUpperCase(),
    index,
  ]);
  return {
    calls: [{ entry: 'fill_rows', ...rows, ...(isDirect && { width: 0 }) }, store.call],
    scratch: { rows: { type: 'F32', channels: 4, ...(isDirect ? { width: 1 } : rows) } },
    tables: { across: withFirsts(across), down: withFirsts(down), settings },
    constants: {
      ...Object.fromEntries(indices),
      ...{ GROUP, MOST_FLOAT, OPAQUE_BYTE, LEAST: least, MOST: most },
      ...{ IS_WEIGHTED: isWeighted, CLIPS_ROWS: clipsRows, IS_CENTRED: isCentred },
      ...{ IS_WHOLE: type !== 'F32', IS_TENSOR: tensor !== undefined },
    },
    arguments: {
      ...{ ACROSS_TAPS: across.taps, ACROSS_FIRSTS: across.values.length },
      ...{ DOWN_TAPS: down.taps, DOWN_FIRSTS: down.values.length, FIRST_ROW: top, IS_DIRECT: isDirect },
      ...{
        SIZE: [size.width, size.height],
        TARGET_CORNER: [target.x, target.y],
        TARGET_SIZE: [target.width, target.height],
      },
    },
    source: `fn source_at(x: i32, y: i32) -> vec4<f32> { return ${pixelOf(input.format)}; }\n${store.source}`,
  };
}
