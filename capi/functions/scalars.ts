// The functions for scalars and thresholds.

import type { Context, Format, ItemType, Scalar, Threshold } from '../../src/index.js';
import { type Attributes, attribute, enumerated, I32, querying, setting } from '../attributes.js';
import { FIRST_USER_STRUCT, ITEM_TYPES, THRESHOLD_TYPES } from '../constants.js';
import {
  action,
  type CFunction,
  type CFunctions,
  int,
  maker,
  named,
  object,
  refuse,
  word,
} from '../declare.js';
import { DESCRIPTIONS, itemDescription } from '../descriptions.js';
import { formatArgument } from '../format-codes.js';
import type { Link } from '../link.js';
import { hostMemory, type Usage, usage } from '../patches.js';
import { decodePixel, encodePixel, PIXEL_BYTES } from '../pixels.js';

/** A new scalar of zeros, of a type as the program numbers it. */
export function createScalar(context: Context, cType: number): Scalar {
  const { type, itemSize, typeName } = itemDescription(context, cType);
  return context.createScalar(type as ItemType, itemSize ? new Uint8Array(itemSize) : undefined, {
    typeName,
  });
}

/** A boolean has four bytes in C, and one here. */
const bytesOf = (scalar: Scalar): number => (scalar.type === 'B8' ? 4 : scalar.bytes.length);

export function copyScalar(
  link: Link,
  scalar: Scalar,
  address: number,
  mode: Usage,
  size = bytesOf(scalar),
): void {
  if (size < bytesOf(scalar) || mode === 'read-write')
    refuse(`A copy of the ${scalar.label} reads or writes ${bytesOf(scalar)} bytes.`);
  if (mode === 'read')
    link.write(address, scalar.type === 'B8' ? Int32Array.of(Number(scalar.value)) : scalar.bytes);
  else if (scalar.type === 'B8') scalar.value = link.view(address, 4).getInt32(0) !== 0;
  else scalar.writeBytes(link.read(address, bytesOf(scalar)));
}

function createFilled(link: Link, context: Context, type: number, address: number, size?: number): Scalar {
  using scalar = createScalar(context, type);
  // Only the size of a registered structure is checked: programs are lax about those of the other types.
  if (address) copyScalar(link, scalar, address, 'write', type >= FIRST_USER_STRUCT ? size : undefined);
  return scalar.retain();
}

const THRESHOLD_FIELDS = ['value', 'lower', 'upper', 'trueValue', 'falseValue'] as const;

/** The function that copies the pixels `fields` of a threshold, each through a pointer of its own. */
function copyingThreshold(
  formatOf: (threshold: Threshold) => Format,
  ...fields: (typeof THRESHOLD_FIELDS)[number][]
): CFunction {
  return action(
    [object('threshold'), ...fields.map(() => word), usage, hostMemory],
    (link, threshold, ...rest) => {
      const format = formatOf(threshold);
      const mode = rest[fields.length];
      const isOutput = fields[0] === 'trueValue';
      if (!isOutput && (fields.length === 1) !== (threshold.type === 'binary'))
        refuse(`A ${threshold.type} threshold has no ${fields[0]}.`, 'VX_ERROR_NOT_COMPATIBLE');
      if (mode === 'read-write') refuse('A copy either reads or writes.');
      const pointers = fields.map((field, index) => [field, rest[index] as number] as const);
      if (mode === 'read')
        for (const [field, address] of pointers) link.write(address, encodePixel(threshold[field], format));
      else
        threshold.write(
          Object.fromEntries(
            pointers.map(([field, address]) => [
              field,
              [decodePixel(link.read(address, PIXEL_BYTES), format)].flat()[0],
            ]),
          ),
        );
    },
  );
}

/** OpenVX 1.0 and 1.1 have a threshold's values as attributes, numbered from 1. */
const THRESHOLD_VALUES: Attributes<Threshold> = Object.fromEntries(
  THRESHOLD_FIELDS.map((field, index) => [
    index + 1,
    attribute(
      I32,
      (threshold: Threshold) => threshold[field],
      (threshold, value) => threshold.write({ [field]: value }),
    ),
  ]),
);

const thresholdShape = [named(THRESHOLD_TYPES), formatArgument, formatArgument] as const;

export const scalarFunctions: CFunctions = {
  vxCreateScalar: maker([object('context'), int, word], createFilled),
  vxCreateScalarWithSize: maker([object('context'), int, word, word], createFilled),
  vxCreateVirtualScalar: maker([object('graph'), int], (_, graph, type) =>
    graph.createVirtualScalar(itemDescription(graph.context, type)).retain(),
  ),
  vxQueryScalar: querying('scalar', DESCRIPTIONS.scalar),
  vxCopyScalar: action([object('scalar'), word, usage, hostMemory], (link, scalar, address, mode) =>
    copyScalar(link, scalar, address, mode),
  ),
  vxCopyScalarWithSize: action(
    [object('scalar'), word, word, usage, hostMemory],
    (link, scalar, size, address, mode) => copyScalar(link, scalar, address, mode, size),
  ),

  vxCreateThresholdForImage: maker(
    [object('context'), ...thresholdShape],
    (_, context, type, inputFormat, outputFormat) =>
      context.createThreshold({ type, inputFormat, outputFormat }),
  ),
  vxCreateVirtualThresholdForImage: maker(
    [object('graph'), ...thresholdShape],
    (_, graph, type, inputFormat, outputFormat) =>
      graph.createVirtualThreshold({ type, inputFormat, outputFormat }).retain(),
  ),
  vxQueryThreshold: querying<Threshold>('threshold', {
    ...DESCRIPTIONS.threshold,
    ...THRESHOLD_VALUES,
    6: attribute(enumerated(ITEM_TYPES), ({ inputFormat }: Threshold) => inputFormat as ItemType),
  }),
  vxSetThresholdAttribute: setting('threshold', THRESHOLD_VALUES),
  vxCopyThresholdValue: copyingThreshold(({ inputFormat }) => inputFormat, 'value'),
  vxCopyThresholdRange: copyingThreshold(({ inputFormat }) => inputFormat, 'lower', 'upper'),
  vxCopyThresholdOutput: copyingThreshold(({ outputFormat }) => outputFormat, 'trueValue', 'falseValue'),
};
