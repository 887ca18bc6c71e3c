// Times a plan on copies of a graph's objects. It calls no callback, announces nothing and writes none of the
// graph's own memory, so the program cannot tell that it happened.
import { locate } from '../base/error.js';
import type { TimeSlice } from '../base/time-slice.js';
import type { DataObject } from '../data/data-object.js';
import { Storage, toCpu } from '../data/storage.js';
import type { Node } from '../nodes/node.js';
import type { RunControl, Work } from '../nodes/target.js';
import type { Binding } from './binding.js';
import type { Graph } from './graph.js';
import { findPorts } from './ports.js';
import type { Chosen } from './program.js';
import { batchAt, kernelCaller } from './run.js';
import { updateValidRegions } from './valid-regions.js';
import { bindPlan } from './verify.js';

export interface Trial {
  /** Of one run, with the upload of the inputs that change and the download of the outputs. */
  readonly milliseconds: number;
  /** The bytes of everything that the program or a later run could see, with the object of each. */
  readonly results: readonly (readonly [DataObject, Uint8Array])[];
}

export interface TrialSettings {
  readonly slice: TimeSlice;
  readonly isFrugal: boolean;
  /** The storages that the program writes between runs. */
  readonly changing: ReadonlySet<Storage>;
}

const leavesOf = (object: DataObject): DataObject[] =>
  object.members.length > 0 ? object.members.flatMap(leavesOf) : [object];

const outputsOf = ({ outputObjects }: Node): DataObject[] => outputObjects.map(([, object]) => object);

class TrialRun {
  readonly results: [DataObject, Uint8Array][] = [];

  constructor(
    readonly chosen: Chosen,
    readonly binding: Binding,
    readonly settings: TrialSettings,
  ) {}

  /** Runs every stage, and fetches `outputs`. With `isRecorded`, it keeps what each callback would have seen. */
  async run(outputs: readonly DataObject[], isRecorded: boolean): Promise<void> {
    const { binding } = this;
    const { slice, isFrugal } = this.settings;
    const { nodes } = this.chosen.signature;
    updateValidRegions(binding);
    for (let index = 0; index < binding.steps.length; ) {
      if (slice.isOver) await slice.next();
      slice.checkpoint();
      const batch = batchAt(binding.steps, index);
      const [{ stage, bound }] = batch;
      const node = nodes[stage.nodes[0]];
      const control: RunControl = {
        slice,
        isFrugal,
        call: async (call) => void (await kernelCaller(call, binding.values(call), node)(false)),
        failed: (cause) => locate(`The ${node.label} failed`, cause),
      };
      if (bound) await stage.target.run(batch as readonly Work[], control);
      index += batch.length;
      const { callback } = batch[batch.length - 1].stage;
      if (isRecorded && callback !== undefined) await this.record(outputsOf(nodes[callback]));
    }
    await this.#fetch(outputs);
  }

  async record(objects: readonly DataObject[]): Promise<void> {
    const leaves = objects.flatMap(leavesOf);
    await this.#fetch(leaves);
    for (const object of leaves) this.results.push([object, this.#standIn(object).toBytes()]);
  }

  #standIn(object: DataObject): DataObject {
    return this.binding.object(this.chosen.signature.numbers.get(object) as number);
  }

  async #fetch(objects: readonly DataObject[]): Promise<void> {
    await toCpu(new Set(objects.flatMap((object) => this.#standIn(object).storages)));
    this.settings.slice.checkpoint();
  }
}

/** Runs the plan of `chosen` twice from the graph's present contents. The first run allocates and warms up, and the second is timed. */
export async function tryPlan(graph: Graph, chosen: Chosen, settings: TrialSettings): Promise<Trial> {
  const { plan, signature, attachment } = chosen;
  const { scope } = graph;
  const { slice, changing } = settings;
  const originals = attachment.storages.filter((_, slot) => plan.slots[slot]?.isAttached);
  await toCpu(originals.filter(({ virtual }) => !virtual));
  slice.checkpoint();
  const binding = await bindPlan(plan, signature.nodes, scope, slice);
  const copies = attachment.storages.map(({ bytes }) => new Storage(scope.heap, bytes, false));
  try {
    for (const [slot, { virtual, block }] of attachment.storages.entries())
      if (!virtual && plan.slots[slot]?.isAttached) copies[slot].block.view.set(block.view);
    binding.borrow(copies);
    await binding.attachStages();
    for (const [number, object] of signature.objects.entries()) binding.object(number).copyAttributes(object);

    const written = new Set(
      plan.stages.flatMap(({ writes }) => writes.map((slot) => attachment.storages[slot])),
    );
    const results = signature.objects.filter(
      (object) =>
        !object.isVirtual && object.members.length === 0 && object.storages.some((each) => written.has(each)),
    );
    const ports = new Set([...findPorts(graph).outputs.values()].map(({ outermost }) => outermost));
    const outputs = results.filter(({ outermost }) => ports.has(outermost));
    const trial = new TrialRun(chosen, binding, settings);
    await trial.run(outputs, true);
    for (const [slot, storage] of attachment.storages.entries())
      if (changing.has(storage) && !written.has(storage)) copies[slot].block.changedOn('cpu');
    const start = performance.now();
    await trial.run(outputs, false);
    const milliseconds = performance.now() - start;
    await trial.record(results);
    return { milliseconds, results: trial.results };
  } finally {
    if (scope.context.isFreed) binding.free();
    else scope.plans.giveBack(binding);
    for (const copy of copies) copy.free();
  }
}
