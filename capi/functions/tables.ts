// The functions for the objects that are rows of numbers or of structures.

import { createData } from '../../src/data/create.js';
import { lutKind } from '../../src/data/lut.js';
import type {
  Convolution,
  DataObject,
  Distribution,
  ItemType,
  Lut,
  Matrix,
  Rectangle,
  Remap,
  UserData,
  VxArray,
} from '../../src/index.js';
import {
  type Attributes,
  attribute,
  BYTES,
  enumerated,
  querying,
  setting,
  U32,
  WORD,
} from '../attributes.js';
import { ITEM_TYPES, PATTERNS } from '../constants.js';
import {
  type Argument,
  action,
  type CFunction,
  type CFunctions,
  float,
  int,
  maker,
  named,
  type Objects,
  object,
  orNull,
  rectangle,
  refuse,
  text,
  uint,
  word,
} from '../declare.js';
import { DESCRIPTIONS, itemDescription } from '../descriptions.js';
import { formatArgument } from '../format-codes.js';
import {
  boxIn,
  copyPatch,
  fetchPatch,
  hostMemory,
  mapPatch,
  type Patch,
  packedStrides,
  unmapping,
  usage,
} from '../patches.js';

const context = object('context');
const graph = object('graph');

/** The functions that make an ordinary and a virtual object of one kind from the same arguments, of which 0 is unknown. */
function makers(name: string, method: string, fields: Record<string, Argument>): CFunctions {
  const make = (owner: 'context' | 'graph', prefix: string): CFunction =>
    maker([object(owner), ...Object.values(fields)], (_, home, ...values) => {
      const entries = Object.keys(fields).map((field, index) => [
        field,
        owner === 'graph' && field !== 'offset' ? values[index] || undefined : values[index],
      ]);
      const made = (home as unknown as Record<string, (description: object) => DataObject>)[prefix + method](
        Object.fromEntries(entries),
      );
      return owner === 'graph' ? made.retain() : made;
    });
  return {
    [`vxCreate${name}`]: make('context', 'create'),
    [`vxCreateVirtual${name}`]: make('graph', 'createVirtual'),
  };
}

const elementBytes = (type: string): number => Number(type.slice(1)) / 8;
const sizeOf = {
  lut: ({ type, count }: Lut): number => elementBytes(type) * count,
  matrix: ({ type, rows, columns }: Matrix): number => elementBytes(type) * rows * columns,
  distribution: ({ bins }: Distribution): number => 4 * bins,
};

export function wholeOf(table: Objects[keyof typeof sizeOf]): Patch {
  return boxIn(table, 1, [sizeOf[table.kind](table as never)]);
}

const copying = (kind: keyof typeof sizeOf): CFunction =>
  action([object(kind), word, usage, hostMemory], (link, table, address, mode) =>
    copyPatch(link, wholeOf(table), mode, address),
  );

const mapping = (kind: keyof typeof sizeOf): CFunction =>
  action([object(kind), word, word, usage, hostMemory, uint], (link, table, id, address, mode) =>
    mapPatch(link, table, wholeOf(table), mode, { id, address }),
  );

export const coefficientsOf = (convolution: Convolution): Patch => ({
  elementBytes: 1,
  dims: [convolution.size],
  read: async () => new Uint8Array((await convolution.read()).buffer),
  write: async ({ buffer }) => convolution.write(new Int16Array(buffer)),
});

function pointsOf(remap: Remap, { x, y, width, height }: Rectangle, type: ItemType | undefined): Patch {
  if (type !== 'pointF32') refuse('The coordinates of a remap are VX_TYPE_COORDINATES2DF.');
  return boxIn(remap, 8, [remap.width, remap.height], [x, y], [x + width, y + height]);
}

/** Reading waits for the runs that use the array, so that its length is the final one. */
export const itemsOf = async (array: VxArray, start: number, end: number): Promise<Patch> =>
  boxIn(array, array.itemSize, [(await array.readBytes()).length / array.itemSize], [start], [end]);

