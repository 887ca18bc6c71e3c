// What graphs need from their context. The context chooses the targets; graphs know only their interface.
import type { Reference } from '../base/reference.js';
import type { DataScope } from '../data/scope.js';
import type { AnyDefinition } from '../nodes/definition.js';
import type { Hint, TargetChoice } from '../nodes/options.js';
import type { Target } from '../nodes/target.js';
import type { PlanCache } from './plan-cache.js';
import type { Scheduler } from './scheduler.js';

export interface Engine extends DataScope {
  readonly context: Reference & { readonly hint: Hint };
  readonly order: Scheduler;
  readonly plans: PlanCache;
  /** Where nodes run unless they say otherwise. */
  readonly target: TargetChoice;
  readonly cpu: Target;
  /** The GPU, which is opened if need be. Unless it `isRequired`, one that cannot be had is no error. */
  findGpu(isRequired: boolean): Promise<Target | undefined>;
  /** Built-in kernels depend on nothing but their parameters, and never call the program back. */
  isBuiltIn(definition: AnyDefinition): boolean;
}
