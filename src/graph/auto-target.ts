// The policy of the target `'auto'`. A graph starts on the CPU. Once it has run often enough, a few of its runs are
// each preceded by a trial on both targets, and it moves to the GPU if that was faster and gave the same bytes.
import { messageOf, VxError } from '../base/error.js';
import type { TimeSlice } from '../base/time-slice.js';
import type { Storage } from '../data/storage.js';
import type { Node } from '../nodes/node.js';
import type { TargetName } from '../nodes/options.js';
import type { Graph } from './graph.js';
import { choiceOf } from './passes/placement.js';
import type { Plan } from './plan.js';
import type { Turn } from './scheduler.js';
import { type Trial, tryPlan } from './trial.js';

/** Where the nodes of a graph that have the target `'auto'` run, and why. */
export interface AutoChoice {
  /** The target that was chosen. */
  target: TargetName;
  /** Why, in words. */
  reason: string;
  /** The shortest trial run on the CPU. */
  cpuMilliseconds?: number;
  /** The shortest trial run on the GPU, transfers included. */
  gpuMilliseconds?: number;
}

// Trials cost a dozen runs, opening the device and compiling shaders, so a graph must first have run for longer than that.
const LEAST_RUNS = 30;
const LEAST_MILLISECONDS = 1000;
/** The number of trials. Each uses the inputs of a different run. */
const TRIALS = 3;
/** If the GPU is this many times slower, further trials would only hold up more runs. */
const HOPELESS_RATIO = 10;

const showTime = (milliseconds: number): string => `${Number(milliseconds.toPrecision(3))} ms`;

const gpuStagesOf = ({ stages }: Plan): number =>
  stages.reduce((count, { target, nodes }) => count + (target.name === 'gpu' ? nodes.length : 0), 0);

/** The label of the first object whose bytes differ between two trials. */
function firstDifference(a: Trial, b: Trial): string | undefined {
  const differs = (bytes: Uint8Array, others: Uint8Array | undefined): boolean =>
    bytes.length !== others?.length || bytes.some((byte, index) => byte !== others[index]);
  return a.results.find(([, bytes], index) => differs(bytes, b.results[index]?.[1]))?.[0].label;
}

export class AutoTarget {
  #runs = 0;
  #milliseconds = 0;
  #trials = 0;
  #times: Pick<AutoChoice, 'cpuMilliseconds' | 'gpuMilliseconds'> = {};
  #decision: Pick<AutoChoice, 'target' | 'reason'> | undefined;
  /**
   * The versions of the graph's blocks after its last run. A different version means that the program has written the
   * block.
   */
  #versions = new Set<number>();

  constructor(readonly graph: Graph) {}

  get prefersGpu(): boolean {
    return this.#decision?.target === 'gpu';
  }

  /** Whether the next run should be preceded by `measure`. */
  get isDue(): boolean {
    return !this.#decision && this.#runs >= LEAST_RUNS && this.#milliseconds >= LEAST_MILLISECONDS;
  }

  /** Absent if no node has the target `'auto'`. */
  get choice(): AutoChoice | undefined {
    if (!this.#applies) return undefined;
    const reason =
      this.#trials > 0
        ? `${this.#trials} of ${TRIALS} trials are done`
        : `both targets are tried after ${LEAST_RUNS} runs and ${LEAST_MILLISECONDS} ms, and it has had ${this.#runs} and ${Math.floor(this.#milliseconds)} ms`;
    return { ...(this.#decision ?? { target: 'cpu', reason }), ...this.#times };
  }

  /** At the end of a run. */
  count(milliseconds: number): void {
    this.#runs++;
    this.#milliseconds += milliseconds;
    if (!this.isDue) return;
    const storages = this.graph.program.binding?.attachedStorages ?? [];
    this.#versions = new Set(storages.map(({ block }) => block.version));
  }

  /** After a run that failed. If the device is lost or full, later runs go back to the CPU. */
  noteFailure(error: unknown): void {
    const lacksResources =
      error instanceof VxError && ['VX_ERROR_NO_RESOURCES', 'VX_ERROR_NO_MEMORY'].includes(error.status);
    if (this.prefersGpu && lacksResources)
      this.#decide('cpu', `a run on the GPU failed: ${messageOf(error)}`);
  }

  /** Does one trial, in the turn of a run that is ready and has not begun. Only an abort makes it fail. */
  async measure(turn: Turn, slice: TimeSlice, isFrugal: boolean): Promise<void> {
    try {
      const obstacle = (await this.#findObstacle()) ?? (await this.#compare(turn, slice, isFrugal));
      if (obstacle) return this.#decide('cpu', obstacle);
    } catch (error) {
      slice.checkpoint();
      return this.#decide('cpu', `the trial failed: ${messageOf(error)}`);
    }
    const { cpuMilliseconds: cpu = 0, gpuMilliseconds: gpu = 0 } = this.#times;
    const times = `a run took ${showTime(cpu)} on the CPU and ${showTime(gpu)} on the GPU, transfers included`;
    if (++this.#trials < TRIALS && gpu <= HOPELESS_RATIO * cpu) return;
    if (gpu < cpu) this.#decide('gpu', `${times}, and ${TRIALS} trials gave the same results on both`);
    else this.#decide('cpu', times);
  }

  get #applies(): boolean {
    const { nodes, scope } = this.graph;
    return nodes.some((node) => choiceOf(node, scope) === 'auto');
  }

  #decide(target: TargetName, reason: string): void {
    const moves = this.prefersGpu !== (target === 'gpu');
    this.#decision = { target, reason };
    this.#versions.clear();
    if (moves) this.graph.markRebound();
  }

  async #findObstacle(): Promise<string | undefined> {
    const { nodes, scope } = this.graph;
    if (!this.#applies) return 'no node leaves it the choice';
    const mayHaveEffects = ({ definition }: Node): boolean =>
      !scope.isBuiltIn(definition) && !definition.pixel;
    const impure = nodes.find(mayHaveEffects);
    if (impure)
      return `the kernel of '${impure.name}' is the program's own code, which a trial must not call`;
    const gpu = await scope.findGpu(false);
    if (!gpu) return 'there is no GPU';
    return gpu.isSoftware ? 'the adapter is software' : undefined;
  }

  /** Tries both targets, and gives the reason if that rules out the GPU. */
  async #compare(turn: Turn, slice: TimeSlice, isFrugal: boolean): Promise<string | undefined> {
    const { graph } = this;
    const onCpu = await graph.program.findPlan(false, turn, slice);
    const onGpu = await graph.program.findPlan(true, turn, slice);
    if (gpuStagesOf(onGpu.plan) <= gpuStagesOf(onCpu.plan)) return 'none of its nodes can move to the GPU';
    const outer = [...onCpu.signature.outerMemories.keys()];
    for (const memory of outer) memory.pull();
    const isChanged = ({ virtual, block }: Storage): boolean =>
      !virtual && !this.#versions.has(block.version);
    const settings = { slice, isFrugal, changing: new Set(onCpu.attachment.storages.filter(isChanged)) };
    const cpu = await tryPlan(graph, onCpu, settings);
    const gpu = await tryPlan(graph, onGpu, settings);
    const { cpuMilliseconds = Infinity, gpuMilliseconds = Infinity } = this.#times;
    this.#times = {
      cpuMilliseconds: Math.min(cpuMilliseconds, cpu.milliseconds),
      gpuMilliseconds: Math.min(gpuMilliseconds, gpu.milliseconds),
    };
    const different = firstDifference(cpu, gpu);
    return different && `the GPU gave other values for the ${different}`;
  }
}
