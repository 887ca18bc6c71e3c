// The kind of data that holds contours: polygons of any length, each of which may lie inside another.
import * as z from 'zod';
import { show, wholeNumber } from '../base/checks.js';
import { VxError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import type { Point } from '../shape/rectangle.js';
import type { DataKind } from './data-kind.js';
import { DataObject } from './data-object.js';
import { bytesOf } from './element.js';
import type { Plane } from './plane.js';

/** The outline of a shape or of a hole, as `findContours` gives it. */
export interface Contour {
  /** The points of the outline, in order. */
  points: Point[];
  /** The index of the contour that it lies directly inside, or −1. */
  parent: number;
  /** Whether it outlines a hole, rather than the outside of a shape. */
  isHole: boolean;
}

/** A contour to write. Only its points are needed, and a list of points stands for `{ points }`. */
export type NewContour =
  | readonly Point[]
  | { readonly points: readonly Point[]; readonly parent?: number; readonly isHole?: boolean };

/** The capacities of a list of contours. */
export interface ContoursDescription {
  /** The most contours that it can hold. */
  readonly capacity: number;
  /** The most points, of all its contours together. */
  readonly pointCapacity: number;
}

/** A list of contours as a kernel's `run` function sees it. */
export interface ContoursView extends ContoursDescription {
  /** The number of contours. */
  readonly length: number;
  /** A copy of the contours. Setting more than fit keeps the first, and marks the list as overflowed. */
  get items(): Contour[];
  set items(items: readonly NewContour[]);
}

/** The S32 words of a contour's record. `start` and `count` say which of the points are its own. */
export const RECORD = { start: 0, count: 1, parent: 2, isHole: 3, words: 4 } as const;
/** The bytes of a list start with its length and whether it overflowed. Then come its records, and its points. */
const HEAD_WORDS = 2;

export const contoursKind: DataKind<Contours> = {
  name: 'contours',
  schema: z.strictObject({
    capacity: wholeNumber(1, LIMITS.objectBytes / (4 * RECORD.words)),
    pointCapacity: wholeNumber(1, LIMITS.objectBytes / 8),
  }),
  construct: (home, declared) => new Contours(home, declared),
  fromPlain(value) {
    const items = checkContours(value, 'the contours');
    const description = { capacity: items.length || 1, pointCapacity: countPoints(items) || 1 };
    return { description, contents: items };
  },
};

const countPoints = (items: readonly Contour[]): number =>
  items.reduce((sum, { points }) => sum + points.length, 0);

const isPoint = (point: Partial<Point> | undefined): boolean =>
  Number.isFinite(point?.x) && Number.isFinite(point?.y);

function checkContours(items: unknown, what: string): Contour[] {
  if (!Array.isArray(items))
    throw new VxError('VX_ERROR_INVALID_TYPE', `The items for ${what} must be a list, not ${show(items)}.`);
  return Array.from(items, (item, index) => {
    const refuse = (problem: string): never => {
      throw new VxError('VX_ERROR_INVALID_VALUE', `Item ${index} for ${what} ${problem}.`);
    };
    const { points, parent = -1, isHole = false } = Array.isArray(item) ? { points: item } : Object(item);
    if (!Array.isArray(points)) refuse(`is ${show(item)}, but must be { points } or a list of { x, y }`);
    const wrong = points.findIndex((point: Point) => !isPoint(point));
    if (wrong >= 0) refuse(`has ${show(points[wrong])} as point ${wrong}, which must be a finite { x, y }`);
    if (!Number.isInteger(parent) || parent < -1 || parent >= items.length)
      refuse(`has the parent ${show(parent)}, but the list has ${items.length} items. Give an index, or -1`);
    if (typeof isHole !== 'boolean') refuse(`has ${show(isHole)} for isHole, which must be true or false`);
    return { points, parent, isHole };
  });
}

/** A list of contours, whose number and lengths may change from run to run up to its capacities. */
export class Contours extends DataObject<ContoursDescription> {
  readonly kind = 'contours';
  /** @internal */
  readonly dataKind: DataKind = contoursKind;

  /** The most contours that it can hold. */
  get capacity(): number {
    return this.field('capacity');
  }

  /** The most points that it can hold, of all its contours together. */
  get pointCapacity(): number {
    return this.field('pointCapacity');
  }

  override get summary(): string {
    const { capacity } = this.description;
    return capacity ? `up to ${capacity}` : '';
  }

  /** The number of contours that it holds now. It does not wait for a run. */
  get length(): number {
    this.assertVisible();
    return this.#head[0];
  }

  /** Whether its node found more contours, or more points, than it can hold. */
  get overflowed(): boolean {
    this.assertVisible();
    return this.#head[1] !== 0;
  }

  /** @internal The record of each contour, as `RECORD` says. What lies past the last is arbitrary. */
  get records(): Int32Array {
    return (this.planes[0] as Plane<'S32'>).data;
  }

  /** The x and y of each point. The contours may have theirs in any order. */
  get #coordinates(): Float32Array {
    return (this.planes[1] as Plane<'F32'>).data;
  }

  /** Returns a copy of its contours. */
  read(): Promise<Contour[]> {
    return this.whenReadable(() => this.#decode());
  }

  /** Replaces its contours. */
  write(items: readonly NewContour[]): void {
    if (this.postpone('write', items)) return;
    this.assertWritable();
    const checked = checkContours(items, `the ${this.label}`);
    this.#assertFits(checked.length, countPoints(checked));
    this.#encode(checked);
  }

  /** @internal Says how many records have been written. */
  setLength(length: number, hasOverflowed: boolean): void {
    this.#head.set([length, Number(hasOverflowed)]);
    for (const { block } of this.storages) block.changedOn('cpu');
  }

  /** @internal Only the contours that it has. */
  override toBytes(): Uint8Array {
    const [length] = this.#head;
    const coordinates = this.#coordinates;
    const records = this.records.slice(0, length * RECORD.words);
    let count = 0;
    for (let at = 0; at < records.length; at += RECORD.words) count += records[at + RECORD.count];
    const words = new Int32Array(HEAD_WORDS + records.length + 2 * count);
    const packed = new Float32Array(words.buffer, 4 * (HEAD_WORDS + records.length));
    for (let at = 0, next = 0; at < records.length; at += RECORD.words) {
      const start = 2 * records[at + RECORD.start];
      packed.set(coordinates.subarray(start, start + 2 * records[at + RECORD.count]), 2 * next);
      records[at + RECORD.start] = next;
      next += records[at + RECORD.count];
    }
    words.set(this.#head);
    words.set(records, HEAD_WORDS);
    return bytesOf(words);
  }

  /** @internal */
  override fromBytes(bytes: Uint8Array): void {
    const refuse = (): never => {
      const message = `The ${bytes.length} bytes for the ${this.label} are not what readBytes() gives for contours.`;
      throw new VxError('VX_ERROR_INVALID_PARAMETERS', message);
    };
    if (bytes.length % 8 !== 0 || bytes.length === 0) refuse();
    const words = new Int32Array(new Uint8Array(bytes).buffer);
    const [length, hasOverflowed] = words;
    const recordsEnd = HEAD_WORDS + length * RECORD.words;
    if (length < 0 || recordsEnd > words.length) refuse();
    let count = 0;
    for (let at = HEAD_WORDS; at < recordsEnd; at += RECORD.words) {
      const [own, parent] = [words[at + RECORD.count], words[at + RECORD.parent]];
      if (words[at + RECORD.start] !== count || own < 0 || parent < -1 || parent >= length) refuse();
      count += own;
    }
    const coordinates = new Float32Array(words.buffer, 4 * recordsEnd);
    if (coordinates.length !== 2 * count || !coordinates.every(Number.isFinite)) refuse();
    this.#assertFits(length, count);
    this.records.set(words.subarray(HEAD_WORDS, recordsEnd));
    this.#coordinates.set(coordinates);
    this.setLength(length, hasOverflowed !== 0);
  }

  /** @internal */
  override copyContents(source: DataObject): void {
    this.fromBytes(source.toBytes());
  }

  /** @internal */
  get plain(): unknown {
    return this.#decode();
  }

  /** @internal */
  open(): ContoursView {
    const list = this;
    return {
      capacity: this.capacity,
      pointCapacity: this.pointCapacity,
      get length(): number {
        return list.#head[0];
      },
      get items(): Contour[] {
        return list.#decode();
      },
      set items(items: readonly NewContour[]) {
        list.#encode(checkContours(items, `the ${list.label}`));
      },
    };
  }

  /** @internal */
  protected override layOut(): Plane[] {
    const lists = [
      this.createPlane({ type: 'S32', width: RECORD.words, height: this.capacity }, { eager: false }),
      this.createPlane({ type: 'F32', width: 2, height: this.pointCapacity }, { eager: false }),
    ];
    // Only what has been written is ever read, so the pages of a generous capacity are never touched.
    for (const { storage } of lists) storage.block.needsZeros = false;
    return [...lists, this.createPlane({ type: 'U32', width: HEAD_WORDS })];
  }

  get #head(): Uint32Array {
    return (this.planes[2] as Plane<'U32'>).data;
  }

  #assertFits(length: number, points: number): void {
    if (length <= this.capacity && points <= this.pointCapacity) return;
    throw new VxError(
      'VX_ERROR_NO_RESOURCES',
      `The ${this.label} can hold ${this.capacity} contours with ${this.pointCapacity} points in all, not ${length} with ${points}.`,
    );
  }

  #decode(): Contour[] {
    const [records, coordinates] = [this.records, this.#coordinates];
    return Array.from({ length: this.#head[0] }, (_, index) => {
      const at = index * RECORD.words;
      const points: Point[] = new Array(records[at + RECORD.count]);
      for (let each = 0, next = 2 * records[at + RECORD.start]; each < points.length; each++, next += 2)
        points[each] = { x: coordinates[next], y: coordinates[next + 1] };
      return { points, parent: records[at + RECORD.parent], isHole: records[at + RECORD.isHole] !== 0 };
    });
  }

  /** Stores as many of `items` as fit. */
  #encode(items: readonly Contour[]): void {
    const { records, capacity, pointCapacity } = this;
    const coordinates = this.#coordinates;
    let [length, start] = [0, 0];
    for (const { points, parent, isHole } of items) {
      if (length === capacity || start + points.length > pointCapacity) break;
      records.set([start, points.length, parent, Number(isHole)], RECORD.words * length++);
      for (const { x, y } of points) {
        coordinates[2 * start] = x;
        coordinates[2 * start++ + 1] = y;
      }
    }
    for (let at = RECORD.parent; at < length * RECORD.words; at += RECORD.words)
      if (records[at] >= length) records[at] = -1;
    this.setLength(length, length < items.length);
  }
}
