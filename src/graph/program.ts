import { locate } from '../base/error.js';
import { fuse } from '../compiler/fuse.js';
import { isPixelOperation, type Operation, type PixelOperation } from '../compiler/operation.js';
import type { Scope } from '../context/scope.js';
import type { OuterMemory } from '../data/outer-memory.js';
import { Plane, type PlaneShape } from '../data/plane.js';
import { Block, type Storage } from '../data/storage.js';
import { objectsIn, unbind } from '../nodes/bind.js';
import { Loops } from '../nodes/loops.js';
import type { Node } from '../nodes/node.js';
import { type CompiledStage, compileStage } from '../targets/cpu/compile.js';
import { generateCustom } from '../targets/gpu/custom.js';
import { generateStage } from '../targets/gpu/generate.js';
import type { Encoder, Shader } from '../targets/gpu/runtime.js';
import type { Expansion, HostOperation } from './expand.js';
import { neededBy } from './gpu-batch.js';
import type { Phase } from './order.js';
import { makePlan, type Plan, type PlannedStage } from './plan.js';

/** How a stage runs: as one of WebAssembly, a function or a shader, unless it is only a callback. */
interface Body {
  readonly code?: CompiledStage;
  readonly host?: HostOperation;
  readonly shader?: Shader;
  readonly encode?: Encoder;
}

export interface Step extends PlannedStage, Body {
  /** What must be up to date on its target before it runs, and what it changes there. */
  readonly needs: readonly Storage[];
  readonly writes: readonly Storage[];
  /** The nodes that are done when it is. */
  readonly completes: readonly Node[];
  /** What its last run took. */
  milliseconds?: number;
}

/** A plan with its code compiled and all of its memory allocated. */
export class Program {
  readonly steps: Step[] = [];
  /** The address of the threads' row buffers, and the bytes that each thread has there. */
  readonly workspace = { address: 0, bytes: 0 };
  /** The bytes of stored intermediates and row buffers. */
  scratchBytes = 0;
  /** The user's memory behind its objects, and whether it writes there. */
  readonly outerMemories = new Map<OuterMemory, boolean>();
  readonly #scope: Scope;
  readonly #expansion: Expansion = { held: [], regionRules: [] };
  readonly #blocks: Block[] = [];
  #virtuals: Storage[] = [];
  /** Where the intermediates that share memory lie. */
  readonly #places = new Map<Storage, Block>();
  readonly #borrow: (bytes: number) => Block;

