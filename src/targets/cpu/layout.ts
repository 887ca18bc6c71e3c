// Lays out a fused stage for the CPU: its ring buffers in a thread's workspace,
// how many rows a pass computes at once, and the strips that threads take.
import { roundUp } from '../../base/checks.js';
import {
  type FusedStage,
  type Input,
  leadOf,
  type Pass,
  type RowBuffer,
  rootsOf,
  rowsReached,
} from '../../compiler/fuse.js';
import type { Store } from '../../compiler/operation.js';
import { isPixel, type PixelTerm, type Term, termsOf } from '../../compiler/term.js';
import { windowOf, workOfWindows } from '../../compiler/window.js';
import { type Edge, foldIndex } from '../../shape/border.js';
import { VECTOR_PIXELS } from '../../shape/plane-layout.js';
import { floatBits } from './code.js';
import { storageLane } from './lanes.js';
import { costOf, MOST_COST } from './large-passes.js';

/** Keeps each call short enough for the event loop to get its turn. */
const MOST_STRIP_WORK = 50_000_000;
/** The pool counts tasks in 16 bits. */
const MOST_STRIPS = 30_000;

/** A workspace starts with these, to which stores go that nobody reads. */
export const SCRATCH_BYTES = 64;

/** The most bytes that one store makes of one vector of pixels, which are three floats each. */
export const TAIL_BYTES = 12 * VECTOR_PIXELS;

/** The bytes that a fold keeps for each of its taps. */
export const FOLD_TAP_BYTES = 16;

/** Rows with borders in a thread's workspace. With a constant border, a row of that constant follows them. */
export interface Ring {
  /** Of the first pixel of its first row. */
  readonly offset: number;
  readonly stride: number;
  readonly rows: number;
  readonly width: number;
  readonly pixelBytes: number;
  /** The bytes before each row's first pixel. */
  readonly margin: number;
  readonly reachX: number;
  /** If windows read it, how wide its borders are. */
  readonly span?: number;
  /** How many of its columns make one pixel of the image. */
  readonly channels: number;
  /** A constant is given by its bits. */
  readonly edge: Edge;
}

const edgeBits = (edge: Edge, isFloat: boolean): Edge =>
  isFloat && typeof edge === 'number' ? floatBits(edge) : edge;

/** The largest parts of `roots` that depend on the column alone, or none if they are too much for the one function that fills them. */
function findColumns(roots: readonly Term[]): Term[] {
  const isColumn = ({ varies, variesDown, op }: Term): boolean => varies && !variesDown && op !== 'x';
  const parts = [...termsOf(roots)].flatMap(({ variesDown, args }) => (variesDown ? args : []));
  const columns = [...new Set([...roots, ...parts].filter(isColumn))];
  return costOf(termsOf(columns)) <= MOST_COST ? columns : [];
}

const isPerPixel = ({ varies, variesDown }: Term): boolean => varies && variesDown;

/** Whether a term depends on which of its rows are odd. */
const needsParity = (term: Term): boolean => term.op === 'oddRow' || (term.op === 'load' && term.stepY < 1);

/** How many rows a pass computes at once, and whether they must be an even row and the odd one below. */
export interface RowGroup {
  readonly rows: number;
  readonly isPaired: boolean;
}

/** Neighbouring rows of a stencil share loads and partial results, as long as the loop stays short. */
function rowGroupOf(terms: readonly Term[], { inputs, buffers }: FusedStage): RowGroup {
  const isPaired = terms.some(needsParity);
  const isSharing =
    !terms.some(({ op }) => op === 'window') &&
    terms.some(
      (term) => isPixel(term) && term.dy !== 0 && (term.op === 'tap' || inputs[term.source].reachY > 0),
    );
  const size = terms.filter(isPerPixel).length;
  // Floats take four times the work of bytes, which repays a longer loop. Six rows and their two neighbours fill a ring of eight.
  const isCostly =
    buffers.length > 0 &&
    buffers.every(({ value, reachY, span }) => value.type === 'float' && reachY <= 1 && !span);
  const shared = isSharing ? (size < 100 ? (isCostly ? 6 : 4) : size < 250 ? 2 : 1) : 1;
  return { rows: Math.max(shared, isPaired ? 2 : 1), isPaired };
}

interface Survey {
  /** How many terms are computed for each pixel. */
  readonly terms: number;
  readonly columns: readonly Term[];
  /** For each pass. */
  readonly groups: readonly RowGroup[];
}

/** By the `buffers` of a stage, which all sizes of it share. */
const surveys = new WeakMap<object, Survey>();

function surveyOf(stage: FusedStage): Survey {
  const { passes, buffers } = stage;
  const known = surveys.get(buffers);
  if (known) return known;
  const roots = passes.map((pass) => rootsOf(pass, buffers));
  const survey = {
    terms: [...termsOf(roots.flat())].filter(isPerPixel).length,
    columns: findColumns(roots.flat()),
    groups: roots.map((own) => rowGroupOf([...termsOf(own)], stage)),
  };
  surveys.set(buffers, survey);
  return survey;
}

