// Windows on the GPU: a loop over the taps, which come in a buffer and are read from a stored plane.

import type { FusedStage } from '../../compiler/fuse.js';
import type { PixelOperation } from '../../compiler/operation.js';
import { bitsOf, type Term, termsOf } from '../../compiler/term.js';
import { isWindowed, type Window, windowOf } from '../../compiler/window.js';
import { MOST_GPU_TURNS } from '../../nodes/gpu-plan.js';
import type { PlanSite } from '../../nodes/target.js';
import type { SlotPlane } from '../../shape/plane-layout.js';
import { INVOCATION_PIXELS, layTiles, WORKGROUP } from './tiles.js';

/** Why `next` cannot share a shader with `members`, if one of its windows is over a result of theirs. */
export function windowBarrier(members: readonly PixelOperation[], next: PixelOperation): string | undefined {
  const isMade = (slot: number): boolean => members.some(({ writes }) => writes.includes(slot));
  return next.accesses.some((access) => isWindowed(access) && isMade(next.sources[access.source].plane.slot))
    ? 'on the GPU, a window of any size reads a stored image'
    : undefined;
}

/** Whether no invocation of `stage` loops for too long. */
export function fitsLoops(stage: FusedStage): boolean {
  const { windows, passes, buffers } = stage;
  if (windows.length === 0) return true;
  const turnsOf = (roots: readonly Term[]): number =>
    [...termsOf(roots)]
      .filter(isWindowed)
      .reduce((sum, term) => sum + windowOf(term, windows).taps.length, 1);
  let turns =
    INVOCATION_PIXELS * turnsOf(passes.flatMap(({ stores }) => stores.flatMap(({ values }) => values)));
  for (const [index, { width, height }] of layTiles(stage))
    turns += Math.ceil((width * height) / (WORKGROUP.x * WORKGROUP.y)) * turnsOf([buffers[index].value]);
  return turns <= MOST_GPU_TURNS;
}

/** A plane with a row for each tap of `windows` in turn: its dx, its dy and the bits of its weight. */
export function storeTaps(windows: readonly Window[], site: PlanSite): SlotPlane {
  const words = windows.flatMap(({ taps, weightType }) =>
    taps.flatMap(({ dx, dy, weight }) => [dx, dy, bitsOf(weight, weightType)]),
  );
  const plane = site.declare({ type: 'S32', width: 3, height: words.length / 3 });
  (plane.data as Int32Array).set(words);
  return site.slots.planeOf(plane);
}