  private constructor(scope: Scope, borrow: (bytes: number) => Block) {
    this.#scope = scope;
    this.#borrow = (bytes) => {
      this.scratchBytes += bytes;
      return borrow(bytes);
    };
  }

  static async build(
    scope: Scope,
    phases: readonly Phase[],
    fuses: boolean,
    borrow: (bytes: number) => Block,
  ): Promise<Program> {
    const program = new Program(scope, borrow);
    try {
      const plan = await makePlan(phases, fuses, program.#expansion, scope);
      program.#findOuterMemories(phases.flatMap(({ nodes }) => nodes));
      program.#placeVirtuals(plan);
      program.updateValidRegions();
      await program.#compile(plan);
      scope.context.assertAlive();
      return program;
    } catch (error) {
      program.free();
      throw error;
    }
  }

  /** The bytes of the ordinary objects that the steps of its composed kernels keep alive. */
  get heldBytes(): number {
    const held = this.#expansion.held.flatMap((values) => Object.values(values).flatMap(objectsIn));
    const storages = new Set(held.flatMap((object) => (object.isVirtual ? [] : object.storages)));
    return [...storages].reduce((sum, { bytes }) => sum + bytes, 0);
  }

  /** Takes its intermediates back from whichever other program of its graph ran last. */
  activate(): this {
    for (const [storage, block] of this.#places) storage.block = block;
    return this;
  }

  updateValidRegions(): void {
    for (const rule of this.#expansion.regionRules) rule();
  }

  free(): void {
    for (const storage of this.#virtuals) storage.reset(storage.virtual);
    for (const block of this.#blocks) block.free();
    for (const values of this.#expansion.held) unbind(values);
  }

  #allocate(bytes: number): Block {
    return this.#own(new Block(this.#scope.cpu.heap, bytes));
  }

  #own(block: Block): Block {
    this.#blocks.push(block);
    this.scratchBytes += block.bytes;
    return block;
  }

  #findOuterMemories(nodes: readonly Node[]): void {
    for (const side of ['inputObjects', 'outputObjects'] as const)
      for (const [, object] of nodes.flatMap((node) => node[side]))
        for (const memory of object.outerMemories) this.outerMemories.set(memory, side === 'outputObjects');
  }

  /** Lets intermediates that are never needed together share memory, so that a long chain needs only two. */
  #placeVirtuals({ stages, lastUse }: Plan): void {
    this.#virtuals = [...lastUse.keys()];
    const spare = new Map<number, Block[]>();
    const returns: Block[][] = stages.map(() => []);
    stages.forEach(({ operations }, index) => {
      // Only what is written in full may start with another's bytes.
      for (const {
        store: { plane },
      } of (operations as readonly Operation[]).filter(isPixelOperation)) {
        const { storage } = plane;
        const last = lastUse.get(storage);
        if (last === undefined || !plane.isWhole) continue;
        storage.block = spare.get(storage.bytes)?.pop() ?? this.#borrow(storage.bytes);
        this.#places.set(storage, storage.block);
        returns[last].push(storage.block);
      }
      for (const block of returns[index]) spare.set(block.bytes, [...(spare.get(block.bytes) ?? []), block]);
    });
    for (const storage of this.#virtuals) if (!this.#places.has(storage)) this.scratchBytes += storage.bytes;
  }

  async #compileBody(
    { operations, target }: PlannedStage,
    isStored: (storage: Storage) => boolean,
  ): Promise<Body> {
    const { cpu, gpu, context } = this.#scope;
    const [first] = operations;
    context.assertAlive();
    if (!first) return {};
    const pixels = operations as readonly PixelOperation[];
    const isKept = ({ storage }: Plane): boolean => isStored(storage);
    if (gpu && target === 'gpu') {
      const allocate = (shape: PlaneShape): Plane => {
        const plane = Plane.create(cpu.heap, shape);
        this.#own(plane.storage.block);
        return plane;
      };
      const shader = isPixelOperation(first)
        ? generateStage(fuse(pixels, isKept), allocate)
        : generateCustom(first.definition, first.values, first.border, allocate);
      return { shader, encode: await gpu.prepare(shader) };
    }
    if (isPixelOperation(first))
      return { code: compileStage(pixels, isKept, cpu, (bytes) => this.#allocate(bytes).address) };
    for (const { block } of [...first.reads, ...first.writes]) void block.address;
    if (!first.definition.loops) return { host: first };
    const code = new Loops(cpu, ({ block }) => this.#own(block));
    first.definition.loops(first.values, code);
    return { code };
  }

  async #compile({ stages, lastUse }: Plan): Promise<void> {
    const { cpu } = this.#scope;
    const isStored = (storage: Storage): boolean => !storage.virtual || lastUse.has(storage);
    const lastStage = new Map(stages.flatMap((stage) => stage.nodes.map((node) => [node, stage] as const)));
    for (const stage of stages) {
      const { operations, nodes } = stage;
      const completes = nodes.filter((node) => lastStage.get(node) === stage);
      const writes = operations.flatMap((operation) => operation.writes).filter(isStored);
      try {
        this.steps.push({
          ...stage,
          completes,
          needs: neededBy(stage),
          writes,
          ...(await this.#compileBody(stage, isStored)),
        });
      } catch (error) {
        throw locate(`Compiling ${nodes.map(({ name }) => `'${name}'`).join(', ')}`, error);
      }
    }
    this.workspace.bytes = this.steps.reduce(
      (most, { code }) => Math.max(most, code?.workspaceBytes ?? 0),
      0,
    );
    const threads = this.steps.some(({ code }) => code?.isParallel) ? cpu.threads : 1;
    this.workspace.address = this.#borrow(this.workspace.bytes * threads).address;
  }
}
