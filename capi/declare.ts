// How a function of the interface is declared: the types of its arguments, and what it returns.

import type * as vx from '../src/index.js';
import { VxError } from '../src/index.js';
import type { Enumeration } from './constants.js';
import { type Thing, thingOf } from './handles.js';
import type { Link, RETRY } from './link.js';

/** One argument of a C function: its type there, and what it stands for here. */
export interface Argument<Value = unknown> {
  readonly type: 'int8_t' | 'int32_t' | 'uint32_t' | 'uintptr_t' | 'float';
  decode(raw: number, link: Link): Value;
}

const plain = (type: Argument['type']): Argument<number> => ({ type, decode: (raw) => raw });

export const int8 = plain('int8_t');
export const int = plain('int32_t');
export const uint = plain('uint32_t');
export const float = plain('float');
/** A pointer or a size. */
export const word = plain('uintptr_t');
export const text: Argument<string> = { type: 'uintptr_t', decode: (raw, link) => link.readText(raw) };

export const named = <Name>(names: Enumeration<Name>): Argument<Name> => ({
  type: 'int32_t',
  decode: (raw) => names.nameOf(raw),
});

export const orNull = <Value>({ type, decode }: Argument<Value>): Argument<Value | undefined> => ({
  type,
  decode: (raw, link) => (raw ? decode(raw, link) : undefined),
});

export const rectangle: Argument<vx.Rectangle> = {
  type: 'uintptr_t',
  decode(raw, link) {
    const [x, y, right, bottom] = new Uint32Array(link.read(raw, 16).buffer);
    return { x, y, width: right - x, height: bottom - y };
  },
};

export const encodeRectangle = ({ x, y, width, height }: vx.Rectangle): Uint32Array =>
  Uint32Array.of(x, y, x + width, y + height);

export interface Objects {
  context: vx.Context;
  graph: vx.Graph;
  node: vx.Node;
  image: vx.Image;
  scalar: vx.Scalar;
  array: vx.VxArray;
  threshold: vx.Threshold;
  convolution: vx.Convolution;
  tensor: vx.Tensor;
  matrix: vx.Matrix;
  lut: vx.Lut;
  pyramid: vx.Pyramid;
  distribution: vx.Distribution;
  remap: vx.Remap;
  objectArray: vx.ObjectArray;
  userData: vx.UserData;
  delay: vx.Delay;
}

export const handle = <T extends Thing = Thing>(kind?: string): Argument<T> => ({
  type: 'uintptr_t',
  decode: (raw) => thingOf(raw, kind) as T,
});

export const object = <Kind extends keyof Objects>(kind: Kind): Argument<Objects[Kind]> => handle(kind);

export const data: Argument<vx.DataObject> = {
  type: 'uintptr_t',
  decode(raw) {
    const thing = thingOf(raw);
    return 'readBytes' in thing
      ? (thing as vx.DataObject)
      : refuse(`A ${thing.kind} is no data object.`, 'VX_ERROR_INVALID_TYPE');
  },
};

export function refuse(message: string, status: vx.Status = 'VX_ERROR_INVALID_PARAMETERS'): never {
  throw new VxError(status, message);
}

type Decoded<Arguments extends readonly Argument[]> = {
  -readonly [Index in keyof Arguments]: Arguments[Index] extends Argument<infer Value> ? Value : never;
};

/** A function gives a status, an object, or a number that is 0 on failure. */
export interface CFunction {
  readonly returns: 'status' | 'object' | 'number';
  readonly takes: readonly Argument[];
  body(link: Link, ...values: unknown[]): unknown;
}

export type CFunctions = Record<string, CFunction>;

const declaring =
  <Result>(returns: CFunction['returns']) =>
  <const Arguments extends readonly Argument[]>(
    takes: Arguments,
    body: (link: Link, ...values: Decoded<Arguments>) => Result | Promise<Result | typeof RETRY>,
  ): CFunction => ({ returns, takes, body: body as CFunction['body'] });

/** It succeeds unless it throws. */
export const action = declaring<unknown>('status');
export const maker = declaring<Thing | undefined>('object');
export const numeric = declaring<number>('number');
