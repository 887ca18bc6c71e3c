// Generates the compute shader of a fused stage, with its bindings and dispatches.
// Sizes, strides, arguments and constant borders come from a uniform buffer, so one shader serves them all.

import floatDigits from '../../../shaders/float-digits.wgsl';
import helpers from '../../../shaders/helpers.wgsl';
import type { FusedStage } from '../../compiler/fuse.js';
import { sumsFloats } from '../../compiler/operation.js';
import type { PlanSite } from '../../nodes/target.js';
import type { SlotPlane } from '../../shape/plane-layout.js';
import { Bindings, typeOf } from './bindings.js';
import { bordered, type LeafWriter, statements, type WindowWriter } from './expressions.js';
import type { Shader } from './runtime.js';
import { StoreWriter } from './stores.js';
import { block } from './text.js';
import {
  groupsFor,
  INVOCATION_PIXELS,
  isFlat,
  layTiles,
  storesOf,
  TILE,
  type Tile,
  WORKGROUP,
} from './tiles.js';
import { Uniforms } from './uniforms.js';
import { storeTaps } from './windows.js';

const THREADS = WORKGROUP.x * WORKGROUP.y;

/** The WGSL of a fused stage: each workgroup fills the tiles of its stencils in turn, and then stores its pixels. */
class StageWriter {
  readonly uniforms = new Uniforms();
  readonly bindings = new Bindings<SlotPlane>(({ slot }) => slot, this.uniforms);
  readonly stores: StoreWriter;
  readonly #tiles: Map<number, Tile>;
  /** The WGSL for each of the stage's arguments. */
  readonly #arguments: string[];

  /** The WGSL for where the taps of each window start, and for where the last end. */
  readonly #bounds: string[] = [];

