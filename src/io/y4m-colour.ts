// The colour arithmetic on Y4M frames: ranges, YUV matrices and chroma subsampling.
import type { ChannelRange } from '../data/image.js';
import { chain, type Encoding, encoder, invert } from '../kernels/colour/colour-spaces.js';
import type { Raster } from './raster.js';
import { colourSize, frameBytes, SAMPLINGS, type VideoLayout } from './y4m.js';

/** The matrix and the range of YUV samples. */
export type Coding = Omit<Encoding, 'isYuv'>;

/** Three channels in one array. Channel c of pixel (x, y) is at `starts[c] + y * width * step + x * step`, if none is subsampled. */
interface Samples {
  readonly data: ArrayLike<number>;
  readonly starts: readonly [number, number, number];
  readonly step: number;
  /** The row length of the second and third channels, and the shifts that lead from a pixel to its sample of them. */
  readonly chroma: { readonly columns: number; readonly shiftX: number; readonly shiftY: number };
}

function planar(layout: VideoLayout, data: ArrayLike<number>): Samples {
  const count = layout.width * layout.height;
  const [columns, rows] = colourSize(layout);
  const { x, y } = SAMPLINGS[layout.sampling].colour ?? { x: 1, y: 1 };
  const chroma = { columns, shiftX: x - 1, shiftY: y - 1 };
  return { data, starts: [0, count, count + columns * rows], step: 1, chroma };
}

const interleaved = (width: number, step: number, data: ArrayLike<number>): Samples => ({
  data,
  starts: [0, 1, 2],
  step,
  chroma: { columns: width, shiftX: 0, shiftY: 0 },
});

/** Fills `target`, whose data must be a Uint8ClampedArray, with the colours of `source`. */
function convert(
  { width, height }: { width: number; height: number },
  [source, from]: [Samples, Encoding],
  [target, to]: [Samples, Encoding],
): Uint8Array {
  const [first, second, third] = chain(invert(encoder(from)), encoder(to));
  const [input, output] = [source.data, target.data as Uint8ClampedArray];
  const chromaAt = ({ chroma, step }: Samples, x: number, y: number): number =>
    ((y >> chroma.shiftY) * chroma.columns + (x >> chroma.shiftX)) * step;
  for (let y = 0, pixel = 0; y < height; y++) {
    for (let x = 0; x < width; x++, pixel++) {
      const read = chromaAt(source, x, y);
      const written = chromaAt(target, x, y);
      const a = input[pixel * source.step];
      const b = input[source.starts[1] + read];
      const c = input[source.starts[2] + read];
      output[pixel * target.step] = first[0] * a + first[1] * b + first[2] * c + first[3];
      output[target.starts[1] + written] = second[0] * a + second[1] * b + second[2] * c + second[3];
      output[target.starts[2] + written] = third[0] * a + third[1] * b + third[2] * c + third[3];
    }
  }
  return new Uint8Array(output.buffer);
}

const yuv = (coding: Coding): Encoding => ({ ...coding, isYuv: true });
const rgb = (coding: Coding, range: ChannelRange): Encoding => ({ ...coding, range, isYuv: false });
const emptyFrame = (layout: VideoLayout): Samples =>
  planar(layout, new Uint8ClampedArray(frameBytes(layout)));

export function yuvToRgb(layout: VideoLayout, frame: Uint8Array, from: Coding, range: ChannelRange): Raster {
  const { width, height } = layout;
  const target = interleaved(width, 3, new Uint8ClampedArray(width * height * 3));
  const data = convert(layout, [planar(layout, frame), yuv(from)], [target, rgb(from, range)]);
  return { width, height, channels: 3, data };
}

/** The 4:4:4 frame of an RGB or RGBX raster of 8 bits. */
export function rgbToYuv(
  { width, height, channels, data }: Raster,
  range: ChannelRange,
  to: Coding,
): Uint8Array {
  const layout = { width, height, sampling: '444' } as const;
  return convert(layout, [interleaved(width, channels, data), rgb(to, range)], [emptyFrame(layout), yuv(to)]);
}

/** The same colours by another matrix or in another range. The primaries stay. */
export function recodeFrame(layout: VideoLayout, frame: Uint8Array, from: Coding, to: Coding): Uint8Array {
  if (from.space === to.space && from.range === to.range) return frame;
  return convert(layout, [planar(layout, frame), yuv(from)], [emptyFrame(layout), yuv(to)]);
}

/** A 4:4:4 frame in the sampling of `layout`. A chroma sample is the mean of its pixels, which are fewer at an odd edge. */
export function subsample(frame: Uint8Array, layout: VideoLayout): Uint8Array {
  const { width, height, sampling } = layout;
  const { x: stepX, y: stepY } = SAMPLINGS[sampling].colour ?? { x: 1, y: 1 };
  const count = width * height;
  const result = new Uint8Array(frameBytes(layout));
  result.set(frame.subarray(0, count));
  let at = count;
  for (const start of [count, 2 * count]) {
    for (let y = 0; y < height; y += stepY) {
      const top = start + y * width;
      const bottom = start + Math.min(y + stepY - 1, height - 1) * width;
      for (let left = 0; left < width; left += stepX) {
        const right = Math.min(left + stepX - 1, width - 1);
        result[at++] =
          (frame[top + left] + frame[top + right] + frame[bottom + left] + frame[bottom + right] + 2) >> 2;
      }
    }
  }
  return result;
}

/** The values of black and white. */
const levelsOf = (range: ChannelRange, bits: number): [number, number] =>
  range === 'full' ? [0, 2 ** bits - 1] : [16 << (bits - 8), 235 << (bits - 8)];

/** A grey or RGB raster of 8 or 16 bits in another range, and perhaps at the other depth. Alpha has no range, and stays. */
export function rescale(raster: Raster, from: ChannelRange, to: ChannelRange, bits?: 8 | 16): Raster {
  const { data, channels } = raster;
  const ownBits = 8 * data.BYTES_PER_ELEMENT;
  const newBits = bits ?? ownBits;
  if (from === to && newBits === ownBits) return raster;
  const [[black, white], [newBlack, newWhite]] = [levelsOf(from, ownBits), levelsOf(to, newBits)];
  const [gain, most] = [(newWhite - newBlack) / (white - black), 2 ** newBits - 1];
  const result = new (newBits === 8 ? Uint8Array : Uint16Array)(data.length);
  for (let at = 0; at < data.length; at++) {
    const isAlpha = channels === 4 && (at & 3) === 3;
    result[at] = isAlpha ? data[at] : Math.max(0, Math.min(most, newBlack + (data[at] - black) * gain + 0.5));
  }
  return { ...raster, data: result };
}
