// A stage that weights RGBA by alpha has two codes with equal results. Most images are opaque, and take the one
// without the weights. Alpha is scanned before each run, and the other code is made when it is first needed.
import { isInStep, opacityTestOf, type PixelOperation } from '../../compiler/operation.js';
import { Plane } from '../../data/plane.js';
import type { BindingSite, StageCode, StageText } from '../../nodes/target.js';
import type { SlotPlane } from '../../shape/plane-layout.js';
import { toBinary } from './assemble.js';
import { add, assign, both, type Code, code, instruction, less, repeat, WasmFunction, when } from './code.js';
import { cachedModule } from './compile.js';
import { splat } from './lanes.js';
import { PixelCode } from './pixel-stage.js';
import type { CpuRuntime } from './runtime.js';
import type { CpuStage, Part } from './stage.js';
import { loadVector, storeVector } from './window-loops.js';

/** A function of an address, a number of bytes and where to put the result: the bitwise and of the pixels, in four words. */
function scanner(): WebAssembly.Module {
  const generate = (): WasmFunction => {
    const target = new WasmFunction(3);
    const [row, bytes, result] = target.parameters;
    const [all, done] = [target.local('v128', splat(32, -1)), target.local('i32', 0)];
    const at = add(row, done);
    const loop = (step: number, end: Code, vectors: Code[]): Code => {
      const turn = [
        assign(
          all,
          [...vectors, all].reduce((a, b) => code('v128.and', a, b)),
        ),
        assign(done, add(done, step)),
      ];
      return when(less(done, end), [repeat(turn, less(done, end))]);
    };
    target.body.push(
      loop(
        64,
        both(bytes, -64),
        [0, 16, 32, 48].map((offset) => loadVector(at, offset)),
      ),
      loop(4, bytes, [instruction('v128.load32_splat', [0], at)]),
      storeVector(result, all),
    );
    return target;
  };
  return cachedModule('alpha scanner', () => ({ binary: toBinary([generate()]) })).module;
}

class OpaqueCode implements StageCode {
  readonly opaque: PixelCode;
  /** The stored planes of bytes whose fourth channel it loads. */
  readonly planes: SlotPlane[] = [];
  readonly #operations: readonly PixelOperation[];
  readonly #stored: ReadonlySet<number>;
  #weighted: PixelCode | undefined;

  constructor(
    operations: readonly PixelOperation[],
    isStored: (slot: number) => boolean,
    readonly runtime: CpuRuntime,
  ) {
    const written = operations.flatMap(({ writes }) => writes);
    this.#operations = operations;
    this.#stored = new Set(written.filter(isStored));
    this.opaque = new PixelCode(operations, isStored, runtime, true);
    for (const { accesses, sources } of operations) {
      for (const { source } of accesses.filter((each) => isInStep(each) && each.channel === 3)) {
        const { plane } = sources[source];
        const isKnown = written.includes(plane.slot) || this.planes.some((each) => each.equals(plane));
        if (plane.type === 'U8' && !isKnown) this.planes.push(plane);
      }
    }
  }

  get bytes(): number {
    return 2 * this.opaque.bytes;
  }

  get weighted(): PixelCode {
    this.#weighted ??= new PixelCode(this.#operations, (slot) => this.#stored.has(slot), this.runtime);
    return this.#weighted;
  }

  bind(site: BindingSite): CpuStage {
    return new OpaqueStage(this, site);
  }
}

class OpaqueStage implements CpuStage {
  readonly #opaque: CpuStage;
  #weighted: CpuStage | undefined;
  /** The one that ran last. */
  #latest: CpuStage;
  readonly #planes: readonly Plane[];
  readonly #result: Plane<'U32'>;
  readonly #scan: (row: number, bytes: number, result: number) => void;

  constructor(
    readonly code: OpaqueCode,
    readonly site: BindingSite,
  ) {
    this.#opaque = code.opaque.bind(site);
    this.#latest = this.#opaque;
    this.#planes = code.planes.map((plane) => Plane.inSlot(site.storages, plane));
    this.#result = site.allocate({ type: 'U32', width: 4 });
    this.#scan = code.runtime.instantiate(scanner(), false);
  }

  parts(): readonly Part[] {
    const isOpaque = this.#planes.every((plane) => this.#isOpaque(plane));
    if (!isOpaque && !this.#weighted) {
      this.#weighted = this.code.weighted.bind(this.site);
      void this.#weighted.attach();
    }
    this.#latest = isOpaque ? this.#opaque : (this.#weighted as CpuStage);
    return this.#latest.parts();
  }

  attach(): undefined {
    void this.#opaque.attach();
    void this.#weighted?.attach();
  }

  print(): StageText {
    return this.#latest.print();
  }

  #isOpaque({ address, stride, rowBytes, height }: Plane): boolean {
    const { address: result, data } = this.#result;
    for (let y = 0; y < height; y++) {
      this.#scan(address + y * stride, rowBytes, result);
      if ((data[0] & data[1] & data[2] & data[3]) >>> 24 !== 255) return false;
    }
    return true;
  }
}

export const compilePixels = (
  operations: readonly PixelOperation[],
  isStored: (slot: number) => boolean,
  runtime: CpuRuntime,
): StageCode =>
  operations.some(({ store }) => opacityTestOf(store))
    ? new OpaqueCode(operations, isStored, runtime)
    : new PixelCode(operations, isStored, runtime);
