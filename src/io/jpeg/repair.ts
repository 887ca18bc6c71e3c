// Rewrites a JPEG without the harmless quirks of phones and webcams, so that it can be decoded strictly.
// Letting the decoder ignore its warnings would not do: it also only warns when it fills missing pixels with grey.
import { yieldToEventLoop } from '../../base/platform.js';
import { checkSize, damaged, unsupported } from '../raster.js';
import { type HuffmanTable, IntervalWalker, type Scan } from './scan.js';

const MARKER = {
  baseline: 0xc0,
  progressive: 0xc2,
  huffmanTables: 0xc4,
  lastFrame: 0xcf,
  firstRestart: 0xd0,
  start: 0xd8,
  end: 0xd9,
  scan: 0xda,
  restartInterval: 0xdd,
  jfif: 0xe0,
  iccProfile: 0xe2,
  adobe: 0xee,
} as const;

/** The usual progressive file has 10 scans. Each is a pass over the image, however few its bytes. */
const MOST_SCANS = 1000;
const UNITS_PER_TURN = 2 ** 14;

interface FrameComponent {
  readonly id: number;
  readonly across: number;
  readonly down: number;
  nonzero: Uint8Array;
  /** The coefficients whose last bit has come. */
  readonly finished: Set<number>;
}

interface Frame {
  readonly width: number;
  readonly height: number;
  readonly isProgressive: boolean;
  readonly components: readonly FrameComponent[];
}

const wordAt = (bytes: Uint8Array, at: number): number => (bytes[at] << 8) | bytes[at + 1];

function readFrame(marker: number, body: Uint8Array): Frame {
  const fix = 'Save it as an ordinary JPEG, or as PNG.';
  if (marker > MARKER.progressive)
    throw unsupported(
      'It is a lossless, hierarchical or arithmetic-coded JPEG that the decoder rejects',
      fix,
    );
  if (body[0] !== 8) throw unsupported(`It is a JPEG of ${body[0]} bits`, fix);
  const [height, width] = [wordAt(body, 1), wordAt(body, 3)];
  checkSize(width, height);
  const components = Array.from({ length: body[5] }, (_, index) => {
    const [id, sampling] = body.subarray(6 + 3 * index);
    return {
      id,
      across: sampling >> 4,
      down: sampling & 15,
      nonzero: new Uint8Array(0),
      finished: new Set<number>(),
    };
  });
  if (components.length > 4 || components.some(({ across, down }) => across * down === 0))
    throw damaged('JPEG', 'its frame header is invalid');
  return { width, height, isProgressive: marker === MARKER.progressive, components };
}

class Repairer {
  /** Bytes inside or after the compressed pixels that were dropped, and were not plain padding. */
  strayBytes = 0;
  readonly #output: Uint8Array;
  #length = 0;
  #at = 2;
  #frame: Frame | undefined;
  #restartInterval = 0;
  #scans = 0;
  readonly #tables = new Map<number, HuffmanTable>();

  constructor(private readonly bytes: Uint8Array) {
    this.#output = new Uint8Array(bytes.length + 2);
  }

  async repair(standardTables: Uint8Array): Promise<Uint8Array> {
    this.#readTables(standardTables);
    this.#emit([0xff, MARKER.start]);
    for (let marker = this.#seekMarker(); marker !== MARKER.end; marker = this.#seekMarker()) {
      if (marker >= MARKER.firstRestart && marker <= MARKER.start) this.#at += 2;
      else await this.#copySegment(marker);
    }
    if (!this.#frame?.components.every(({ finished }) => finished.size === 64))
      throw damaged('JPEG', 'it ends before all its pixels');
    this.#emit([0xff, MARKER.end]);
    return this.#output.subarray(0, this.#length);
  }

  #emit(bytes: ArrayLike<number>): void {
    this.#output.set(bytes, this.#length);
    this.#length += bytes.length;
  }

