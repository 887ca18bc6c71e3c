// Generates the compute shader of a fused stage, with its bindings and dispatches.
// Sizes, strides, arguments and constant borders come from a uniform buffer, so one shader serves them all.

import floatDigits from '../../../shaders/float-digits.wgsl';
import helpers from '../../../shaders/helpers.wgsl';
import { range } from '../../base/checks.js';
import type { FusedStage } from '../../compiler/fuse.js';
import { type Store, sumsFloats } from '../../compiler/operation.js';
import type { PlanSite } from '../../nodes/target.js';
import type { SlotPlane } from '../../shape/plane-layout.js';
import { Bindings, ownsWords, typeOf } from './bindings.js';
import { bordered, type LeafWriter, literal, statements, type WindowWriter } from './expressions.js';
import type { Shader } from './runtime.js';
import { block } from './text.js';
import { INVOCATION_PIXELS, layTiles, TILE, type Tile, WORKGROUP } from './tiles.js';
import { Uniforms } from './uniforms.js';
import { storeTaps } from './windows.js';

const IDENTITIES = { sum: 0, min: 2 ** 31 - 1, max: -(2 ** 31) } as const;
const ATOMICS = { sum: 'atomicAdd', min: 'atomicMin', max: 'atomicMax' } as const;
const THREADS = WORKGROUP.x * WORKGROUP.y;

/** The WGSL of a fused stage: each workgroup fills the tiles of its stencils in turn, and then stores its pixels. */
class StageWriter {
  readonly uniforms = new Uniforms();
  readonly bindings = new Bindings<SlotPlane>(({ slot }) => slot, this.uniforms);
  readonly stores: Store[];
  readonly #tiles: Map<number, Tile>;
  /** The WGSL for each of the stage's arguments. */
  readonly #arguments: string[];

  /** The WGSL for where the taps of each window start, and for where the last end. */
  readonly #bounds: string[] = [];

  constructor(
    readonly stage: FusedStage,
    readonly taps: SlotPlane | undefined,
  ) {
    this.stores = stage.passes.flatMap(({ stores }) => stores);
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
    for (const { plane, reducer } of this.stores)
      this.bindings.declare(plane, reducer || !ownsWords(plane, INVOCATION_PIXELS) ? 'atomic' : 'write');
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
    const { lines, nameOf } = statements(
      this.stores.flatMap(({ values }) => values),
      this.#leaf,
      this.#window,
    );
    const writers = this.stores.map((store, index) =>
      this.#writer(store, `out${index}`, store.values.map(nameOf)),
    );
    return [
      `@compute @workgroup_size(${WORKGROUP.x}, ${WORKGROUP.y})`,
      ...block(
        'fn main(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) thread: u32)',
        [
          `let origin = vec2<i32>(group.xy) * vec2(${TILE.width}, ${TILE.height});`,
          ...fills,
          `let first = origin + vec2(i32(thread) % ${WORKGROUP.x} * ${INVOCATION_PIXELS}, i32(thread) / ${WORKGROUP.x});`,
          'if (any(first >= size())) { return; }',
          ...writers.flatMap(({ before }) => before),
          ...block(`for (var i = 0; i < min(${INVOCATION_PIXELS}, size().x - first.x); i++)`, [
            'let p = first + vec2(i, 0);',
            ...lines,
            ...writers.flatMap(({ each }) => each),
          ]),
          ...writers.flatMap(({ after }) => after),
        ],
      ),
    ];
  }

  /** Each row of a reduction's result has its words to itself, and they start as the identity. */
  get reset(): string[] {
    const resets = this.stores.flatMap(({ plane, reducer }) =>
      reducer
        ? range(plane.width).map(
            (word) =>
              `atomicStore(&${this.bindings.locate(plane, 0, `${word}`, 'id.x').word}, ${literal(IDENTITIES[reducer], 'i32')});`,
          )
        : [],
    );
    if (resets.length === 0) return [];
    return [
      `@compute @workgroup_size(${THREADS})`,
      ...block('fn reset(@builtin(global_invocation_id) id: vec3<u32>)', [
        'if (i32(id.x) >= size().y) { return; }',
        ...resets,
      ]),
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

  /** The statements of a store: before the invocation's pixels, for each of them, and after them. */
  #writer(
    store: Store,
    name: string,
    values: string[],
  ): { before: string[]; each: string[]; after: string[] } {
    const { bindings } = this;
    const { plane, reducer } = store;
    if (sumsFloats(store)) {
      const { word } = bindings.locate(plane, 0, 'digits.w + i', 'first.y');
      return {
        before: [`var ${name} = 0.0;`],
        each: [`${name} += ${values[0]};`],
        after: block('for (var i = 0; i < 3; i++)', [
          `let digits = vx_float_digits(${name});`,
          `if (digits[i] != 0) { atomicAdd(&${word}, digits[i]); }`,
        ]),
      };
    }
    if (reducer) {
      return {
        before: [`var ${name} = ${literal(IDENTITIES[reducer], 'i32')};`],
        each: [
          `${name} = ${reducer === 'sum' ? `${name} + ${values[0]}` : `${reducer}(${name}, ${values[0]})`};`,
        ],
        after: [`${ATOMICS[reducer]}(&${bindings.locate(plane, 0, '0', 'first.y').word}, ${name});`],
      };
    }
    if (!ownsWords(plane, INVOCATION_PIXELS))
      return {
        before: [],
        each: values.map((value, channel) => bindings.storeElement(plane, channel, 'p.x', 'p.y', value)),
        after: [],
      };
    return {
      before: [`var ${name}: array<${typeOf(plane)}, ${INVOCATION_PIXELS * values.length}>;`],
      each: values.map((value, channel) => `${name}[i * ${values.length} + ${channel}] = ${value};`),
      after: bindings.storeWords(
        plane,
        { x: 'first.x', y: 'first.y', width: 'size().x' },
        INVOCATION_PIXELS,
        (pixel, channel) => `${name}[${pixel * values.length + channel}]`,
      ),
    };
  }
}

export function generateStage(stage: FusedStage, site: PlanSite): Shader {
  const { width, height } = stage;
  const taps = stage.windows.length > 0 ? storeTaps(stage.windows, site) : undefined;
  const writer = new StageWriter(stage, taps);
  const { bindings, uniforms, reset } = writer;
  const main = {
    entryPoint: 'main',
    groups: [Math.ceil(width / TILE.width), Math.ceil(height / TILE.height)],
  } as const;
  const code = [
    ...block('fn size() -> vec2<i32>', [`return ${uniforms.sizeOf(stage)};`]),
    ...writer.fetchDeclarations,
    ...writer.tileDeclarations,
    ...reset,
    ...writer.main,
    ...(writer.stores.some(sumsFloats) ? [floatDigits] : []),
  ];
  const { binding } = uniforms.store(site);
  return {
    source: [bindings.source, ...code, '', helpers].join('\n'),
    bindings: [...bindings.list, binding],
    tables: taps ? [taps.slot, binding.slot] : [binding.slot],
    dispatches:
      reset.length > 0 ? [{ entryPoint: 'reset', groups: [Math.ceil(height / THREADS), 1] }, main] : [main],
  };
}
