import * as z from 'zod';
import helpers from '../../../shaders/helpers.wgsl';
import type { Edge } from '../../compiler/operation.js';
import { check, range, show, wholeNumber } from '../../context/checks.js';
import { VxError } from '../../context/error.js';
import { LIMITS } from '../../context/limits.js';
import { VxArray } from '../../data/array.js';
import { DataObject } from '../../data/data-object.js';
import { ELEMENTS } from '../../data/element.js';
import { Image } from '../../data/image.js';
import type { Plane } from '../../data/plane.js';
import type { AnyDefinition, Values } from '../../kernels/definition.js';
import type { OptionParameter } from '../../kernels/parameter.js';
import { objectsOf } from '../../nodes/bind.js';
import type { Border } from '../../nodes/options.js';
import { Bindings, typeOf } from './bindings.js';
import { block, bordered } from './expressions.js';
import type { Shader } from './runtime.js';

const SIDE = 8;
const invocationsSchema = z.object({
  width: wholeNumber(1, LIMITS.imageSide),
  height: wholeNumber(1, LIMITS.imageSide),
});

/** Why the WGSL of a kernel cannot be given these objects, if it cannot. */
export function whyNotBindable({ inputs, outputs }: AnyDefinition, values: Values): string | undefined {
  for (const [name, object] of objectsOf({ ...inputs, ...outputs }, values)) {
    const { type } = object.plane;
    const isCount = type === 'U64' && object.kind === 'scalar' && name in outputs;
    if (ELEMENTS[type].bits > 32 && !isCount) return `WGSL has no ${type} for '${name}'`;
    if (object instanceof Image && object.planes.length > 1)
      return `'${name}' has several planes, which a kernel's WGSL cannot take`;
  }
  return undefined;
}

function reader(bindings: Bindings, name: string, plane: Plane, channel: number, border: Border): string[] {
  const constant = typeof border === 'object' ? border.constant : undefined;
  const edge: Edge =
    (typeof constant === 'object' ? constant[channel] : constant) ??
    (border === 'mirror' ? border : 'replicate');
  const size = `vec2<i32>(${plane.width}, ${plane.height})`;
  return block(
    `fn ${name}(x: i32, y: i32) -> ${typeOf(plane)}`,
    bordered(edge, typeOf(plane), size, bindings.load(plane, channel, 'p.x', 'p.y')),
  );
}

function accessors(
  bindings: Bindings,
  name: string,
  object: DataObject,
  isOutput: boolean,
  border: Border,
): string[] {
  const plane = object.plane.type === 'U64' ? object.plane.reinterpret('U32') : object.plane;
  const { width, height } = plane;
  const channels = range(plane.channels);
  const type = channels.length > 1 ? `vec${channels.length}<i32>` : typeOf(plane);
  const store = (target: Plane, x: string, value: string): string =>
    bindings.storeElement(target, 0, x, '0', value);
  if (object.kind === 'scalar' && object.plane.width === 1) {
    if (!isOutput)
      return block(`fn ${name}_value() -> ${type}`, [`return ${bindings.load(plane, 0, '0', '0')};`]);
    return block(
      `fn ${name}_set(value: ${type})`,
      range(width).map((word) => store(plane, `${word}`, word ? 'i32(0)' : 'value')),
    );
  }
  const lines = [`const ${name}_width = ${width};`, `const ${name}_height = ${height};`];
  if (isOutput) {
    const stores = channels.map((channel) =>
      bindings.storeElement(plane, channel, 'x', 'y', channels.length > 1 ? `value[${channel}]` : 'value'),
    );
    lines.push(
      ...block(`fn ${name}_set(x: i32, y: i32, value: ${type})`, [
        `if (x < 0 || y < 0 || x >= ${width} || y >= ${height}) { return; }`,
        ...stores,
      ]),
    );
  } else {
    lines.push(
      ...channels.flatMap((channel) =>
        reader(
          bindings,
          `vx_${name}_${channel}`,
          plane,
          channel,
          object instanceof Image ? border : 'replicate',
        ),
      ),
    );
    lines.push(
      ...block(`fn ${name}_at(x: i32, y: i32) -> ${type}`, [
        `return ${type}(${channels.map((channel) => `vx_${name}_${channel}(x, y)`).join(', ')});`,
      ]),
    );
  }
  if (!(object instanceof VxArray)) return lines;
  if (isOutput)
    return [
      ...lines,
      ...block(`fn ${name}_set_length(value: i32)`, [store(object.countPlane, '0', 'value')]),
    ];
  return [
    ...lines,
    ...block(`fn ${name}_length() -> i32`, [
      `return min(${bindings.load(object.countPlane, 0, '0', '0')}, ${height});`,
    ]),
  ];
}

/** An option as a constant. A choice among words is its place among them, so that no text of the user's becomes code. */
function optionConstant(name: string, { schema }: OptionParameter, value: unknown): string[] {
  if (typeof value === 'number' || typeof value === 'boolean') return [`const ${name} = ${value};`];
  return schema instanceof z.ZodLiteral && value !== undefined
    ? [`const ${name} = ${[...schema.values].indexOf(value as string)};`]
    : [];
}

/** A kernel's own WGSL, followed by what gives it its parameters. It comes first so that its lines keep their numbers. */
export function generateCustom(definition: AnyDefinition, values: Values, border: Border): Shader {
  const { inputs, outputs, wgsl } = definition;
  const parameters = Object.entries({ ...inputs, ...outputs });
  const bindings = new Bindings();
  for (const [name] of parameters) {
    if (!/^[A-Za-z]\w*$/.test(name))
      throw new VxError('VX_ERROR_INVALID_PARAMETERS', `${show(name)} cannot be a name in WGSL.`);
    const object = values[name];
    if (object instanceof DataObject)
      for (const plane of object.planes) bindings.declare(plane, name in outputs ? 'atomic' : 'read');
  }
  const declarations = parameters.flatMap(([name, parameter]) => {
    const value = values[name];
    if (parameter.kind === 'option') return optionConstant(name, parameter, value);
    return value instanceof DataObject ? accessors(bindings, name, value, name in outputs, border) : [];
  });
  const image = objectsOf(outputs, values).find(([, object]) => object instanceof Image)?.[1];
  const { width, height } = check(
    invocationsSchema,
    definition.invocations?.(values) ?? image?.plane ?? { width: 1, height: 1 },
    'The invocations',
  );
  const entry = block(
    `@compute @workgroup_size(${SIDE}, ${SIDE})\nfn vx_entry(@builtin(global_invocation_id) id: vec3<u32>)`,
    [`if (id.x < ${width}u && id.y < ${height}u) { main(i32(id.x), i32(id.y)); }`],
  );
  return {
    source: [wgsl, bindings.source, ...declarations, ...entry, '', helpers].join('\n'),
    bindings: bindings.list,
    dispatches: [{ entryPoint: 'vx_entry', groups: [Math.ceil(width / SIDE), Math.ceil(height / SIDE)] }],
  };
}