const bytesOf = (data: UserData, offset: number, size: number): Patch =>
  boxIn(data, 1, [data.size], [offset], [size ? offset + size : data.size]);

const CONVOLUTION: Attributes<Convolution> = {
  2: attribute(
    U32,
    ({ scale }: Convolution) => scale,
    (convolution, scale) => convolution.write({ scale }),
  ),
  3: attribute(WORD, ({ size }: Convolution) => size),
};

const type = named(ITEM_TYPES);
const lutType: typeof type = {
  ...type,
  decode(raw, link) {
    const name = type.decode(raw, link);
    return name === 'U16'
      ? refuse('A table of OpenVX is U8 or S16, not U16.', 'VX_ERROR_INVALID_TYPE')
      : name;
  },
};
const array = object('array');
const userData = object('userData');

export const tableFunctions: CFunctions = {
  ...makers('LUT', 'Lut', { type: lutType, count: word }),
  // Unlike `createLut`, OpenVX 1.3.2 lets a U8 table be longer than a pixel can reach.
  vxCreateLUT: maker([context, lutType, word], (_, { scope }, type, count) =>
    createData(lutKind, { scope, ownership: 'user' }, { type, count }),
  ),
  vxQueryLUT: querying<Lut>('lut', {
    ...DESCRIPTIONS.lut,
    2: attribute(WORD, sizeOf.lut),
    3: attribute(U32, ({ offset }: Lut) => offset),
  }),
  vxCopyLUT: copying('lut'),
  vxMapLUT: mapping('lut'),
  vxUnmapLUT: unmapping('lut'),

  ...makers('Distribution', 'Distribution', { bins: word, offset: int, range: uint }),
  vxQueryDistribution: querying<Distribution>('distribution', {
    ...DESCRIPTIONS.distribution,
    0: attribute(WORD, () => 1),
    4: attribute(U32, ({ range, bins }: Distribution) => (range % bins ? 0 : range / bins)),
    5: attribute(WORD, sizeOf.distribution),
  }),
  vxCopyDistribution: copying('distribution'),
  vxMapDistribution: mapping('distribution'),
  vxUnmapDistribution: unmapping('distribution'),

  ...makers('Matrix', 'Matrix', { type, columns: word, rows: word }),
  vxCreateMatrixFromPattern: maker(
    [context, named(PATTERNS), word, word],
    (_, context, pattern, columns, rows) => context.createMatrixFromPattern({ pattern, columns, rows }),
  ),
  vxCreateMatrixFromPatternAndOrigin: maker(
    [context, named(PATTERNS), word, word, word, word],
    (_, context, pattern, columns, rows, x, y) =>
      context.createMatrixFromPattern({ pattern, columns, rows, origin: { x, y } }),
  ),
  vxQueryMatrix: querying<Matrix>('matrix', {
    ...DESCRIPTIONS.matrix,
    3: attribute(WORD, sizeOf.matrix),
    4: attribute(BYTES, ({ origin }: Matrix) => Uint32Array.of(origin.x, origin.y)),
    5: attribute(enumerated(PATTERNS), ({ pattern }: Matrix) => pattern),
  }),
  vxCopyMatrix: copying('matrix'),

  ...makers('Convolution', 'Convolution', { columns: word, rows: word }),
  vxQueryConvolution: querying<Convolution>('convolution', { ...DESCRIPTIONS.convolution, ...CONVOLUTION }),
  vxSetConvolutionAttribute: setting('convolution', CONVOLUTION),
  vxCopyConvolutionCoefficients: action(
    [object('convolution'), word, usage, hostMemory],
    (link, convolution, address, mode) => copyPatch(link, coefficientsOf(convolution), mode, address),
  ),

  ...makers('Remap', 'Remap', { sourceWidth: uint, sourceHeight: uint, width: uint, height: uint }),
  vxQueryRemap: querying('remap', DESCRIPTIONS.remap),
  vxCopyRemapPatch: action(
    [object('remap'), rectangle, word, word, type, usage, hostMemory],
    (link, remap, part, stride, address, type, mode) =>
      copyPatch(link, pointsOf(remap, part, type), mode, address, [8, stride]),
  ),
  vxMapRemapPatch: action(
    [object('remap'), rectangle, word, word, word, type, usage, hostMemory],
    (link, remap, part, id, stride, address, type, mode) => {
      const patch = pointsOf(remap, part, type);
      link.writeWords(stride, [packedStrides(patch)[1]]);
      return mapPatch(link, remap, patch, mode, { id, address });
    },
  ),
  vxUnmapRemapPatch: unmapping('remap'),

  ...makers('Pyramid', 'Pyramid', {
    levels: word,
    scale: float,
    width: uint,
    height: uint,
    format: formatArgument,
  }),
  vxQueryPyramid: querying('pyramid', DESCRIPTIONS.pyramid),
  vxGetPyramidLevel: maker([object('pyramid'), uint], (_, pyramid, index) => pyramid.level(index).retain()),

  vxCreateArray: maker([context, int, word], (_, context, type, capacity) =>
    context.createArray({ ...(itemDescription(context, type, true) as { type: ItemType }), capacity }),
  ),
  vxCreateVirtualArray: maker([graph, int, word], (_, graph, type, capacity) =>
    graph
      .createVirtualArray({ ...itemDescription(graph.context, type, true), capacity: capacity || undefined })
      .retain(),
  ),
  vxQueryArray: querying<VxArray>('array', {
    ...DESCRIPTIONS.array,
    1: attribute(WORD, (array: VxArray) => {
      try {
        return array.length;
      } catch {
        // A virtual array has no items that could be seen from here.
        return 0;
      }
    }),
    3: attribute(WORD, (array: VxArray) => (array.description.type ? array.itemSize : 0)),
  }),
  vxAddArrayItems: action([array, word, word, word], async (link, array, count, address, stride) => {
    const old = await array.readBytes();
    if (count > array.capacity - old.length / array.itemSize)
      refuse(`The ${array.label} cannot hold ${count} more items.`, 'VX_FAILURE');
    if (count === 0) return;
    const added = fetchPatch(link, { elementBytes: array.itemSize, dims: [count] }, address, [stride]);
    array.writeBytes(Buffer.concat([old, added]));
  }),
  vxTruncateArray: action([array, word], (_, array, length) => array.truncate(length)),
  vxCopyArrayRange: action(
    [array, word, word, word, word, usage, hostMemory],
    async (link, array, start, end, stride, address, mode) =>
      copyPatch(link, await itemsOf(array, start, end), mode, address, [stride]),
  ),
  vxMapArrayRange: action(
    [array, word, word, word, word, word, usage, hostMemory, uint],
    async (link, array, start, end, id, stride, address, mode) => {
      const patch = await itemsOf(array, start, end);
      link.writeWords(stride, [array.itemSize]);
      await mapPatch(link, array, patch, mode, { id, address });
    },
  ),
  vxUnmapArrayRange: unmapping('array'),

  vxCreateUserDataObject: maker(
    [context, orNull(text), word, word],
    (link, context, typeName = '', size, address) => {
      const made = context.createUserData({ typeName, size });
      if (address) made.writeBytes(link.read(address, size));
      return made;
    },
  ),
  vxCreateVirtualUserDataObject: maker([graph, orNull(text), word], (_, graph, typeName = '', size) =>
    graph.createVirtualUserData({ typeName, size: size || undefined }).retain(),
  ),
  vxQueryUserDataObject: querying('userData', DESCRIPTIONS.userData),
  vxCopyUserDataObject: action(
    [userData, word, word, word, usage, hostMemory],
    (link, data, offset, size, address, mode) => copyPatch(link, bytesOf(data, offset, size), mode, address),
  ),
  vxMapUserDataObject: action(
    [userData, word, word, word, word, usage, hostMemory, uint],
    (link, data, offset, size, id, address, mode) =>
      mapPatch(link, data, bytesOf(data, offset, size), mode, { id, address }),
  ),
  vxUnmapUserDataObject: unmapping('userData'),
};
