// Builds the shader of a kernel that brings its own WGSL.
import * as z from 'zod';
import helpers from '../../../shaders/helpers.wgsl';
import { warn } from '../../base/announce.js';
import { check, roundUp, show, wholeNumber } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import { bytesOf } from '../../data/element.js';
import { Image } from '../../data/image.js';
import { Plane } from '../../data/plane.js';
import { objectsIn, objectsOf } from '../../nodes/bind.js';
import type { AnyDefinition, Values } from '../../nodes/definition.js';
import type { GpuPlan } from '../../nodes/gpu-plan.js';
import type { KernelCall, PlanSite } from '../../nodes/target.js';
import { ELEMENTS } from '../../shape/element.js';
import type { PlaneShape } from '../../shape/plane-layout.js';
import { Accessors } from './accessors.js';
import { Bindings } from './bindings.js';
import { collectiveSource } from './collectives.js';
import { DEFAULT_THREADS, EntryPoints } from './entry-points.js';
import { type OptionConstant, optionConstants, withIntegers, withOptions } from './options.js';
import type { Shader } from './runtime.js';
import { namesUsedIn, replaceValues, withoutComments } from './text.js';
import { Uniforms } from './uniforms.js';

const SIDES = ['width', 'height'] as const;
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
  return buffers > limits.maxStorageBuffersPerShaderStage
    ? "it needs more buffers than the device's limits allow"
    : undefined;
}

/** Scratch whose rows start at whole words. */
function declareScratch(site: PlanSite, shape: PlaneShape): Plane {
  const width = roundUp(shape.width, 32 / Math.min(32, ELEMENTS[shape.type].bits));
  const { storage, stride } = site.declare({ ...shape, width });
  return Object.assign(new Plane(storage, shape, 0, stride), { hasPadding: true });
}

/** Declares the buffers of the parameters, the scratch and the tables, and gives their accessors and the slots of the tables. */
function bindPlanes(
  { definition: { inputs, outputs }, border }: KernelCall,
  values: Values,
  { scratch = {}, tables = {} }: GpuPlan,
  site: PlanSite,
  bindings: Bindings<Plane>,
): { accessors: Accessors; tableSlots: number[] } {
  const accessors = new Accessors();
  for (const [name, parameter] of Object.entries({ ...inputs, ...outputs })) {
    if (!/^[A-Za-z]\w*$/.test(name))
      throw new VxError('VX_ERROR_INVALID_PARAMETERS', `${show(name)} cannot be a name in WGSL.`);
    if (parameter.kind === 'option') continue;
    for (const [index, object] of objectsIn(values[name]).entries()) {
      for (const plane of object.planes) bindings.declare(plane, name in outputs ? 'write' : 'read');
      accessors.addObject(parameter.rules.list ? `${name}_${index}` : name, object, name in outputs, border);
    }
  }
  for (const [name, shape] of Object.entries(scratch)) {
    const plane = declareScratch(site, shape);
    bindings.declare(plane, 'write');
    accessors.addPlane(name, plane, true);
  }
  const tableSlots = Object.entries(tables).map(([name, table]) => {
    const plane = site.declare({ type: table instanceof Float32Array ? 'F32' : 'S32', width: table.length });
    plane.copyFrom(bytesOf(table));
    bindings.declare(plane, 'read');
    accessors.addPlane(name, plane, false);
    return bindings.slotOf(plane);
  });
  return { accessors, tableSlots };
}

/** The WGSL that reads each argument of `plan`, by name. */
function passArguments(plan: GpuPlan, uniforms: Uniforms): Map<string, string> {
  const pass = (given: GpuPlan['arguments'], type: 'i32' | 'f32'): [string, string][] =>
    Object.entries(given ?? {}).map(([name, value]) => {
      const parts = [value].flat().map((each) => uniforms.add(Number(each), type, name));
      if (typeof value === 'object') return [name, `vec${parts.length}(${parts.join(', ')})`];
      return [name, typeof value === 'boolean' ? `(${parts[0]} != 0)` : parts[0]];
    });
  return new Map([...pass(plan.arguments, 'i32'), ...pass(plan.floatArguments, 'f32')]);
}

