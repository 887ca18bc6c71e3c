// YUV4MPEG2: a line of tags, and then frames of raw planes, each after a line of its own.
import { either, show } from '../base/checks.js';
import { VxError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import type { ChannelRange } from '../data/image.js';
import { checkSize, damaged } from './raster.js';

/** For each colour space: the bytes of a sample, and how many columns and rows share a sample of colour. */
export const SAMPLINGS = {
  '420': { bytes: 1, colour: { x: 2, y: 2 } },
  '422': { bytes: 1, colour: { x: 2, y: 1 } },
  '444': { bytes: 1, colour: { x: 1, y: 1 } },
  mono: { bytes: 1, colour: undefined },
  mono16: { bytes: 2, colour: undefined },
} as const;

export type Sampling = keyof typeof SAMPLINGS;

export interface VideoLayout {
  readonly width: number;
  readonly height: number;
  readonly sampling: Sampling;
}

export interface VideoHeader extends VideoLayout {
  /** All of its tags, such as `F25:1` for the rate. */
  readonly tags: readonly string[];
}

const MAGIC = 'YUV4MPEG2';
const NEWLINE = 10;
const fault = (problem: string): VxError => damaged('Y4M', problem);
const asText = (bytes: Uint8Array): string => String.fromCharCode(...bytes);
const asLine = (text: string): Uint8Array => new TextEncoder().encode(`${text}\n`);

/** The columns and rows of the U and V planes. An odd last column or row has samples of its own. */
export function colourSize({ width, height, sampling }: VideoLayout): [number, number] {
  const { colour } = SAMPLINGS[sampling];
  return colour ? [Math.ceil(width / colour.x), Math.ceil(height / colour.y)] : [0, 0];
}

export function frameBytes(layout: VideoLayout): number {
  const [columns, rows] = colourSize(layout);
  return (layout.width * layout.height + 2 * columns * rows) * SAMPLINGS[layout.sampling].bytes;
}

const RANGE_TAGS = { full: 'XCOLORRANGE=FULL', restricted: 'XCOLORRANGE=LIMITED' } as const;
const isRangeTag = (tag: string): boolean => /^XCOLORRANGE=/i.test(tag);

/** The range that the header states, if it does. */
export function statedRange({ tags }: VideoHeader): ChannelRange | undefined {
  const tag = tags.findLast(isRangeTag)?.toUpperCase();
  return tag === RANGE_TAGS.full ? 'full' : tag === RANGE_TAGS.restricted ? 'restricted' : undefined;
}

/** What ffmpeg assumes of a video that states no range. */
const assumedRange = (sampling: Sampling): ChannelRange =>
  SAMPLINGS[sampling].colour ? 'restricted' : 'full';

export const rangeOf = (header: VideoHeader): ChannelRange =>
  statedRange(header) ?? assumedRange(header.sampling);

function parseHeader(tags: readonly string[]): VideoHeader {
  const tagValue = (letter: string): string | undefined =>
    tags.findLast((tag) => tag[0] === letter)?.slice(1);
  const [width, height] = ['W', 'H'].map((letter) => {
    const value = tagValue(letter);
    if (!/^\d+$/.test(value ?? '')) throw fault(`its header needs a whole number after ${letter}`);
    return Number(value);
  });
  checkSize(width, height);
  // These differ only in where the colour was sampled.
  const sampling = (tagValue('C') ?? '420').replace(/^420(jpeg|mpeg2|paldv)$/, '420') as Sampling;
  if (Object.hasOwn(SAMPLINGS, sampling)) return { width, height, sampling, tags };
  throw new VxError(
    'VX_ERROR_NOT_SUPPORTED',
    `Its colour space is ${show(sampling)}, but must be ${either(Object.keys(SAMPLINGS))}. Give ffmpeg -pix_fmt yuv420p.`,
  );
}

/** Reads a stream frame by frame. It allocates only for bytes that have arrived, whatever the header claims. */
export class Y4mReader {
  readonly #chunks: AsyncIterator<Uint8Array>;
  #rest: Uint8Array = new Uint8Array();
  #frames = 0;

  constructor(stream: AsyncIterable<Uint8Array>) {
    this.#chunks = stream[Symbol.asyncIterator]();
  }

  async header(): Promise<VideoHeader> {
    const start = asText(await this.#take(MAGIC.length));
    if (/^(\xff\xfe|\xef\xbb\xbf)Y/.test(start))
      throw fault(
        'it was converted to text, as by a pipe or > in Windows PowerShell. Use cmd, or have ffmpeg write a .y4m file',
      );
    if (start !== MAGIC) {
      throw new VxError(
        'VX_ERROR_INVALID_FORMAT',
        `It ${start ? `does not start with ${MAGIC}` : 'is empty'}, so it is no Y4M video. Give ffmpeg -f yuv4mpegpipe.`,
      );
    }
    return parseHeader((await this.#line('its header')).split(/\s+/).filter(Boolean));
  }

  /** The planes of the next frame, or nothing at the end. */
  async frame(layout: VideoLayout): Promise<Uint8Array | undefined> {
    if (!(await this.#hasMore())) return undefined;
    const name = `frame ${this.#frames++}`;
    if (!/^FRAME(\s|$)/.test(await this.#line(`the header of ${name}`)))
      throw fault(`${name} does not start with FRAME, so the size in the header may be wrong`);
    const length = frameBytes(layout);
    const planes = await this.#take(length);
    if (planes.length < length)
      throw fault(`it ends after ${planes.length} of the ${length} bytes of ${name}`);
    return planes;
  }

  async #hasMore(): Promise<boolean> {
    while (this.#rest.length === 0) {
      const { done, value } = await this.#chunks.next();
      if (done) return false;
      this.#rest = value;
    }
    return true;
  }

  #cut(length: number): Uint8Array {
    const part = this.#rest.subarray(0, length);
    this.#rest = this.#rest.subarray(length);
    return part;
  }

  /** `length` bytes, or fewer at the end. */
  async #take(length: number): Promise<Uint8Array> {
    const parts: Uint8Array[] = [];
    let count = 0;
    while (count < length && (await this.#hasMore())) {
      parts.push(this.#cut(length - count));
      count += parts[parts.length - 1].length;
    }
    return Buffer.concat(parts);
  }

  async #line(what: string): Promise<string> {
    let line = '';
    while (line.length < LIMITS.videoHeaderBytes) {
      if (!(await this.#hasMore())) throw fault(`it ends inside ${what}`);
      const remaining = LIMITS.videoHeaderBytes - line.length;
      const end = this.#rest.subarray(0, remaining).indexOf(NEWLINE);
      line += asText(this.#cut(end < 0 ? remaining : end + 1));
      if (end >= 0) return line;
    }
    throw fault(`${what} is longer than ${LIMITS.videoHeaderBytes} bytes`);
  }
}

/** The header of a video that is made from `source`, and keeps its rate, aspect and interlacing. */
export function encodeHeader(
  { width, height, sampling }: VideoLayout,
  range: ChannelRange,
  source: VideoHeader,
): Uint8Array {
  const replaced = sampling === source.sampling ? /^[WH]/ : /^([WHC]|XYSCSS=)/;
  const colour = sampling === source.sampling ? [] : [`C${sampling === '420' ? '420jpeg' : sampling}`];
  const kept = source.tags.filter((tag) => !replaced.test(tag) && !isRangeTag(tag));
  const isImplied = !statedRange(source) && range === rangeOf(source) && range === assumedRange(sampling);
  const stated = isImplied ? [] : [RANGE_TAGS[range]];
  return asLine([MAGIC, `W${width}`, `H${height}`, ...colour, ...kept, ...stated].join(' '));
}

export const FRAME_HEADER = /* @__PURE__ */ asLine('FRAME');