/**
 * Strips that shrink towards the end, so that the threads finish together although few rows are computed
 * twice. Each has from `least` to `most` rows, in multiples of `unit`.
 */
function cutStrips(height: number, threads: number, least: number, most: number, unit: number): number[] {
  const starts = [0];
  for (let start = 0, rows = 0; start < height; starts.push(start)) {
    if ((starts.length - 1) % threads === 0) {
      const share = threads > 1 ? (height - start) / (1.5 * threads) : height;
      rows = Math.max(least, Math.min(share, most));
      // If too little would be left for one more strip each, the threads share all the rest equally.
      const even = (height - start) / threads;
      rows = roundUp(even < rows + least && even <= most ? Math.max(least, even) : rows, unit);
    }
    start = Math.min(height, start + rows);
  }
  return starts;
}

/** What the code of a function knows of its stage. */
export interface View {
  readonly stage: Omit<FusedStage, 'passes'>;
  /** How many rows a pass computes at once. For a whole stage it is the most of any pass, by which all of them advance. */
  readonly rowsAtOnce: number;
  readonly stores: readonly Store[];
  /** First come the rings of the buffers, in their order, each of which has a power of two of rows. */
  readonly rings: readonly Ring[];
  /** For each input that is read past its edges, the ring that gets the ends of its rows. */
  readonly ends: ReadonlyMap<number, number>;
  /** For each term that depends on the column alone, the ring whose one row has its values. */
  readonly columns: ReadonlyMap<Term, number>;
  /** In a pass, the ring that each window works in, by the window's number. */
  readonly work: ReadonlyMap<number, number>;
  /** How many rows ahead of the last pass it runs. */
  readonly lead: number;
  /** The columns in which no load looks past the end of a row, in whole vectors. */
  readonly interior: { readonly start: number; readonly end: number };
  /** How many columns that leaves at the right, at most. */
  readonly mostAfterInterior: number;
  /** A row for what a pass computes outside its strip. Before it lie the buffers for the last vectors of rows. */
  readonly dumpOffset: number;
}

/** Where the pixel `distance` past each end of a ring's row is copied from, in bytes from the row's start. */
export function borderSource(
  { width, pixelBytes, edge, channels }: Ring,
  distance: number,
  side: 'left' | 'right',
): number {
  const index = side === 'left' ? -distance : width - 1 + distance;
  const pixel = Math.floor(index / channels);
  const source = foldIndex(pixel, width / channels, edge === 'mirror' ? edge : 'replicate');
  return (index + (source - pixel) * channels) * pixelBytes;
}

/** How many bytes at either end of an input's row the columns outside the interior read. */
export const endBytes = ({ mostAfterInterior }: View, { plane, stepX, reachX }: Input): number =>
  roundUp((mostAfterInterior * stepX + reachX) * plane.pixelBytes, 16);

/** Where a stage keeps its rows in a thread's workspace, and how it is cut into strips. */
export class Layout implements View {
  readonly stage: FusedStage;
  readonly rowsAtOnce: number;
  /** For each pass. */
  readonly groups: readonly RowGroup[];
  readonly stores: readonly Store[];
  readonly rings: Ring[] = [];
  readonly ends = new Map<number, number>();
  readonly columns = new Map<Term, number>();
  readonly work = new Map<number, number>();
  readonly lead: number;
  /** The `work` of each pass that has windows. */
  readonly workOfPasses = new Map<Pass, Map<number, number>>();
  readonly interior: View['interior'];
  readonly mostAfterInterior: number;
  readonly dumpOffset: number;
  /** The first row of each strip, and then the height. */
  readonly strips: readonly number[];
  /** The same for one thread, if it is parallel. Fewer strips compute fewer rows twice. */
  readonly stripsAlone: readonly number[];
  /** Whether it is enough work to be worth waking other threads. */
  readonly isParallel: boolean;
  #bytes: number;

