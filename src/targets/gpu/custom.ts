// Builds the shader of a kernel that brings its own WGSL.
import * as z from 'zod';
import helpers from '../../../shaders/helpers.wgsl';
import { warn } from '../../base/announce.js';
import { check, show, wholeNumber } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import { bytesOf } from '../../data/element.js';
import { Image } from '../../data/image.js';
import type { Plane } from '../../data/plane.js';
import { objectsIn, objectsOf } from '../../nodes/bind.js';
import type { AnyDefinition, GpuCall, GpuPlan, Values } from '../../nodes/definition.js';
import type { KernelCall, PlanSite } from '../../nodes/target.js';
import { ELEMENTS } from '../../shape/element.js';
import { accessors, planeAccessors } from './accessors.js';
import { Bindings } from './bindings.js';
import { block } from './expressions.js';
import { type OptionConstant, optionConstants, withIntegers, withOptions } from './options.js';
import type { Shader } from './runtime.js';

const WORKGROUP_THREADS = 64;
const MOST_GROUPS = 65_535;
const invocationsSchema = z.object({
  width: wholeNumber(1, LIMITS.imageSide),
  height: wholeNumber(1, LIMITS.imageSide),
});

function planOf(definition: AnyDefinition, values: Values): GpuPlan | string {
  if (definition.dispatch) return definition.dispatch(values);
  const image = objectsOf(definition.outputs, values).find(([, object]) => object instanceof Image)?.[1];
  const size = definition.invocations?.(values) ?? image?.plane ?? { width: 1, height: 1 };
  return { calls: [{ entry: 'main', ...check(invocationsSchema, size, 'The invocations') }] };
}

/** Workgroups are square where the invocations are, and a line where they are one. */
function workgroupOf({ width, height = 1 }: GpuCall): [number, number] {
  const across = height === 1 ? WORKGROUP_THREADS : width === 1 ? 1 : 8;
  return [across, WORKGROUP_THREADS / across];
}

function groupsOf(call: GpuCall): [number, number] {
  const [across, down] = call.isRaw ? [1, 1] : workgroupOf(call);
  return [Math.ceil(call.width / across), Math.ceil((call.height ?? 1) / down)];
}

/** Why the WGSL of a kernel cannot run on these objects, if it cannot. */
export function whyNotBindable(
  definition: AnyDefinition,
  values: Values,
  limits: GPUSupportedLimits,
): string | undefined {
  const { inputs, outputs } = definition;
  const objects = objectsOf({ ...inputs, ...outputs }, values);
  for (const [name, object] of objects) {
    const { type } = object.plane;
    const isWritable =
      (type === 'U64' || definition.writesWords) && object.kind === 'scalar' && name in outputs;
    if (ELEMENTS[type].bits > 32 && !isWritable) return `WGSL has no ${type} for '${name}'`;
    if (object instanceof Image && object.planes.length > 1 && !definition.dispatch)
      return `'${name}' has several planes, which a kernel's WGSL cannot take`;
  }
  const plan = planOf(definition, values);
  if (typeof plan === 'string') return plan;
  const buffers =
    new Set(objects.flatMap(([, object]) => object.storages)).size +
    Object.keys({ ...plan.scratch, ...plan.tables }).length;
  const most = Math.min(limits.maxStorageBufferBindingSize, limits.maxBufferSize);
  const bytes = Math.max(
    ...Object.values(plan.scratch ?? {}).map(
      ({ width, height = 1, channels = 1 }) => 4 * width * height * channels,
    ),
    ...Object.values(plan.tables ?? {}).map(({ length }) => 4 * length),
  );
  if (bytes > most) return `it needs a buffer of ${bytes} bytes, past the device's binding limit of ${most}`;
  const fits =
    buffers <= limits.maxStorageBuffersPerShaderStage &&
    plan.calls.every((call) => Math.max(...groupsOf(call)) <= MOST_GROUPS);
  return fits ? undefined : "it needs more buffers or workgroups than the device's limits allow";
}

