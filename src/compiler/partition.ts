// Groups operations into stages, each of which goes over the image once.
// It records why a stage ends where it does, for `explain()`.
import { eachInSlices, type Sliced } from '../base/slices.js';
import { isInStep, isPixelOperation, isStencil, type Operation, type PixelOperation } from './operation.js';
import { isWindowed, windowOf } from './window.js';

/** Operations that run as one pass over the image, or one operation of another sort. */
export interface Stage<O extends Operation> {
  readonly operations: O[];
  /** Why nothing after it joined it, if something that reads it could not. */
  reason?: string;
}

// Past these, the rows that neighbouring strips both compute and the spilled registers cost more than a stored image.
const MOST_STENCILS = 8;
const MOST_OPERATIONS = 64;
const MOST_TERMS = 2000;
const MOST_DEPTH = 600;

interface OpenStage<O extends Operation> extends Stage<O> {
  /** How many stencils lie between the stage's inputs and each operation. */
  readonly levels: Map<PixelOperation, number>;
  size: number;
  depth: number;
}

const isInPlace = ({ reads, store }: PixelOperation): boolean => reads.includes(store.plane.slot);

/** The level that `operation` would have in `stage`, or why it cannot join. */
function levelIn(stage: OpenStage<Operation>, operation: Operation): number | string {
  const [first] = stage.operations;
  if (!isPixelOperation(first)) return 'its kernel is not a pixel expression, so it runs by itself';
  if (!isPixelOperation(operation))
    return 'the next kernel is not a pixel expression, and needs whole inputs';
  // Neighbouring strips both compute the rows that a stencil needs, which would apply such an operation twice.
  if (isInPlace(first) || isInPlace(operation)) return 'a kernel that works in place runs by itself';
  let level = 0;
  for (const [member, memberLevel] of stage.levels) {
    const { plane, reducer } = member.store;
    for (const access of operation.accesses) {
      const read = operation.sources[access.source].plane;
      if (read.slot !== plane.slot) continue;
      if (reducer) return 'a reduction must end before its result is used';
      if (!isInStep(access) || !read.equals(plane))
        return 'the next kernel reads its result out of order, or a part of it';
      const isDown = isWindowed(access) && windowOf(access, operation.windows).axis !== 'x';
      level = Math.max(level, memberLevel + Number(isDown || isStencil(access)));
    }
    const written = operation.store.plane.slot;
    if (plane.slot === written || member.reads.includes(written))
      return 'the next kernel writes another part of the same image';
  }
  if (first.width !== operation.width || first.height !== operation.height)
    return 'the next kernel works on another size';
  const isLong = level >= MOST_STENCILS || stage.operations.length >= MOST_OPERATIONS;
  const isLarge = stage.size + operation.size > MOST_TERMS || stage.depth + operation.depth > MOST_DEPTH;
  return isLong || isLarge ? 'a longer chain would be slower than storing its result' : level;
}

/**
 * Groups `operations`, which are in dependency order, into stages. Each joins the latest stage that
 * will have it, among those from its last dependency on. `barrier` says why one cannot join the members of a stage.
 */
export function* partition<O extends Operation>(
  operations: readonly O[],
  barrier: (members: readonly O[], next: O) => string | undefined,
): Sliced<Stage<O>[]> {
  const stages: OpenStage<O>[] = [];
  const lastWriter = new Map<number, number>();
  const lastUser = new Map<number, number>();
  yield* eachInSlices(operations, (operation) => {
    let after = -1;
    for (const slot of operation.reads) after = Math.max(after, lastWriter.get(slot) ?? -1);
    for (const slot of operation.writes) after = Math.max(after, lastUser.get(slot) ?? -1);
    let index = stages.length;
    let level = 0;
    // Only two stages are tried, so that the time stays linear in the number of nodes.
    for (const candidate of after === stages.length - 1 ? [after] : [after, stages.length - 1]) {
      if (candidate < 0) continue;
      const stage = stages[candidate];
      const verdict = barrier(stage.operations, operation) ?? levelIn(stage, operation);
      if (typeof verdict === 'number') {
        [index, level] = [candidate, verdict];
        break;
      }
      if (candidate === after) stage.reason ??= verdict;
    }
    stages[index] ??= { operations: [], levels: new Map(), size: 0, depth: 0 };
    const stage = stages[index];
    stage.operations.push(operation);
    if (isPixelOperation(operation)) {
      stage.levels.set(operation, level);
      stage.size += operation.size;
      stage.depth += operation.depth;
    }
    for (const slot of operation.writes) lastWriter.set(slot, index);
    for (const slot of [...operation.reads, ...operation.writes])
      lastUser.set(slot, Math.max(index, lastUser.get(slot) ?? 0));
  });
  return stages;
}
