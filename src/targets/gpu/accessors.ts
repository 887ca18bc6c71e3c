// The WGSL functions through which a kernel's own WGSL reads and writes its objects.
import { range } from '../../base/checks.js';
import { VxArray } from '../../data/array.js';
import type { DataObject } from '../../data/data-object.js';
import { Image } from '../../data/image.js';
import type { Plane } from '../../data/plane.js';
import { Tensor } from '../../data/tensor.js';
import type { Border, Edge } from '../../shape/border.js';
import { ELEMENTS } from '../../shape/element.js';
import { type Bindings, typeOf } from './bindings.js';
import { block, bordered } from './expressions.js';

function reader(
  bindings: Bindings<Plane>,
  name: string,
  plane: Plane,
  channel: number,
  border: Border,
): string[] {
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

export function planeAccessors(
  bindings: Bindings<Plane>,
  name: string,
  plane: Plane,
  isWritten: boolean,
  border: Border = 'replicate',
): string[] {
  const { width, height } = plane;
  const channels = range(plane.channels);
  const type = channels.length > 1 ? `vec${channels.length}<${typeOf(plane)}>` : typeOf(plane);
  const lines = [
    `const ${name}_width = ${width};`,
    `const ${name}_height = ${height};`,
    ...channels.flatMap((channel) => reader(bindings, `vx_${name}_${channel}`, plane, channel, border)),
    ...block(`fn ${name}_at(x: i32, y: i32) -> ${type}`, [
      `return ${type}(${channels.map((channel) => `vx_${name}_${channel}(x, y)`).join(', ')});`,
    ]),
  ];
  if (!isWritten) return lines;
  lines.push(
    ...block(`fn ${name}_set(x: i32, y: i32, value: ${type})`, [
      `if (x < 0 || y < 0 || x >= ${width} || y >= ${height}) { return; }`,
      ...channels.map((channel) =>
        bindings.storeElement(plane, channel, 'x', 'y', channels.length > 1 ? `value[${channel}]` : 'value'),
      ),
    ]),
  );
  if (type !== 'i32' || ELEMENTS[plane.type].bits !== 32) return lines;
  const { word } = bindings.locate(plane, 0, 'x', 'y');
  const atomics = ['Add', 'Min', 'Max'].flatMap((op) =>
    block(`fn ${name}_${op.toLowerCase()}(x: i32, y: i32, value: i32) -> i32`, [
      `return atomic${op}(&${word}, value);`,
    ]),
  );
  return [...lines, ...atomics];
}

function scalarAccessors(
  bindings: Bindings<Plane>,
  name: string,
  stored: Plane,
  isWritten: boolean,
): string[] {
  const plane = ELEMENTS[stored.type].bits > 32 ? stored.reinterpret('U32') : stored;
  const type = typeOf(plane);
  const getter = block(`fn ${name}_value() -> ${type}`, [`return ${bindings.load(plane, 0, '0', '0')};`]);
  if (!isWritten) return getter;
  const store = (word: number, value: string): string =>
    bindings.storeElement(plane, 0, `${word}`, '0', value);
  if (plane === stored) return [...getter, ...block(`fn ${name}_set(value: ${type})`, [store(0, 'value')])];
  return [
    ...getter,
    ...block(`fn ${name}_set_words(low: i32, high: i32)`, [store(0, 'low'), store(1, 'high')]),
    ...block(`fn ${name}_set(value: i32)`, [`${name}_set_words(value, 0);`]),
  ];
}

export function accessors(
  bindings: Bindings<Plane>,
  name: string,
  object: DataObject,
  isWritten: boolean,
  border: Border,
): string[] {
  const { plane, members } = object;
  if (members.length > 0)
    return members.flatMap((member, index) =>
      accessors(bindings, `${name}_${index}`, member, isWritten, border),
    );
  if (object instanceof Image && object.planes.length > 1)
    return object.planes.flatMap((each, index) =>
      planeAccessors(bindings, `${name}_${index}`, each, isWritten),
    );
  if (object.kind === 'scalar' && plane.width === 1) return scalarAccessors(bindings, name, plane, isWritten);
  const lines = planeAccessors(
    bindings,
    name,
    plane,
    isWritten,
    object instanceof Image ? border : 'replicate',
  );
  if (object.kind === 'sparse') {
    const [, rows, columns] = object.planes;
    for (const [part, indices] of Object.entries({ rows, columns }))
      lines.push(...planeAccessors(bindings, `${name}_${part}`, indices, isWritten));
  }
  const countPlane = object instanceof VxArray || object instanceof Tensor ? object.countPlane : undefined;
  if (!countPlane) return lines;
  lines.push(
    ...block(`fn ${name}_length() -> i32`, [
      `return min(${bindings.load(countPlane, 0, '0', '0')}, ${plane.height});`,
    ]),
  );
  if (!isWritten) return lines;
  return [
    ...lines,
    ...block(`fn ${name}_set_length(value: i32)`, [bindings.storeElement(countPlane, 0, '0', '0', 'value')]),
  ];
}