/** The entry point of each call. Calls that are alike share one, and so share a pipeline. */
function entryPoints(calls: readonly GpuCall[]): { lines: string[]; dispatches: Shader['dispatches'] } {
  const names = new Map<string, string>();
  const lines: string[] = [];
  const dispatches = calls.map((call) => {
    const { entry, width, height = 1, values = [], isRaw } = call;
    const key = JSON.stringify(call);
    const entryPoint = isRaw ? entry : (names.get(key) ?? `vx_entry${names.size}`);
    if (!isRaw && !names.has(key)) {
      names.set(key, entryPoint);
      lines.push(
        `@compute @workgroup_size(${workgroupOf(call).join(', ')})`,
        ...block(`fn ${entryPoint}(@builtin(global_invocation_id) id: vec3<u32>)`, [
          `if (id.x < ${width}u && id.y < ${height}u) { ${entry}(${['i32(id.x)', 'i32(id.y)', ...values].join(', ')}); }`,
        ]),
      );
    }
    return { entryPoint, groups: groupsOf(call) };
  });
  return { lines, dispatches };
}

/** A kernel's own WGSL, followed by what gives it its parameters. It comes first so that its lines keep their numbers. */
export function generateCustom({ definition, border }: KernelCall, values: Values, site: PlanSite): Shader {
  const slotOf = ({ storage }: Plane): number => site.slots.slotOf(storage);
  const { inputs, outputs, wgsl } = definition;
  const {
    calls,
    constants = {},
    scratch = {},
    tables = {},
    source = '',
  } = planOf(definition, values) as GpuPlan;
  const parameters = Object.entries({ ...inputs, ...outputs });
  const bindings = new Bindings(slotOf);
  for (const [name] of parameters) {
    if (!/^[A-Za-z]\w*$/.test(name))
      throw new VxError('VX_ERROR_INVALID_PARAMETERS', `${show(name)} cannot be a name in WGSL.`);
    for (const plane of objectsIn(values[name]).flatMap(({ planes }) => planes))
      bindings.declare(plane, name in outputs ? 'atomic' : 'read');
  }
  const own = [
    ...Object.entries(scratch).map(([name, shape]) => ({
      name,
      plane: site.declare(shape),
      isWritten: true,
    })),
    ...Object.entries(tables).map(([name, table]) => {
      const plane = site.declare({
        type: table instanceof Float32Array ? 'F32' : 'S32',
        width: table.length,
      });
      plane.copyFrom(bytesOf(table));
      return { name, plane, isWritten: false };
    }),
  ];
  for (const { plane, isWritten } of own) bindings.declare(plane, isWritten ? 'atomic' : 'read');
  const declarations = [
    ...parameters.flatMap(([name, parameter]) => {
      const value = values[name];
      if (parameter.kind === 'option') return [];
      return objectsIn(value).flatMap((object, index) =>
        accessors(
          bindings,
          parameter.rules.list ? `${name}_${index}` : name,
          object,
          name in outputs,
          border,
        ),
      );
    }),
    ...own.flatMap(({ name, plane, isWritten }) => planeAccessors(bindings, name, plane, isWritten)),
    ...Object.entries(constants).map(([name, value]) => `const ${name} = ${value};`),
  ];
  const { lines, dispatches } = entryPoints(calls);
  const options = optionConstants(definition, values);
  const sourceWith = (chosen: readonly OptionConstant[]): string =>
    [withOptions(`${wgsl}\n${source}`, chosen), bindings.source, ...declarations, ...lines, '', helpers].join(
      '\n',
    );
  return {
    source: sourceWith(options),
    async fallback(compiles) {
      const chosen = await withIntegers(options, (tried) => compiles(sourceWith(tried)));
      const object = objectsOf({ ...inputs, ...outputs }, values)[0]?.[1];
      for (const { name } of chosen?.filter((option) => !options.includes(option)) ?? [])
        if (object)
          warn(
            [object],
            `The WGSL of ${show(definition.name)} uses ${show(name)} as an integer, so it compiles only while that is a whole number. Declare it with param.integer(least, most).`,
          );
      return chosen && sourceWith(chosen);
    },
    bindings: bindings.list,
    tables: own.flatMap(({ plane, isWritten }) => (isWritten ? [] : [slotOf(plane)])),
    dispatches,
  };
}
