// The functions of OpenVX 1.0 and 1.1 that vx_compatibility.h declares, on top of those that replaced them.
import type { DataObject, Format, Remap } from '../../src/index.js';
import { ITEM_TYPES, THRESHOLD_TYPES } from '../constants.js';
import {
  action,
  type CFunction,
  type CFunctions,
  float,
  int,
  maker,
  named,
  numeric,
  object,
  orNull,
  rectangle,
  refuse,
  text,
  uint,
  word,
} from '../declare.js';
import { inStep } from '../host-memory.js';
import type { Link } from '../link.js';
import {
  addMapping,
  bytesIn,
  copyPatch,
  endAccess,
  mapPatch,
  type Patch,
  type Usage,
  usage,
} from '../patches.js';
import { mapImage, patchOf, readAddressing } from './images.js';
import { addUserKernel } from './kernels.js';
import { copyScalar } from './scalars.js';
import { coefficientsOf, itemsOf, wholeOf } from './tables.js';

/**
 * Starts an access, which a commit ends. `pointer` points to the program's own buffer, whose layout `strides` gives,
 * or to NULL, in which case `map` must put an address there.
 */
async function access(
  link: Link,
  owner: DataObject,
  patch: Patch,
  { pointer, mode, strides, map }: { pointer: number; mode: Usage; strides?(): number[]; map?(): unknown },
): Promise<unknown> {
  const [buffer] = link.readWords(pointer, 1);
  if (!buffer) return map ? map() : mapPatch(link, owner, patch, mode, { address: pointer });
  if (mode !== 'read' && owner.isReadOnly)
    refuse(`The ${owner.label} is read-only.`, 'VX_ERROR_NOT_SUPPORTED');
  const layout = strides?.();
  const copy = (through: Link, direction: Usage): Promise<void> =>
    inStep(through, owner, direction, () => copyPatch(through, patch, direction, buffer, layout));
  if (mode !== 'write') await copy(link, 'read');
  return addMapping(link, owner, buffer, { address: pointer }, (ending, isKept) =>
    isKept && mode !== 'read' ? copy(ending, 'write') : undefined,
  );
}

const accessing = (name: string, kind: 'lut' | 'distribution'): CFunctions => ({
  [`vxAccess${name}`]: action([object(kind), word, usage], (link, table, pointer, mode) =>
    access(link, table, wholeOf(table), { pointer, mode }),
  ),
  [`vxCommit${name}`]: action([object(kind), word], (link, table, address) =>
    endAccess(link, table, address, true),
  ),
});

const copying = (mode: 'read' | 'write'): Record<'scalar' | 'matrix' | 'convolution', CFunction> => ({
  scalar: action([object('scalar'), word], (link, scalar, address) =>
    copyScalar(link, scalar, address, mode),
  ),
  matrix: action([object('matrix'), word], (link, matrix, address) =>
    copyPatch(link, wholeOf(matrix), mode, address),
  ),
  convolution: action([object('convolution'), word], (link, convolution, address) =>
    copyPatch(link, coefficientsOf(convolution), mode, address),
  ),
});
const [reading, writing] = [copying('read'), copying('write')];

/** Calls `use` with one point of a remap where it lies. A program sets them one by one, so copying the table would not do. */
function withPoint(
  remap: Remap,
  [x, y]: readonly number[],
  isWritten: boolean,
  use: (point: Float32Array) => void,
): Promise<void> {
  if (x >= remap.width || y >= remap.height)
    refuse(`(${x}, ${y}) does not lie inside the ${remap.label}.`, 'VX_ERROR_INVALID_VALUE');
  const start = 2 * (y * remap.width + x);
  return remap.whenReadable(() => {
    if (isWritten) remap.assertWritable();
    use(remap.open().data.subarray(start, start + 2));
    if (isWritten) remap.plane.storage.block.changedOn('cpu');
  }, isWritten);
}

const image = object('image');
const array = object('array');
const point = [object('remap'), uint, uint] as const;

export const compatibilityFunctions: CFunctions = {
  vxAddKernel: maker(
    [object('context'), text, int, word, uint, word, word, word, word],
    (_, context, name, enumeration, run, count, validateInput, validateOutput, initialize, deinitialize) =>
      addUserKernel(context, name, enumeration, count, {
        run,
        validateInput,
        validateOutput,
        initialize,
        deinitialize,
      }),
  ),

  vxComputeImagePatchSize: numeric([image, rectangle, uint], (_, image, part, plane) =>
    bytesIn(patchOf(image, part, plane)),
  ),
  vxAccessImagePatch: action(
    [image, rectangle, uint, word, word, usage],
    (link, image, part, plane, layout, pointer, mode) =>
      access(link, image, patchOf(image, part, plane), {
        pointer,
        mode,
        strides: () => readAddressing(link, layout, image.format).strides,
        map: () => mapImage(link, image, part, plane, layout, mode, { address: pointer }),
      }),
  ),
  vxCommitImagePatch: action(
    [image, orNull(rectangle), uint, word, word],
    (link, image, part, _, __, address) =>
      endAccess(link, image, address, part !== undefined && part.width > 0 && part.height > 0),
  ),
  vxAccessArrayRange: action(
    [array, word, word, word, word, usage],
    async (link, array, start, end, stride, pointer, mode) => {
      const patch = await itemsOf(array, start, end);
      return access(link, array, patch, {
        pointer,
        mode,
        strides: () => link.readWords(stride, 1),
        map() {
          link.writeWords(stride, [array.itemSize]);
          return mapPatch(link, array, patch, mode, { address: pointer });
        },
      });
    },
  ),
  vxCommitArrayRange: action([array, word, word, word], (link, array, start, end, address) =>
    endAccess(link, array, address, end > start),
  ),
  ...accessing('LUT', 'lut'),
  ...accessing('Distribution', 'distribution'),

  vxReadScalarValue: reading.scalar,
  vxWriteScalarValue: writing.scalar,
  vxReadMatrix: reading.matrix,
  vxWriteMatrix: writing.matrix,
  vxReadConvolutionCoefficients: reading.convolution,
  vxWriteConvolutionCoefficients: writing.convolution,

  vxSetRemapPoint: action([...point, float, float], (_, remap, x, y, ...source) =>
    withPoint(remap, [x, y], true, (point) => point.set(source)),
  ),
  vxGetRemapPoint: action([...point, word, word], (link, remap, x, y, ...addresses) =>
    withPoint(remap, [x, y], false, (point) => {
      for (const [axis, address] of addresses.entries()) link.write(address, Float32Array.of(point[axis]));
    }),
  ),

  vxCreateThreshold: maker(
    [object('context'), named(THRESHOLD_TYPES), named(ITEM_TYPES)],
    (_, context, type, itemType) =>
      context.createThreshold({ type, inputFormat: itemType as Format, outputFormat: 'U8' }),
  ),
};
