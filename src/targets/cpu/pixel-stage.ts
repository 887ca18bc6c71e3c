// A fused stage on the CPU. Its general form takes sizes and values as arguments, so it serves every image. A stage
// that has done enough work with the same values also gets a specialised form, which has them compiled in.

import type { FusionOptions } from '../../compiler/fuse.js';
import type { PixelOperation } from '../../compiler/operation.js';
import { printStage } from '../../compiler/print.js';
import { workOfWindows } from '../../compiler/window.js';
import { Plane } from '../../data/plane.js';
import type { Storage } from '../../data/storage.js';
import type { BindingSite, StageCode, StageText } from '../../nodes/target.js';
import type { SlotPlane } from '../../shape/plane-layout.js';
import { BoundJob, type JobShape } from './bound-job.js';
import { type Callable, compileLayout, printLayout } from './compile.js';
import { Layout } from './layout.js';
import type { CpuRuntime } from './runtime.js';
import { fuseForCpu, fuseShared } from './shared-fusion.js';
import type { CpuStage, Part } from './stage.js';

/**
 * What a stage must have done with the same values before it is specialised: terms times pixels, which is about
 * twice what compiling it takes, and runs, so that a slider or a sweep of thresholds compiles nothing.
 */
const EARNED = { work: 300_000_000, runs: 4 };
/** Roughly what a term and a word take to keep. */
const BYTES = { term: 200, word: 8 };

type Form = Callable<SlotPlane> & JobShape;

/** The elements of one plane that a specialised form compiles in. */
interface Watched {
  readonly plane: SlotPlane;
  readonly indices: number[];
}

function findWatched(operations: readonly PixelOperation[]): Watched[] {
  const watched: Watched[] = [];
  for (const { accesses, sources } of operations) {
    for (const access of accesses) {
      if (access.op !== 'uniform' || !access.isSpecialisable) continue;
      const { plane } = sources[access.source];
      const index = access.y * plane.elementStride + access.x * plane.channels + access.channel;
      const known = watched.find((each) => each.plane.equals(plane));
      if (known) known.indices.push(index);
      else watched.push({ plane, indices: [index] });
    }
  }
  return watched;
}

const isSame = (a: readonly number[], b: readonly number[]): boolean =>
  a.every((value, index) => Object.is(value, b[index]));

export class PixelCode implements StageCode {
  readonly bytes: number;
  readonly general: Form;
  readonly watched: readonly Watched[];
  /** Whether it has anything to compile in. */
  readonly isSpecialisable: boolean;
  readonly #operations: readonly PixelOperation[];
  readonly #stored: ReadonlySet<number>;
  readonly #work: number;
  #specialised: { readonly values: readonly number[]; readonly form: Form } | undefined;
  /** The values of the latest run, how many runs in a row have had them, and whether they were a change. */
  #latest = { values: [] as readonly number[], runs: 0, isChange: false };

  constructor(
    operations: readonly PixelOperation[],
    isStored: (slot: number) => boolean,
    readonly runtime: CpuRuntime,
    /** Whether it is only run on opaque images. See opaque-stage.ts. */
    readonly isOpaque = false,
  ) {
    const terms = operations.reduce((sum, { size }) => sum + size, 0);
    const looped = operations.reduce(
      (sum, { accesses, windows }) => sum + workOfWindows(accesses, windows),
      0,
    );
    this.#operations = operations;
    this.#stored = new Set(operations.flatMap(({ writes }) => writes.filter(isStored)));
    this.#work = operations[0].width * operations[0].height * (terms + looped);
    this.watched = findWatched(operations);
    this.isSpecialisable =
      this.watched.length > 0 || looped > 0 || operations.some((each) => each.arguments.length > 0);
    this.general = this.#compile(this.#layOut());
    this.bytes = terms * BYTES.term + this.general.words.length * BYTES.word;
  }

  bind(site: BindingSite): CpuStage {
    return new PixelStage(this, site);
  }

  /** The form for a run whose watched elements have `values`. */
  formFor(values: readonly number[]): Form {
    if (this.#latest.runs > 0 && isSame(values, this.#latest.values)) {
      this.#latest.runs++;
      this.#latest.isChange = false;
    } else this.#latest = { values, runs: 1, isChange: this.#latest.runs > 0 };
    if (this.#specialised && isSame(values, this.#specialised.values)) return this.#specialised.form;
    const done = this.#latest.runs - 1;
    if (done < EARNED.runs || done * this.#work < EARNED.work) return this.general;
    this.#specialised = { values, form: this.#compile(this.#layOut(values)) };
    return this.#specialised.form;
  }

  /** The form that it settles on: the specialised one, unless its values changed for the latest run. */
  print(values: readonly number[]): StageText {
    const layout = this.#layOut(this.isSpecialisable && !this.#latest.isChange ? values : undefined);
    return { ir: printStage(layout.stage), wat: printLayout(layout) };
  }

  #layOut(values?: readonly number[]): Layout {
    const stage = values
      ? fuseForCpu(this.#operations, this.#stored, this.#assuming(values), this.isOpaque)
      : fuseShared(this.#operations, this.#stored, this.isOpaque);
    return new Layout(stage, this.runtime.threads);
  }

  #assuming(values: readonly number[]): FusionOptions['assume'] {
    let next = 0;
    const tables = this.watched.map(
      ({ indices }) => new Map(indices.map((index) => [index, values[next++]])),
    );
    return (plane, index) => tables[this.watched.findIndex((each) => each.plane.equals(plane))].get(index);
  }

  #compile(layout: Layout): Form {
    const { strips, stripsAlone, workspaceBytes, isParallel } = layout;
    const tasks = strips.length - 1;
    const alone = isParallel ? { first: strips.length, tasks: stripsAlone.length - 1 } : undefined;
    const { module, words, entry } = compileLayout(layout);
    return { module, words, entry, tasks, alone, workspaceBytes, isParallel: isParallel && tasks > 1 };
  }
}

class PixelStage implements CpuStage {
  readonly #code: PixelCode;
  readonly #site: BindingSite;
  readonly #watched: readonly Plane[];
  readonly #general: BoundJob<SlotPlane>;
  #specialised: BoundJob<SlotPlane> | undefined;

  constructor(code: PixelCode, site: BindingSite) {
    this.#code = code;
    this.#site = site;
    this.#watched = code.watched.map(({ plane }) => Plane.inSlot(site.storages, plane));
    this.#general = this.#bind(code.general);
  }

  parts(pending?: ReadonlySet<Storage>): readonly Part[] {
    if (pending && this.#watched.some(({ storage }) => pending.has(storage))) return [this.#general];
    const form = this.#code.isSpecialisable ? this.#code.formFor(this.#values()) : this.#code.general;
    if (form === this.#code.general) return [this.#general];
    if (this.#specialised?.shape !== form) {
      this.#specialised?.free();
      this.#specialised = undefined;
      this.#specialised = this.#bind(form);
      this.#specialised.attach();
    }
    return [this.#specialised];
  }

  attach(): undefined {
    this.#general.attach();
    this.#specialised?.attach();
  }

  print(): StageText {
    return this.#code.print(this.#values());
  }

  #values(): number[] {
    const values: number[] = [];
    this.#watched.forEach(({ data }, at) => {
      for (const index of this.#code.watched[at].indices) values.push(Number(data[index]));
    });
    return values;
  }

  #bind(form: Form): BoundJob<SlotPlane> {
    const { storages } = this.#site;
    return new BoundJob(
      form,
      form,
      this.#site,
      this.#code.runtime,
      ({ slot, offset }) => storages[slot].block.address + offset,
    );
  }
}
