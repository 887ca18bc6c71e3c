// The plans of a context, and the bindings that no graph is using. Both are bounded in bytes.
import { RecentlyUsed } from '../base/cache.js';
import type { Storage } from '../data/storage.js';
import type { Binding } from './binding.js';
import type { Plan } from './plan.js';

const MOST_PLAN_BYTES = 32 * 2 ** 20;
const MOST_IDLE_BYTES = 256 * 2 ** 20;
/** Roughly what a stage, a slot or an object of a plan takes. */
const ENTRY_BYTES = 400;

function weightOf({ stages, slots, objects, guards }: Plan): number {
  const sizes = [
    ...stages.map(({ code }) => code?.bytes ?? 0),
    ...[...slots, ...guards].map(({ contents }) => contents?.length ?? 0),
  ];
  return sizes.reduce((sum, bytes) => sum + bytes + ENTRY_BYTES, objects.length * ENTRY_BYTES);
}

/** Whether `storages` have the contents that `plan` was made for. */
export const fits = ({ guards }: Plan, storages: readonly Storage[]): boolean =>
  guards.every(({ slot, contents }) =>
    storages[slot].block.view.every((byte, index) => byte === contents[index]),
  );

export class PlanCache {
  /** How many plans have been made. */
  made = 0;
  readonly #idle = new RecentlyUsed<Plan, Binding>(MOST_IDLE_BYTES, (binding) => binding.free());
  readonly #plans = new RecentlyUsed<string, Plan>(MOST_PLAN_BYTES, (plan) => {
    this.#shared.delete(plan);
    this.#idle.delete(plan);
  });
  /** For each plan that is kept, whether it has been bound before. */
  readonly #shared = new Map<Plan, boolean>();

  /** The bytes of the heap that idle bindings hold. They are given up when the heap is full. */
  get idleBytes(): number {
    return this.#idle.values.reduce((sum, { memory }) => sum + memory.heapBytes, 0);
  }

  get idleGpuBytes(): number {
    return this.#idle.values.reduce((sum, { memory }) => sum + memory.gpuBytes, 0);
  }

  find(key: string, storages: readonly Storage[]): Plan | undefined {
    const plan = this.#plans.get(key);
    return plan && fits(plan, storages) ? plan : undefined;
  }

  /** Counts a new plan, and keeps it if it has a key. */
  add(key: string | undefined, plan: Plan): void {
    this.made++;
    if (key === undefined) return;
    this.#shared.set(plan, false);
    this.#plans.set(key, plan, key.length + weightOf(plan));
  }

  /** An idle binding of `plan`, if there is one. */
  takeBinding(plan: Plan): Binding | undefined {
    return this.#idle.take(plan);
  }

  /** Caches a binding for the next graph with its plan, or frees it. A plan that is used only once keeps no memory. */
  giveBack(binding: Binding): void {
    const { plan } = binding;
    const isRepeated = this.#shared.get(plan);
    if (isRepeated === false) this.#shared.set(plan, true);
    binding.detach();
    const bytes = isRepeated ? binding.memory.heapBytes + binding.memory.gpuBytes : Infinity;
    if (bytes <= MOST_IDLE_BYTES) this.#idle.set(plan, binding, bytes);
    else binding.free();
  }

  freeIdle(): void {
    this.#idle.clear();
  }

  clear(): void {
    this.#plans.clear();
  }
}