  constructor(
    readonly stage: FusedStage,
    readonly taps: SlotPlane | undefined,
    partials: SlotPlane | undefined,
  ) {
    this.#tiles = layTiles(stage);
    this.#arguments = stage.arguments.map(({ value, type }) =>
      this.uniforms.add(value, type === 'float' ? 'f32' : 'i32'),
    );
    if (taps) {
      const bounds = [0];
      for (const [index, window] of stage.windows.entries()) bounds.push(bounds[index] + window.taps.length);
      this.#bounds = bounds.map((bound) => this.uniforms.add(bound, 'i32'));
      this.bindings.declare(taps, 'read');
    }
    for (const { plane } of stage.inputs) this.bindings.declare(plane, 'read');
    this.stores = new StoreWriter(stage, this.bindings, partials);
  }

  /** The array of each tile, and the function that gives its cells. A cell outside the image holds the border. */
  get tileDeclarations(): string[] {
    return [...this.#tiles].flatMap(([index, { width, height }]) => {
      const { value, edge } = this.stage.buffers[index];
      const type = value.type === 'float' ? 'f32' : 'i32';
      const { lines, nameOf } = statements([value], this.#leaf, this.#window);
      const border = bordered(edge, type, 'size()', nameOf(value), this.uniforms);
      return [
        `var<workgroup> tile${index}: array<${type}, ${width * height}>;`,
        ...block(
          `fn cell${index}(x: i32, y: i32, origin: vec2<i32>) -> ${type}`,
          border.toSpliced(-1, 0, ...lines),
        ),
      ];
    });
  }

  /** A function for each input that is read past its edges. */
  get fetchDeclarations(): string[] {
    return this.stage.inputs.flatMap(({ plane, edge, reachX, reachY, isWindowed }, slot) => {
      if (reachX + reachY === 0 && !isWindowed) return [];
      const [type, size] = [typeOf(plane), this.uniforms.sizeOf(plane)];
      const fetch = this.bindings.load(plane, 'channel', 'p.x', 'p.y');
      return block(
        `fn fetch${slot}(x: i32, y: i32, channel: u32) -> ${type}`,
        bordered(edge, type, size, fetch, this.uniforms),
      );
    });
  }

  get main(): string[] {
    const fills = this.stage.passes.flatMap(({ feeds }) =>
      feeds.length > 0 ? [...feeds.flatMap((index) => this.#fill(index)), 'workgroupBarrier();'] : [],
    );
    const { stores } = this;
    const roots = stores.stores.map(({ values }) => values);
    const { lines, nameOf } = statements(roots.flat(), this.#leaf, this.#window);
    // The invocation's pixels start at `first`, in a row that stops before `end`.
    const start = isFlat(this.stage)
      ? [
          `let first = vec2(i32((group.y * groups.x + group.x) * ${THREADS}u + thread) * ${INVOCATION_PIXELS}, 0);`,
          'let end = size().x * size().y;',
        ]
      : [
          `let origin = vec2<i32>(group.xy) * vec2(${TILE.width}, ${TILE.height});`,
          ...fills,
          `let first = origin + vec2(i32(thread) % ${WORKGROUP.x} * ${INVOCATION_PIXELS}, i32(thread) / ${WORKGROUP.x});`,
          'let end = select(0, size().x, first.y < size().y);',
        ];
    return [
      `@compute @workgroup_size(${WORKGROUP.x}, ${WORKGROUP.y})`,
      ...block(
        'fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(num_workgroups) groups: vec3<u32>, @builtin(local_invocation_index) thread: u32)',
        [
          ...start,
          `let count = min(${INVOCATION_PIXELS}, end - first.x);`,
          ...stores.before,
          ...block('for (var i = 0; i < count; i++)', [
            `let p = ${isFlat(this.stage) ? 'vec2((first.x + i) % size().x, (first.x + i) / size().x)' : 'first + vec2(i, 0)'};`,
            ...lines,
            ...stores.each(roots.map((values) => values.map(nameOf))),
          ]),
          ...stores.after,
        ],
      ),
    ];
  }

  readonly #leaf: LeafWriter = (term, [x, y]) => {
    if (term.op === 'argument') return this.#arguments[term.index];
    const { op, source: slot, channel } = term;
    if (op === 'tap') {
      const { haloX, haloY, width } = this.#tiles.get(slot) as Tile;
      return `tile${slot}[(p.y - origin.y + ${term.dy + haloY}) * ${width} + p.x - origin.x + ${term.dx + haloX}]`;
    }
    const { plane, reachX, reachY } = this.stage.inputs[slot];
    const load = (column: string, row: string): string => this.bindings.load(plane, channel, column, row);
    if (op === 'uniform') return load(`${term.x}`, `${term.y}`);
    const { dx, dy } = term;
    if (op === 'gather') {
      const element = (index: number): string => load(`${x} + ${dx + index}`, `${y} + ${dy}`);
      return term.count === 2 ? `${element(0)} | (${element(1)} << 8u)` : element(0);
    }
    const [column, row] = [
      `${term.stepX < 1 ? '(p.x >> 1u)' : `p.x * ${term.stepX}`} + ${dx}`,
      `${term.stepY < 1 ? '(p.y >> 1u)' : `p.y * ${term.stepY}`} + ${dy}`,
    ];
    return reachX + reachY > 0 ? `fetch${slot}(${column}, ${row}, ${channel}u)` : load(column, row);
  };

  readonly #window: WindowWriter = ({ source, channel, window = 0 }) => ({
    start: this.#bounds[window - 1],
    end: this.#bounds[window],
    field: (index) => this.bindings.load(this.taps as SlotPlane, 0, `${index}`, 'tap'),
    pixel: (dx, dy) => `fetch${source}(p.x + ${dx}, p.y + ${dy}, ${channel}u)`,
  });

  #fill(index: number): string[] {
    const { haloX, haloY, width, height } = this.#tiles.get(index) as Tile;
    return block(`for (var i = i32(thread); i < ${width * height}; i += ${THREADS})`, [
      `tile${index}[i] = cell${index}(origin.x - ${haloX} + i % ${width}, origin.y - ${haloY} + i / ${width}, origin);`,
    ]);
  }
}

export function generateStage(stage: FusedStage, site: PlanSite): Shader {
  const { width, height } = stage;
  const [across, down] = [Math.ceil(width / TILE.width), Math.ceil(height / TILE.height)];
  const reductions = storesOf(stage).filter(({ reducer }) => reducer);
  const taps = stage.windows.length > 0 ? storeTaps(stage.windows, site) : undefined;
  const partials =
    reductions.length > 0
      ? site.slots.planeOf(site.declare({ type: 'S32', width: across * reductions.length, height }))
      : undefined;
  const writer = new StageWriter(stage, taps, partials);
  const { bindings, uniforms } = writer;
  const code = [
    ...block('fn size() -> vec2<i32>', [`return ${uniforms.sizeOf(stage)};`]),
    ...writer.fetchDeclarations,
    ...writer.tileDeclarations,
    ...writer.stores.declarations,
    ...writer.main,
    ...(reductions.some(sumsFloats) ? [floatDigits] : []),
  ];
  const { binding } = uniforms.store(site);
  const groups: [number, number] = isFlat(stage)
    ? groupsFor(Math.ceil((width * height) / (THREADS * INVOCATION_PIXELS)))
    : [across, down];
  const words = Math.max(...reductions.map(({ plane }) => plane.width));
  return {
    source: [bindings.source, ...code, '', helpers].join('\n'),
    bindings: [...bindings.list, binding],
    tables: taps ? [taps.slot, binding.slot] : [binding.slot],
    dispatches: [
      { entryPoint: 'main', groups },
      ...(partials ? [{ entryPoint: 'finish', groups: [words, down] as const }] : []),
    ],
  };
}