  /** Moves to the next marker, past any padding. The end of the file counts as the end marker. */
  #seekMarker(): number {
    const { bytes } = this;
    for (; this.#at + 1 < bytes.length; this.#at++) {
      const marker = bytes[this.#at + 1];
      if (bytes[this.#at] === 0xff && marker >= MARKER.baseline && marker < 0xff) return marker;
    }
    this.#at = bytes.length;
    return MARKER.end;
  }

  async #copySegment(marker: number): Promise<void> {
    const start = this.#at;
    this.#at += 2 + Math.max(wordAt(this.bytes, start + 2), 2);
    if (this.#at > this.bytes.length) throw damaged('JPEG', 'it ends before all its pixels');
    if (marker === MARKER.iccProfile) return;
    this.#emit(this.bytes.subarray(start, this.#at));
    const body = this.#output.subarray(this.#length - (this.#at - start - 4), this.#length);
    if (marker === MARKER.huffmanTables) this.#readTables(body);
    else if (marker <= MARKER.lastFrame) this.#frame = readFrame(marker, body);
    else if (marker === MARKER.restartInterval) this.#restartInterval = wordAt(body, 0);
    else if (marker === MARKER.scan) await this.#copyScan(body);
    // The major version of JFIF, and an unknown colour transform, which decoders take for YCbCr or YCCK.
    else if (marker === MARKER.jfif && String.fromCharCode(...body.subarray(0, 4)) === 'JFIF') body[5] = 1;
    else if (marker === MARKER.adobe && body[11] > 2) body[11] = this.#frame?.components.length === 4 ? 2 : 1;
  }

  #readTables(body: Uint8Array): void {
    for (let at = 0; at + 17 <= body.length; ) {
      const end = at + 17 + body.subarray(at + 1, at + 17).reduce((sum, count) => sum + count, 0);
      this.#tables.set(body[at], body.subarray(at + 1, end));
      at = end;
    }
  }

  /** Reads a scan's header, and gives the number of its minimum coded units. */
  #readScan(body: Uint8Array): { scan: Scan; units: number } {
    const [frame, count] = [this.#frame, body[0]];
    const invalid = damaged('JPEG', 'a scan header is invalid');
    if (!frame || count < 1 || body.length !== 4 + 2 * count) throw invalid;
    const { width, height, isProgressive } = frame;
    // A sequential scan has all the coefficients, whatever its header says.
    if (!isProgressive) body.set([0, 63, 0], body.length - 3);
    const [first, last, approximation] = body.subarray(-3);
    if (last > 63) throw invalid;
    const [mostAcross, mostDown] = (['across', 'down'] as const).map((axis) =>
      Math.max(...frame.components.map((component) => component[axis])),
    );
    const unitsOf = ({ across, down } = { across: 1, down: 1 }): number =>
      Math.ceil((width * across) / (8 * mostAcross)) * Math.ceil((height * down) / (8 * mostDown));
    const unused = [...frame.components];
    const members = Array.from({ length: count }, (_, index) => {
      const found = unused.findIndex(({ id }) => id === body[1 + 2 * index]);
      if (found < 0) throw invalid;
      return unused.splice(found, 1)[0];
    });
    const units = count === 1 ? unitsOf(members[0]) : unitsOf();
    const components = members.map((member, index) => {
      if (first > 0 && member.nonzero.length === 0) member.nonzero = new Uint8Array(64 * units);
      for (let each = first; each <= last && (approximation & 15) === 0; each++) member.finished.add(each);
      const selectors = body[2 + 2 * index];
      const [dc, ac] = [selectors >> 4, 16 + (selectors & 15)].map(
        (key) => this.#tables.get(key) ?? new Uint8Array(16),
      );
      return { dc, ac, blocks: count === 1 ? 1 : member.across * member.down, nonzero: member.nonzero };
    });
    return { scan: { components, isProgressive, first, last, isRefinement: approximation > 15 }, units };
  }

  async #copyScan(header: Uint8Array): Promise<void> {
    if (++this.#scans > MOST_SCANS) throw damaged('JPEG', `it has more than ${MOST_SCANS} scans`);
    const { scan, units } = this.#readScan(header);
    for (let unit = 0, restarts = 0; unit < units; restarts++) {
      const walker = new IntervalWalker(this.bytes, scan, this.#at);
      for (const end = Math.min(unit + (this.#restartInterval || units), units); unit < end; ) {
        walker.skipUnit(unit++);
        if (unit % UNITS_PER_TURN === 0) await yieldToEventLoop();
      }
      this.#emit(this.bytes.subarray(this.#at, walker.at));
      this.#at = walker.at;
      const marker = this.#seekMarker();
      const padding = this.bytes.subarray(walker.at, this.#at);
      if (padding.some((byte) => byte !== 0 && byte !== 0xff)) this.strayBytes += padding.length;
      if (unit === units) return;
      if (marker !== MARKER.firstRestart + (restarts % 8))
        throw damaged('JPEG', 'a part of its pixels is missing');
      this.#emit([0xff, marker]);
      this.#at += 2;
    }
  }
}

/** Refuses a JPEG whose pixels are not all there. Motion JPEG frames leave out their tables, and mean `standardTables`. */
export async function repairJpeg(
  file: Uint8Array,
  standardTables: Uint8Array,
): Promise<{ bytes: Uint8Array; strayBytes: number }> {
  const repairer = new Repairer(file);
  const bytes = await repairer.repair(standardTables);
  return { bytes, strayBytes: repairer.strayBytes };
}

/** The bodies of the DHT segments that come before the first scan of a sound file. */
export function huffmanTablesOf(bytes: Uint8Array): Uint8Array {
  const tables: number[] = [];
  for (let at = 2; bytes[at + 1] !== MARKER.scan; at += 2 + wordAt(bytes, at + 2)) {
    if (bytes[at + 1] === MARKER.huffmanTables)
      tables.push(...bytes.subarray(at + 4, at + 2 + wordAt(bytes, at + 2)));
  }
  return Uint8Array.from(tables);
}