  constructor(stage: FusedStage, threads: number) {
    this.stage = stage;
    const { width, height, passes, buffers, inputs } = stage;
    this.stores = passes.flatMap(({ stores }) => stores);
    const { terms, columns, groups } = surveyOf(stage);
    this.groups = groups;
    const lead = leadOf(stage);
    this.lead = lead;
    const hasWindows = stage.windows.length > 0;
    this.rowsAtOnce = Math.max(1, ...groups.map(({ rows }) => rows));
    const hasSpareRows = lead > 0 || this.rowsAtOnce > 1;
    this.dumpOffset = SCRATCH_BYTES + this.stores.length * this.rowsAtOnce * TAIL_BYTES;
    this.#bytes = this.dumpOffset + (hasSpareRows ? Math.ceil(width / VECTOR_PIXELS) * TAIL_BYTES : 0);

    const bordered = inputs.filter(({ reachX }) => reachX > 0);
    const border = Math.max(0, ...bordered.map(({ reachX, stepX }) => Math.ceil(reachX / stepX)));
    const start = roundUp(border, VECTOR_PIXELS);
    const last = Math.min(
      width,
      ...bordered.map(({ plane, reachX, stepX }) => (plane.width - reachX) / stepX),
    );
    this.interior = { start, end: Math.max(start, last & -VECTOR_PIXELS) };
    this.mostAfterInterior = VECTOR_PIXELS + border;

    const fedAt = new Map(passes.flatMap(({ feeds, lead }) => feeds.map((index) => [index, lead])));
    const lags = buffers.map(() => 0);
    for (const { taps, lead: readAt } of passes)
      for (const index of taps) lags[index] = Math.max(lags[index], (fedAt.get(index) ?? 0) - readAt);
    buffers.forEach((buffer, index) => void this.#addBuffer(buffer, lags[index]));
    inputs.forEach((input, slot) => {
      if (input.reachX > 0 || ((input.reachY > 0 || input.isWindowed) && typeof input.edge === 'number'))
        this.ends.set(slot, this.#addEnds(input));
    });
    for (const column of columns) {
      const pixelBytes = storageLane(column).bits / 8;
      this.columns.set(column, this.#addRing({ rows: 1, width, pixelBytes, reachX: 0, edge: 'replicate' }));
    }

    const { cost, repeated } = hasWindows
      ? this.#addWindows()
      : { cost: 0, repeated: 2 * lead * (terms + 6) };
    const work = width * height * (terms + 6 + cost);
    this.isParallel = threads > 1 && work > 400_000;
    const most = height * Math.max(MOST_STRIP_WORK / work, 1 / MOST_STRIPS);
    // Both of two neighbouring strips compute the rows that a pass leads by, so a strip is several times as high.
    const overlap = (3 * repeated) / (terms + 6 + cost);
    const stripsFor = (sharers: number): number[] => {
      const least = Math.max(
        Math.min(overlap, hasWindows ? height / sharers : Infinity),
        Math.min(most, height / (32 * sharers)),
      );
      return cutStrips(height, sharers, least, most, this.rowsAtOnce);
    };
    this.strips = stripsFor(this.isParallel ? threads : 1);
    this.stripsAlone = this.isParallel ? stripsFor(1) : [];
  }

  get workspaceBytes(): number {
    return roundUp(this.#bytes + 64, 64);
  }

  #addRing(shape: Omit<Ring, 'offset' | 'stride' | 'margin' | 'channels'>, leastMargin = 1): number {
    const { rows, width, pixelBytes, reachX, span = 0, edge } = shape;
    const margin = roundUp((reachX + span) * pixelBytes + leastMargin, 64);
    // With an odd number of cache lines, rows seldom agree in the low bits by which loads are matched to earlier stores.
    const stride = (roundUp(width * pixelBytes, 64) + 2 * margin) | 64;
    const offset = this.#bytes + margin;
    this.#bytes += stride * (rows + Number(typeof edge === 'number'));
    const { channels } = this.stage;
    return this.rings.push({ offset, stride, margin, channels, ...shape }) - 1;
  }

  /** Gives each window its ring. It returns what they cost for a pixel, and what each strip does for a column before its own rows. */
  #addWindows(): { cost: number; repeated: number } {
    const { passes, buffers, windows, width, channels } = this.stage;
    let [cost, repeated] = [0, 0];
    for (const pass of passes) {
      const terms = termsOf(rootsOf(pass, buffers));
      const work = new Map<number, number>();
      for (const term of terms) {
        if (term.op !== 'window') continue;
        const {
          kind,
          axis,
          taps: { length },
        } = windowOf(term, windows);
        const pixelBytes = storageLane(term).bits / 8;
        const shape =
          kind === 'fold'
            ? { rows: 1, width: length + 1, pixelBytes: FOLD_TAP_BYTES }
            : axis === 'x'
              ? { rows: 2, width: width + length * channels, pixelBytes }
              : { rows: kind === 'sum' && term.type === 'int' ? 1 : length + 2, width, pixelBytes };
        work.set(
          (term.args[0] as PixelTerm).window as number,
          this.#addRing({ ...shape, reachX: 0, edge: 'replicate' }),
        );
        if (kind !== 'fold' && axis === 'y') repeated += 4 * length;
      }
      this.workOfPasses.set(pass, work);
      const own = workOfWindows(terms, windows);
      cost += own;
      repeated += 2 * pass.lead * (terms.size + own);
    }
    return { cost, repeated };
  }

  /** `lag` is how many rows its last reader runs behind the pass that fills it. */
  #addBuffer(buffer: RowBuffer, lag: number): number {
    const { range: values, value, edge, reachX, span } = buffer;
    const { width, height } = this.stage;
    return this.#addRing({
      rows: 2 ** Math.ceil(Math.log2(Math.min(lag + rowsReached(buffer), height) + this.rowsAtOnce)),
      span: span?.x,
      width,
      pixelBytes: storageLane(values).bits / 8,
      reachX,
      edge: edgeBits(edge, value.type === 'float'),
    });
  }

  #addEnds(input: Input): number {
    const { plane, edge, reachX, reachY, stepY } = input;
    const { width, pixelBytes, type } = plane;
    const rows = 2 * reachY + this.rowsAtOnce * Math.ceil(stepY);
    const shape = { rows, width, pixelBytes, reachX, edge: edgeBits(edge, type === 'F32') };
    return this.#addRing(shape, endBytes(this, input));
  }
}
