// Advice for the messages about a node's wrong arguments. Each function returns a sentence with a leading space, or
// nothing.

import { suggest } from '../base/checks.js';
import { DataObject } from '../data/data-object.js';
import { elementOf, FORMAT_NAMES, type Format, isGrey } from '../shape/format.js';
import type { AnyDefinition } from './definition.js';
import { nodeOptionsSchema } from './options.js';

const DEPTHS: readonly unknown[] = ['U1', 'U8', 'S16'];
const EVERYDAY_DEPTHS: readonly unknown[] = ['U8', 'U16', 'S16', 'F32'];
const LABELS: readonly unknown[] = ['S32', 'U32'];
const isColour = (type: unknown): boolean => FORMAT_NAMES.includes(type as Format) && !isGrey(type as Format);

/** How to convert an input whose format is `found` to one of `needed`. */
export function howToConvert({ kind }: DataObject, found: unknown, needed: readonly unknown[]): string {
  if (kind === 'threshold') return found === 'binary' ? ' Give { lower, upper }.' : ' Give one number.';
  if (kind === 'tensor') return ' Convert it with tensorCast.';
  if (kind !== 'image') return '';
  if (isColour(found) && needed.includes('U8') && !needed.some(isColour))
    return ` Take one channel of grey with colorConvert${needed.includes(elementOf(found as Format)) ? '' : " and output: { format: 'U8' }"}.`;
  const colour = needed.find(isColour);
  if (colour && found === 'RGBF32')
    return ` Convert it with colorConvert if its white is 1, or with adjust to keep its values, and output: { format: '${colour}' }.`;
  if (colour && (isColour(found) || found === 'U8'))
    return ` Convert it with colorConvert and output: { format: '${colour}' }.`;
  if (isColour(found)) return '';
  if (
    found === 'U16'
      ? needed.includes('U8')
      : DEPTHS.includes(found) && needed.some((type) => DEPTHS.includes(type))
  )
    return ' Convert it with convertDepth.';
  if (EVERYDAY_DEPTHS.includes(found) && needed.some((type) => EVERYDAY_DEPTHS.includes(type)))
    return ' Convert it with adjust or normalize, into an image of that format.';
  if (LABELS.includes(found) && needed.includes('U16'))
    return " Convert it with adjust and output: { format: 'U16' }, or make a mask of it with compare.";
  return needed.some((type) => !isColour(type))
    ? ' Convert it with tensorCast or tensorConvertDepth, into an image of that format.'
    : '';
}

/** Where an argument belongs that is no parameter of the kernel. */
export function whereItBelongs({ name: kernel, inputs, outputs }: AnyDefinition, name: string): string {
  if (Object.hasOwn(nodeOptionsSchema.shape, name))
    return ` It goes in the argument after the parameters, as in ${kernel}(graph, parameters, { ${name} }).`;
  const names = Object.keys({ ...inputs, ...outputs });
  const threshold = names.find((each) => inputs[each]?.kind === 'threshold');
  if (threshold && (name === 'lower' || name === 'upper')) return ` Give ${threshold}: { lower, upper }.`;
  const image = names.find((each) => outputs[each]?.kind === 'image');
  if (image && name === 'format') return ` It describes the output, as in ${image}: { format }.`;
  if (image && (name === 'width' || name === 'height') && outputs[image].rules.isAnySize)
    return ` It describes the output, as in ${image}: { width, height }.`;
  return suggest(name, names);
}

/** How to make an object of `kind`, when `value` was given instead. */
export function howToMake(kind: string, value: unknown): string {
  if (value instanceof Promise) return ' Await it first.';
  const isRecord = typeof value === 'object' && value !== null && !(Symbol.iterator in value);
  const [output] = (isRecord && Object.entries(value).find(([, each]) => each instanceof DataObject)) || [];
  if (output) return ` Pass the object in it, as in result.${output}.`;
  if (kind === 'any') return '';
  if (kind !== 'image') return ` Make one with context.create${kind[0].toUpperCase()}${kind.slice(1)}().`;
  if (typeof value === 'string' || value instanceof URL)
    return " Read a file with readImage() of 'vxgraph/io'.";
  return typeof value === 'number'
    ? ' Make one with context.createUniformImage({ width, height, format, value }).'
    : ' Make one with context.createImage({ width, height, format, data }).';
}
