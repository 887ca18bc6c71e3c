// Matrices, and how plain lists are read as one.
import * as z from 'zod';
import { isList, oneOf, show, wholeNumber } from '../base/checks.js';
import { VxError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import type { ElementArrays } from '../shape/element.js';
import type { DataKind } from './data-kind.js';
import type { DataObject } from './data-object.js';
import { ElementData, splitPlain } from './element-data.js';
import type { Plane } from './plane.js';
import { copyStrided, type StrideOptions } from './strided-copy.js';

/** The type of a matrix's elements. */
export type MatrixType = 'U8' | 'S16' | 'S32' | 'F32' | 'F64';

/** The shape of a mask. `'other'` starts as zeros, for you to fill. */
export type Pattern = 'box' | 'cross' | 'disk' | 'other';

/** What a matrix has when it is used as a mask. */
export interface Mask {
  /** Its shape. */
  readonly pattern: Pattern;
  /** The element that lies on the current pixel. By default, its centre. */
  readonly origin?: { readonly x: number; readonly y: number };
}

/** The element type and the size of a matrix. */
export interface MatrixDescription<T extends MatrixType = MatrixType> {
  /** The type of its elements. */
  readonly type: T;
  /** The number of columns. */
  readonly columns: number;
  /** The number of rows. */
  readonly rows: number;
}

export interface MatrixView<T extends MatrixType = MatrixType> extends MatrixDescription<T> {
  readonly data: ElementArrays[T];
}

/** A matrix as a plain value: a list of rows, a flat list for a square matrix, or a flat list with its size. */
export type PlainMatrix =
  | readonly ArrayLike<number>[]
  | ArrayLike<number>
  | {
      readonly columns: number;
      readonly rows: number;
      readonly data: ArrayLike<number>;
      readonly type?: MatrixType;
    };

/** The columns and rows of `count` values. A missing side follows from the other; with neither, the matrix is square. */
function sizeOfFlat(
  count: number,
  size: { columns?: unknown; rows?: unknown },
): { columns: number; rows: number } {
  const {
    rows: givenRows,
    columns = givenRows === undefined ? Math.sqrt(count) : count / Number(givenRows),
  } = size;
  const rows = givenRows ?? count / Number(columns);
  const isGiven = size.columns !== undefined && givenRows !== undefined;
  if (isGiven || (Number.isInteger(columns) && Number.isInteger(rows))) return { columns, rows } as never;
  throw new VxError(
    'VX_ERROR_INVALID_DIMENSION',
    `A flat list of ${count} values does not say how many rows they make. Give a list of rows, as in [[a, b], [c, d], [e, f]], or both columns and rows.`,
  );
}

/** The size and the values, row by row, of a `PlainMatrix`. */
export function gridFromPlain(value: unknown): { columns?: number; rows?: number; data: unknown } {
  const { data, description: size } = splitPlain(value);
  if (!isList(data))
    throw new VxError(
      'VX_ERROR_INVALID_TYPE',
      `It needs a list of rows or of values, not ${show(data ?? value)}.`,
    );
  const [first] = Array.isArray(data) ? data : [];
  if (!isList(first)) return { ...size, ...sizeOfFlat(data.length, size), data };
  const rows = Array.from(data);
  if (rows.some((row) => !isList(row) || row.length !== first.length)) {
    throw new VxError(
      'VX_ERROR_INVALID_DIMENSION',
      `Every row must have ${first.length} values, as the first has.`,
    );
  }
  return {
    columns: first.length,
    rows: rows.length,
    ...size,
    data: rows.flatMap((row) => Array.from(row as ArrayLike<unknown>)),
  };
}

const side = wholeNumber(1, LIMITS.imageSide);

export const matrixKind: DataKind<Matrix> = {
  name: 'matrix',
  schema: z.strictObject({ type: oneOf(['U8', 'S16', 'S32', 'F32', 'F64']), columns: side, rows: side }),
  typeField: 'type',
  construct: (home, declared) => new Matrix(home, declared),
  fromPlain(value, type = 'F32') {
    const { data, ...description } = gridFromPlain(value);
    return { description: { type, ...description }, contents: data };
  },
};

/** Numbers in rows and columns, stored row by row. */
export class Matrix<T extends MatrixType = MatrixType> extends ElementData<
  MatrixDescription<T>,
  ElementArrays[T]
> {
  readonly kind = 'matrix';
  /** @internal */
  readonly dataKind: DataKind = matrixKind;

  override get summary(): string {
    const { type, columns, rows } = this.description;
    return [type, columns && rows && `${columns}×${rows}`].filter(Boolean).join(' ');
  }
  /** @internal */
  mask: Mask | undefined;

  /** @internal */
  override get descriptionKey(): string {
    return `${super.descriptionKey}${this.mask ? JSON.stringify(this.mask) : ''}`;
  }

  /** @internal */
  override copyAttributes(source: DataObject): void {
    this.mask = (source as Matrix).mask;
  }

  /** What `createMatrixFromPattern` filled it with. */
  get pattern(): Pattern {
    return this.mask?.pattern ?? 'other';
  }

  /** When it is used as a mask, the element that lies on the current pixel. By default, its centre. */
  get origin(): { x: number; y: number } {
    return { x: this.columns >> 1, y: this.rows >> 1, ...this.mask?.origin };
  }

  /** The type of its elements. */
  get type(): T {
    return this.field('type');
  }

  /** The number of columns. */
  get columns(): number {
    return this.field('columns');
  }

  /** The number of rows. */
  get rows(): number {
    return this.field('rows');
  }

  /** Copies a matrix of one row or one column into `buffer`, as `Tensor.copyTo` does. */
  copyTo(buffer: Float64Array | Float32Array, options: StrideOptions = {}): Promise<void> {
    return copyStrided(this, () => [this.columns, this.rows], buffer, options);
  }

  /** @internal */
  protected override layOut(): Plane[] {
    return [this.createPlane({ type: this.type, width: this.columns, height: this.rows })];
  }
}
