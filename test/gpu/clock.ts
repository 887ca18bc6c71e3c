// A stand-in for the clock, which only the work of the targets moves.
import { vi } from 'vitest';
import { CpuTarget } from '../../src/targets/cpu/target.js';
import { DeviceMemory } from '../../src/targets/gpu/memory.js';
import { GpuTarget } from '../../src/targets/gpu/target.js';

/**
 * Until the mocks are restored, a stage on the CPU takes `cpu` ms, a submit `gpu` ms, and each byte that goes to the
 * GPU `uploadedByte` ms. `costs` may be changed meanwhile.
 */
export function useStandInClock(costs: { cpu: number; gpu: number; uploadedByte?: number }): void {
  vi.restoreAllMocks();
  let now = 0;
  const charge = (prototype, method: string, cost: (...args) => number): void => {
    const original = prototype[method];
    vi.spyOn(prototype, method).mockImplementation(function (...args) {
      now += cost(...args);
      return original.apply(this, args);
    });
  };
  vi.spyOn(performance, 'now').mockImplementation(() => now);
  charge(CpuTarget.prototype, 'run', () => costs.cpu);
  charge(GpuTarget.prototype, 'run', () => costs.gpu);
  charge(DeviceMemory.prototype, 'upload', ({ newest, bytes }) =>
    newest === 'cpu' ? bytes * (costs.uploadedByte ?? 0) : 0,
  );
}
