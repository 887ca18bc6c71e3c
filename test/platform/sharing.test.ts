import { expect, test } from 'vitest';
import { Sharing } from '../../src/targets/cpu/sharing.js';

/** A machine on which a job takes 1 ms alone, and `shared` with the workers. Gives the share of its runs that were shared. */
function simulate(sharing, clock, shared, milliseconds) {
  const counts = { all: 0, shared: 0 };
  for (const end = clock.now + milliseconds; clock.now < end; counts.all++) {
    const isShared = sharing.isShared(clock.now);
    const run = isShared ? shared : { milliseconds: 1, waited: 0, share: 1 };
    clock.now += run.milliseconds;
    counts.shared += Number(isShared);
    sharing.record(run, clock.now);
  }
  return counts.shared / counts.all;
}

const IDLE = { milliseconds: 0.55, waited: 0.02, share: 0.5 };
const ONE_CORE = { milliseconds: 1.3, waited: 0.6, share: 0.5 };

test('a job never runs alone while the workers plainly help', () => {
  expect(simulate(new Sharing(), { now: 0 }, IDLE, 5000)).toBe(1);
  expect(simulate(new Sharing(), { now: 0 }, { milliseconds: 0.1, waited: 0.03, share: 1 / 16 }, 500)).toBe(
    1,
  );
});

test('a job that waits for the workers, but gains by them, is seldom tried alone', () => {
  const share = simulate(new Sharing(), { now: 0 }, { milliseconds: 0.7, waited: 0.2, share: 0.5 }, 10_000);
  expect(share).toBeGreaterThan(0.98);
  expect(share).toBeLessThan(1);
});

test('a job runs alone while the workers slow it down, and is shared again once they have cores', () => {
  const [sharing, clock] = [new Sharing(), { now: 0 }];
  expect(simulate(sharing, clock, ONE_CORE, 10_000)).toBeLessThan(0.02);
  simulate(sharing, clock, IDLE, 2100);
  expect(simulate(sharing, clock, IDLE, 1000)).toBe(1);
});

test('a job whose workers take no task runs alone, whatever its times are', () => {
  const unhelped = { milliseconds: 0.8, waited: 0, share: 1 };
  expect(simulate(new Sharing(), { now: 0 }, unhelped, 10_000)).toBeLessThan(0.02);
});
