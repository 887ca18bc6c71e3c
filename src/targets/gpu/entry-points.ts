// The entry points that call a kernel's own WGSL, and their dispatches.
// A call's sizes and values are uniforms, so all the calls of a function share one pipeline.

import { range } from '../../base/checks.js';
import type { Plane } from '../../data/plane.js';
import type { FillCall, GpuCall } from '../../nodes/gpu-plan.js';
import type { Size } from '../../shape/rectangle.js';
import { pixelTypeOf } from './accessors.js';
import { isOneRun, pixelsInWords } from './bindings.js';
import { block, withoutComments } from './text.js';
import { groupsFor } from './tiles.js';
import { type NumberType, type Uniforms, wordOf } from './uniforms.js';

type Call = GpuCall | FillCall;

export const DEFAULT_THREADS = 64;

export interface Dispatch {
  readonly entryPoint: string;
  readonly groups: readonly [number, number];
  /** The first words of the uniforms, for this dispatch. */
  readonly words: readonly number[];
}

/** The types of the parameters of `entry` that follow its first two. */
function valueTypesOf(wgsl: string, entry: string): string[] {
  const parameters = withoutComments(wgsl).match(new RegExp(`\\bfn\\s+${entry}\\s*\\(([^)]*)`))?.[1] ?? '';
  return [...parameters.matchAll(/:\s*(\w+)/g)].slice(2).map(([, type]) => type);
}

const isGrid = (call: Call): call is GpuCall => !('into' in call);

const entryPointOf = (call: Call): string =>
  isGrid(call) ? `vx_call_${call.entry}` : `vx_call_${call.entry}_into_${call.into}`;

export class EntryPoints {
  /** The WGSL for a call's invocations, for its workgroups, and for log2 of a workgroup's width. */
  readonly #grid: Readonly<Record<'size' | 'across' | 'count' | 'shift', string>>;
  readonly #values: readonly string[];

  /** It takes the first words of `uniforms`, which must be empty. */
  constructor(
    readonly calls: readonly Call[],
    readonly wgsl: string,
    readonly planes: ReadonlyMap<string, Plane>,
    readonly threads: number,
    readonly uniforms: Uniforms,
  ) {
    const [width, height, across, count, shift] = ['width', 'height', 'across', 'count', 'shift'].map(
      (label) => uniforms.add(0, 'i32', `call_${label}`),
    );
    this.#grid = { size: `vec2(${width}, ${height})`, across, count, shift };
    const most = calls.reduce((greatest, { values = [] }) => Math.max(greatest, values.length), 0);
    this.#values = range(most).map(() => uniforms.add(0, 'i32', 'call_value'));
  }

  get source(): string[] {
    const calls = new Map(this.calls.map((call) => [entryPointOf(call), call]));
    return [...calls.keys()].sort().flatMap((name) => this.#entryPoint(name, calls.get(name) as Call));
  }

  get dispatches(): Dispatch[] {
    return this.calls.map((call) => {
      const { width, height } = this.#sizeOf(call);
      const entryPoint = entryPointOf(call);
      // A workgroup is 8 × 8 invocations, or longer where they are too few across or down to fill that.
      const log2 = (side: number): number => Math.min(3, Math.ceil(Math.log2(Math.max(1, side))));
      const shift = height < 8 ? Math.log2(DEFAULT_THREADS) - log2(height) : log2(width);
      const [columns, rows] =
        isGrid(call) && call.isWorkgroup ? [1, 1] : [1 << shift, DEFAULT_THREADS >> shift];
      const across = Math.ceil(width / columns);
      const count = across * Math.ceil(height / rows);
      const types = valueTypesOf(this.wgsl, call.entry);
      const values = (call.values ?? []).map((value, index) =>
        wordOf(Number(value), types[index] as NumberType),
      );
      return {
        entryPoint,
        groups: groupsFor(count),
        words: [width, height, across, count, shift, ...values],
      };
    });
  }

  #sizeOf(call: Call): Size {
    if (isGrid(call)) return { width: call.width, height: call.height ?? 1 };
    const plane = this.#planeOf(call.into);
    const [width, height] = isOneRun(plane) ? [plane.width * plane.height, 1] : [plane.width, plane.height];
    return { width: Math.ceil(width / pixelsInWords(plane)), height };
  }

  #planeOf(name: string): Plane {
    const plane = this.planes.get(name);
    if (!plane) throw new TypeError(`A call fills '${name}', which is neither an output nor scratch.`);
    return plane;
  }

  #entryPoint(name: string, call: Call): string[] {
    const { size, across, count, shift } = this.#grid;
    const types = valueTypesOf(this.wgsl, call.entry);
    const values = (call.values ?? []).map((_, index) => {
      const [word, type] = [this.#values[index], types[index]];
      return type === 'bool' ? `${word} != 0` : `bitcast<${type ?? 'i32'}>(${word})`;
    });
    const invoke = (...first: string[]): string => `${call.entry}(${[...first, ...values].join(', ')})`;
    const isWorkgroup = isGrid(call) && call.isWorkgroup;
    const body = isWorkgroup
      ? [`${invoke('vx_group', 'i32(vx_thread)')};`]
      : [
          `let vx_columns = 1 << u32(${shift});`,
          `let vx_at = vx_group * vec2(vx_columns, ${DEFAULT_THREADS} >> u32(${shift})) + vec2(i32(vx_thread) & (vx_columns - 1), i32(vx_thread) >> u32(${shift}));`,
          `if (any(vx_at >= ${size})) { return; }`,
          ...(isGrid(call) ? [`${invoke('vx_at.x', 'vx_at.y')};`] : this.#fill(call.into, invoke)),
        ];
    return [
      `@compute @workgroup_size(${isWorkgroup ? this.threads : DEFAULT_THREADS})`,
      ...block(
        `fn ${name}(@builtin(workgroup_id) vx_id: vec3<u32>, @builtin(num_workgroups) vx_ids: vec3<u32>, @builtin(local_invocation_index) vx_thread: u32)`,
        [
          'let vx_index = i32(vx_id.y * vx_ids.x + vx_id.x);',
          `if (vx_index >= ${count}) { return; }`,
          `let vx_group = vec2(vx_index % ${across}, vx_index / ${across});`,
          ...body,
        ],
      ),
    ];
  }

  /** Statements that make and store the pixels of an invocation's words. */
  #fill(name: string, invoke: (x: string, y: string) => string): string[] {
    const plane = this.#planeOf(name);
    const pixels = pixelsInWords(plane);
    const [width, height] = (['width', 'height'] as const).map((side) =>
      this.uniforms.of(plane, side, 'i32'),
    );
    const [end, pixel] = isOneRun(plane)
      ? [`${width} * ${height}`, invoke(`vx_x % ${width}`, `vx_x / ${width}`)]
      : [width, invoke('vx_x', 'vx_at.y')];
    return [
      `let vx_first = vx_at.x * ${pixels};`,
      // To naga, an array of an alias is another type.
      `var vx_pixels: array<${pixelTypeOf(plane)}, ${pixels}>;`,
      `for (var vx_x = vx_first; vx_x < min(vx_first + ${pixels}, ${end}); vx_x++) { vx_pixels[vx_x - vx_first] = ${pixel}; }`,
      `vx_fill_${name}(vx_first, vx_at.y, vx_pixels);`,
    ];
  }
}
