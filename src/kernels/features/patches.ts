// A list of keypoints that host steps fill, and that passes of generated code work through.
import { eachInSlices, type Sliced } from '../../base/slices.js';
import type { PlaneAccess, Routine } from '../../compiler/loops/routine.js';
import type { Value } from '../../compiler/loops/value.js';
import type { Plane } from '../../data/plane.js';
import type { Loops } from '../../nodes/loops.js';

/** A pixel of one of several images, with what else a pass needs to know about that position. */
export interface Patch<Field extends string> {
  readonly plane: Plane;
  readonly column: number;
  readonly row: number;
  readonly fields: Readonly<Record<Field, number>>;
}

/** A patch as generated code sees it. Its fields are F32. */
export interface PatchAccess<Field extends string> {
  /** Its index in the list. */
  readonly index: Value;
  /** The address of its pixel. */
  readonly centre: Value;
  readonly stride: Value;
  readonly fields: Readonly<Record<Field, Value>>;
}

export interface PatchPass {
  /** Settles the code, as for `Routine.reuse`. */
  readonly key: string;
  /** That of one patch. */
  readonly work: number;
  readonly workspace?: number;
  /** The other planes that the body reaches. */
  readonly planes: readonly Plane[];
}

const PATCHES_A_TASK = 32;
const MOST_TASKS = 4096;

/** A list that host steps fill for each run, and that passes of generated code share out among the threads. */
export class Patches<Field extends string> {
  readonly #rows: Plane<'U32'>;
  /** How many there are, and how many a task takes. */
  readonly #counts: Plane<'U32'>;

  constructor(
    private readonly plan: Loops,
    capacity: number,
    private readonly names: readonly Field[],
  ) {
    this.#rows = plan.scratch({ type: 'U32', width: 2 + names.length, height: capacity });
    this.#counts = plan.scratch({ type: 'U32', width: 2 });
  }

  /** Makes it the list of the patches of `items`. */
  *write<Item>(items: readonly Item[], patchOf: (item: Item, index: number) => Patch<Field>): Sliced {
    const words = this.#rows.data;
    const floats = this.#rows.reinterpret('F32').data;
    let at = 0;
    yield* eachInSlices(items, (item, index) => {
      const { plane, column, row, fields } = patchOf(item, index);
      words[at++] = plane.address + row * plane.stride + column * plane.pixelBytes;
      words[at++] = plane.stride;
      for (const name of this.names) floats[at++] = fields[name];
    });
    this.#counts.data.set([items.length, Math.max(PATCHES_A_TASK, Math.ceil(items.length / MOST_TASKS))]);
  }

  /** Adds a pass that runs `body` for each patch. */
  forEach(
    { key, work, workspace, planes }: PatchPass,
    body: (f: Routine, patch: PatchAccess<Field>, planes: PlaneAccess[]) => void,
  ): void {
    const tasks = (): number => Math.ceil(this.#counts.data[0] / this.#counts.data[1]);
    this.plan.tasks(tasks, { work: work * this.#rows.height, workspace }, (f) => {
      const [counts, rows, ...others] = [this.#counts, this.#rows, ...planes].map((plane) => f.plane(plane));
      f.reuse(key, () => {
        const share = counts.get(1).as('i32');
        const start = f.task.mul(share);
        f.for(start, start.add(share).min(counts.get(0)), (index) => {
          const row = rows.row(index);
          const fields = Object.fromEntries(
            this.names.map((name, at) => [name, f.load('f32', row, 8 + 4 * at)]),
          );
          body(
            f,
            {
              index,
              centre: f.load('i32', row),
              stride: f.load('i32', row, 4),
              fields: fields as Record<Field, Value>,
            },
            others,
          );
        });
      });
    });
  }
}
