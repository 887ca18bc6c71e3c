import { Mutex } from '../base/mutex.js';
import type { Reference } from '../base/reference.js';
import type { DataObject } from '../data/data-object.js';
import type { TargetChoice } from '../nodes/options.js';
import type { CpuRuntime } from '../targets/cpu/runtime.js';
import { GpuRuntime } from '../targets/gpu/runtime.js';
import type { Context } from './context.js';

/** A graph with a run that has been asked for and has not ended. */
export interface Activity {
  readonly label: string;
  /** Whether it is waiting for the user's code, which may then read and write. */
  readonly paused: boolean;
  /** Settles when every run that has been asked for so far is over. */
  readonly idle: Promise<unknown>;
  touches(object: DataObject): boolean;
}

/** The state that the objects of one context share. */
export class Scope {
  context!: Context;
  /** Every live object, in the order made. */
  readonly references = new Set<Reference>();
  readonly activities = new Set<Activity>();
  /** One run at a time has the engine, so that graphs that share data behave as if run in turn. */
  readonly turns = new Mutex();

  /** Goes up when something that is compiled in, such as a colour space, changes outside any graph. */
  revision = 0;

  /** The device, once something has needed it. */
  gpu: GpuRuntime | undefined;
  #opening: Promise<GpuRuntime> | undefined;

  constructor(
    readonly cpu: CpuRuntime,
    readonly target: TargetChoice,
  ) {}

  async openGpu(): Promise<GpuRuntime> {
    if (this.gpu) return this.gpu;
    this.#opening ??= GpuRuntime.open();
    this.gpu = await this.#opening;
    if (this.context.isFreed) this.gpu.close();
    return this.gpu;
  }

  /** The runs that must end before anyone else reads or writes `object`. */
  runsUsing(object: DataObject): Activity[] {
    if (this.activities.size === 0) return [];
    return [...this.activities].filter((activity) => !activity.paused && activity.touches(object));
  }
}
