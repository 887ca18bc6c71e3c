// Loads the inputs that `--in` gives as files of numbers: colour tables, matrices, tensors, convolutions and lookup tables.
// Their contents go into the graph file, so that a batch resumes by them and a queue's workers need no copy.

import { extname } from 'node:path';
import { either, isList, show } from '../base/checks.js';
import { locate, messageOf, VxError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import { encodingOf } from '../base/text.js';
import type { Context } from '../context/context.js';
import { createData } from '../data/create.js';
import { KINDS } from '../data/kinds.js';
import { usualLutType } from '../data/lut.js';
import type { Tensor } from '../data/tensor.js';
import type { GraphFile, ObjectEntry } from '../graph/file/schema.js';
import { fromJsonValue, toJsonValue } from '../graph/file/values.js';
import { readArray, readNpy } from '../io/arrays/index.js';
import { readCube } from '../io/cube.js';
import { readBytes } from '../io/files.js';
import type { DataParameter } from '../nodes/parameter.js';
import { type Bindings, entryOf } from './open.js';

const LOADABLE = ['multidimensionalTable', 'matrix', 'tensor', 'convolution', 'lut'] as const;
type Loadable = (typeof LOADABLE)[number];

/** Enough for a `.cube` file of 129 points a side. */
const MOST_VALUES = 2 ** 23;

/** What a file holds: its values, the first dimension fastest, and whatever it says of the object. */
interface Contents {
  readonly data: ArrayLike<unknown>;
  readonly dims?: readonly number[];
  readonly [field: string]: unknown;
}

function refuse(message: string): never {
  throw new VxError('VX_ERROR_INVALID_FORMAT', message);
}

/** Lists within lists, the innermost of which is the first dimension. */
function fromLists(list: unknown): Contents {
  if (!isList(list)) refuse(`It holds ${show(list)}, but must hold a list of numbers, or of rows.`);
  const dims = [list.length];
  let data = Array.from(list);
  while (Array.isArray(data[0]) && dims.length < LIMITS.tensorDimensions) {
    const { length } = data[0];
    if (!data.every((row) => Array.isArray(row) && row.length === length))
      refuse(`Every row must have ${length} values, as the first has.`);
    dims.unshift(length);
    data = data.flat();
  }
  return { data, dims };
}

function parseJson(text: string): Contents {
  let value: unknown;
  try {
    value = fromJsonValue(JSON.parse(text));
  } catch (error) {
    refuse(`It is not JSON: ${messageOf(error)}`);
  }
  if (isList(value) || typeof value !== 'object') return fromLists(value);
  const { coefficients, data = coefficients, ...description } = { ...value } as Record<string, unknown>;
  return { ...fromLists(data), ...description };
}

/** A row a line. A spreadsheet that writes decimal commas puts semicolons between the numbers. */
function parseRows(text: string): Contents {
  const rows = text.split(/\r\n?|\n/).flatMap((line, index) => {
    const content = line.split('#', 1)[0].replaceAll('"', '').trim();
    if (/^[\s,;]*$/.test(content)) return [];
    const words = (content.includes(';') ? content.replaceAll(',', '.') : content)
      .replace(/[\s,;]+$/, '')
      .split(/\s*[,;]\s*|\s+/);
    const wrong = words.find((word) => word === '' || Number.isNaN(Number(word)));
    if (wrong !== undefined)
      refuse(`Line ${index + 1} has ${show(wrong)}, which is not a number. Start a heading with #.`);
    return [words.map(Number)];
  });
  return fromLists(rows.length === 1 ? rows[0] : rows);
}

const fromText =
  (parse: (text: string) => Contents) =>
  async (_context: Context, path: string): Promise<Contents> => {
    try {
      const bytes = await readBytes(path, LIMITS.graphFileBytes);
      return parse(new TextDecoder(encodingOf(bytes)).decode(bytes));
    } catch (error) {
      throw locate(`Cannot read '${path}'`, error);
    }
  };

const fromObject =
  (
    read: (
      context: Context,
      path: string,
    ) => Promise<
      Pick<Tensor, typeof Symbol.dispose> & { description: object; read(): Promise<ArrayLike<unknown>> }
    >,
  ) =>
  async (context: Context, path: string): Promise<Contents> => {
    using object = await read(context, path);
    return { ...object.description, data: await object.read() };
  };

const READERS: Record<string, ((context: Context, path: string) => Promise<Contents>) | undefined> = {
  '.cube': fromObject(readCube),
  '.npy': fromObject(readNpy),
  '.arr': fromObject((context, path) => readArray(context, path, 0)),
  '.json': fromText(parseJson),
  '.csv': fromText(parseRows),
  '.tsv': fromText(parseRows),
  '.txt': fromText(parseRows),
};

/** The first parameter of a node that the input `name` is given to. */
function parameterFor(context: Context, { nodes }: GraphFile, name: string): DataParameter | undefined {
  return nodes
    .flatMap(({ kernel, parameters }) =>
      Object.keys(parameters)
        .filter((key) => parameters[key] === name)
        .map((key) => context.getKernel(kernel).definition.inputs[key]),
    )
    .find((parameter): parameter is DataParameter => parameter !== undefined && parameter.kind !== 'option');
}

/** The fields that give the size of an object of `kind`. A flat list leaves them to the graph file, if that has them. */
function sizeOf(kind: Loadable, { dims = [], data }: Contents, declared: Partial<ObjectEntry>): object {
  const isFlat = dims.length < 2;
  if (kind === 'lut') return { count: data.length };
  if (kind === 'tensor') return isFlat && declared.dims ? {} : { dims };
  if (kind === 'multidimensionalTable' || (isFlat && declared.columns && declared.rows)) return {};
  if (dims.slice(2).some((side) => side > 1)) refuse(`It has the dims ${show(dims)}, but a ${kind} has two.`);
  return { columns: dims[0], rows: dims[1] ?? 1 };
}

/** The entry of a graph file that holds `contents`, in one of the `types` that its node takes. */
function toEntry(
  kind: Loadable,
  contents: Contents,
  declared: Partial<ObjectEntry>,
  types: readonly string[],
): ObjectEntry {
  const { data, dims: _dims, type: own, scale, ...fields } = contents;
  if (data.length > MOST_VALUES) refuse(`It has ${data.length} values, but may have ${MOST_VALUES} at most.`);
  if ((kind === 'multidimensionalTable') !== ((fields.entries ?? declared.entries) !== undefined))
    refuse(`It holds ${fields.entries ? 'a colour table' : 'plain numbers'}, but the graph needs a ${kind}.`);
  const description = { ...sizeOf(kind, contents, declared), ...fields };
  for (const [field, found] of Object.entries(description)) {
    if (declared[field] !== undefined && String(declared[field]) !== String(found))
      refuse(`It has the ${field} ${show(found)}, but the graph file needs ${show(declared[field])}.`);
  }
  const usual = kind === 'lut' ? usualLutType(data) : 'F32';
  const suits = (type: unknown): boolean =>
    (types.length === 0 || types.includes(type as string)) &&
    KINDS[kind].schema.shape.type.safeParse(type).success;
  const type = KINDS[kind].typeField && (declared.type ?? [own, usual, ...types].find(suits));
  const values = Array.from(data, (value) =>
    typeof value === 'bigint' && !/[SU]64/.test(`${type}`) ? Number(value) : value,
  );
  const value = toJsonValue(kind === 'convolution' ? { coefficients: values, scale } : values);
  return { ...declared, ...description, kind, ...(type ? { type } : {}), value };
}

/** Puts the data files among `inputs` into `file`. It gives the other inputs, and the paths that it read. */
export async function loadDataFiles(
  context: Context,
  file: GraphFile,
  inputs: Bindings,
): Promise<{ rest: Bindings; paths: string[] }> {
  const [rest, paths] = [new Map(inputs), [] as string[]];
  for (const [name, path] of inputs) {
    const read = READERS[extname(path).toLowerCase()];
    if (!read || !file.inputs?.includes(name)) continue;
    const [declared = {}, parameter] = [entryOf(file, name), parameterFor(context, file, name)];
    const { kind = parameter?.kind ?? 'image' } = declared as Partial<ObjectEntry>;
    // An image file is told by its content, whatever its name.
    if (kind === 'image') continue;
    const contents = await read(context, path);
    try {
      if (!LOADABLE.includes(kind as Loadable))
        refuse(`It is a ${kind}, but only a ${either(LOADABLE)} comes from a file.`);
      const entry = toEntry(kind as Loadable, contents, declared, parameter?.rules.types ?? []);
      const { kind: _kind, value, attributes: _attributes, like: _like, ...description } = entry;
      // A mistake in the values is this file's, and is not to be blamed on the graph file.
      createData(
        KINDS[entry.kind],
        { scope: context.scope, ownership: 'user' },
        description,
        fromJsonValue(value),
      ).release();
      file.objects = { ...file.objects, [name]: entry };
    } catch (error) {
      throw locate(`Cannot use '${path}' for the input ${show(name)}`, error);
    }
    rest.delete(name);
    paths.push(path);
  }
  return { rest, paths };
}