/** Whether a statement may multiply a size. Constants are multiplied in 64 bits, so an i32 in their place could overflow. */
const multipliesSize = (wgsl: string): boolean =>
  withoutComments(wgsl)
    .split(/[;{}]/)
    .some((statement) => /_(width|height)\b/.test(statement) && /\*|<</.test(statement));

/**
 * A kernel's own WGSL, followed by what gives it its parameters. It comes first so that its lines keep their numbers.
 * The sizes of its planes are uniforms, unless a user's WGSL needs them as constants.
 */
export function generateCustom(call: KernelCall, values: Values, site: PlanSite): Shader {
  const { definition } = call;
  const plan = planOf(definition, values) as GpuPlan;
  const { calls, threads = DEFAULT_THREADS, collectives = {} } = plan;
  const uniforms = new Uniforms();
  const bindings = new Bindings<Plane>(({ storage }) => site.slots.slotOf(storage), uniforms);
  const { accessors, tableSlots } = bindPlanes(call, values, plan, site, bindings);
  const written = `${definition.wgsl}\n${plan.source ?? ''}`;
  const entryPoints = new EntryPoints(calls, written, accessors.planes, threads, uniforms);
  const named = namesUsedIn(written);
  const own = [
    written,
    ...Object.entries(collectives).flatMap(([name, collective]) =>
      collectiveSource(name, collective, threads, (each) => named.has(each)),
    ),
  ].join('\n');
  const entries = entryPoints.source;

  const used = namesUsedIn([own, ...entries].join('\n'));
  const needed = [...accessors.all].flatMap(([name, accessor]) => (used.has(name) ? [accessor] : []));
  for (const { plane, access } of needed) bindings.declare(plane, access);
  const hasWorkgroups = calls.some((each) => 'isWorkgroup' in each && each.isWorkgroup);
  const constants = { ...((hasWorkgroups || plan.threads) && { THREADS: threads }), ...plan.constants };
  const declarations = [...needed.flatMap(({ write }) => write(bindings)), ...entries];
  const passed = passArguments(plan, uniforms);
  const sizes = [...accessors.planes]
    .flatMap(([name, plane]) => SIDES.map((side) => ({ name: `${name}_${side}`, plane, side })))
    .filter(({ name }) => used.has(name));
  const passedSizes = new Map(sizes.map(({ name, plane, side }) => [name, uniforms.of(plane, side, 'i32')]));
  const constantSizes = Object.fromEntries(sizes.map(({ name, plane, side }) => [name, plane[side]]));

  const options = optionConstants(definition, values).filter(({ name }) => !passed.has(name));
  const sourceWith = (chosen: readonly OptionConstant[], hasConstantSizes: boolean): string =>
    [
      replaceValues(
        withOptions(own, chosen),
        (name) => passed.get(name) ?? (hasConstantSizes ? undefined : passedSizes.get(name)),
      ),
      ...Object.entries({ ...constants, ...(hasConstantSizes && constantSizes) }).map(
        ([name, value]) => `const ${name} = ${value};`,
      ),
      bindings.source,
      ...declarations,
      '',
      helpers,
    ].join('\n');
  const { dispatches } = entryPoints;
  const { binding, offsets } = uniforms.store(
    site,
    dispatches.map(({ words }) => words),
  );
  return {
    source: sourceWith(options, !definition.dispatch && multipliesSize(written)),
    async fallback(compiles) {
      // A built-in kernel that needs a size as a constant has a mistake.
      if (definition.dispatch) return undefined;
      if (sizes.length > 0 && (await compiles(sourceWith(options, true)))) return sourceWith(options, true);
      const chosen = await withIntegers(options, (tried) => compiles(sourceWith(tried, true)));
      const object = objectsOf({ ...definition.inputs, ...definition.outputs }, values)[0]?.[1];
      for (const { name } of chosen?.filter((option) => !options.includes(option)) ?? [])
        if (object)
          warn(
            [object],
            `The WGSL of ${show(definition.name)} uses ${show(name)} as an integer, so it compiles only while that is a whole number. Declare it with param.integer(least, most).`,
          );
      return sourceWith(chosen ?? options, true);
    },
    bindings: [...bindings.list, binding],
    tables: [...tableSlots, binding.slot],
    dispatches: dispatches.map(({ entryPoint, groups }, index) => ({
      entryPoint,
      groups,
      uniformOffset: offsets[index],
    })),
  };
}
