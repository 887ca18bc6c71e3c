// How a fused stage writes its results: as whole words, and for a reduction as a tree over each row.
// A tree adds an invocation's pixels, then a row of a workgroup, and in a second dispatch the partial results of a row.
import { range } from '../../base/checks.js';
import type { FusedStage } from '../../compiler/fuse.js';
import { type Store, sumsFloats } from '../../compiler/operation.js';
import type { SlotPlane } from '../../shape/plane-layout.js';
import { type Bindings, type BufferAccess, ownsWords, typeOf } from './bindings.js';
import { literal } from './expressions.js';
import { block } from './text.js';
import { INVOCATION_PIXELS, isFlat, isFolded, storesOf, TILE, WORKGROUP } from './tiles.js';

const IDENTITIES = { sum: 0, min: 2 ** 31 - 1, max: -(2 ** 31) } as const;

/** `values` combined in pairs, which keeps the error of a sum of floats small. */
function tree(values: readonly string[], combine: (a: string, b: string) => string): string {
  if (values.length === 1) return values[0];
  const half = values.length >> 1;
  return combine(tree(values.slice(0, half), combine), tree(values.slice(half), combine));
}

/** How the words that stand for the pixels of a folded store combine. The bits of U1 do not overlap, and so add. */
const combinerOf =
  ({ reducer = 'sum' }: Store, isFloat = false) =>
  (a: string, b: string): string => {
    if (isFloat) return `bitcast<i32>(vx_rounded(vx_float(${a}) + vx_float(${b})))`;
    return reducer === 'sum' ? `(${a} + ${b})` : `${reducer}(${a}, ${b})`;
  };

const identityOf = ({ reducer = 'sum' }: Store): string => literal(IDENTITIES[reducer], 'i32');

/** The words that a row of the workgroup left in `folded` for the store at `index`. */
const foldedRow = (index: number): string[] =>
  range(WORKGROUP.x).map((lane) => `folded[${index}][thread + ${lane}u]`);

/** The statements of the stores of a stage. An invocation makes `count` pixels from `first` on, and `i` counts them. */
export class StoreWriter {
  readonly stores: Store[];
  /** Those whose pixels a row of the workgroup combines into one word. The reductions come first. */
  readonly #folded: Store[];
  readonly #reductions: Store[];
  readonly #isFlat: boolean;

  /** `partials` has a word for each reduction in each row of each workgroup. */
  constructor(
    stage: FusedStage,
    readonly bindings: Bindings<SlotPlane>,
    readonly partials: SlotPlane | undefined,
  ) {
    this.stores = storesOf(stage);
    this.#isFlat = isFlat(stage);
    this.#reductions = this.stores.filter(({ reducer }) => reducer);
    this.#folded = [...this.#reductions, ...this.stores.filter((store) => isFolded(store) && !store.reducer)];
    for (const store of this.stores) bindings.declare(store.plane, this.#accessOf(store));
    if (partials) bindings.declare(partials, 'write');
  }

  get declarations(): string[] {
    if (this.#folded.length === 0) return [];
    return [
      `var<workgroup> folded: array<array<i32, ${WORKGROUP.x * WORKGROUP.y}>, ${this.#folded.length}>;`,
      ...this.#finish(),
    ];
  }

  /** Before the loop over the invocation's pixels. */
  get before(): string[] {
    return this.stores.flatMap((store, index) => {
      if (isFolded(store))
        return `var out${index} = array(${range(INVOCATION_PIXELS).map(() => identityOf(store))});`;
      if (this.#accessOf(store) === 'atomic') return [];
      return `var out${index}: array<${typeOf(store.plane)}, ${INVOCATION_PIXELS * store.values.length}>;`;
    });
  }

  /** For pixel `i`, at `p`. `values` has the WGSL for each channel of each store. */
  each(values: readonly (readonly string[])[]): string[] {
    return this.stores.flatMap((store, index) =>
      values[index].map((value, channel) => {
        if (store.reducer) return `out${index}[i] = bitcast<i32>(${value});`;
        if (isFolded(store)) return `out${index}[i] = ${value} << u32(p.x & 31);`;
        if (this.#accessOf(store) === 'atomic')
          return this.bindings.storeElement(store.plane, channel, 'p.x', 'p.y', value);
        return `out${index}[i * ${store.values.length} + ${channel}] = ${value};`;
      }),
    );
  }

  /** After the loop. Every invocation of the workgroup must come here. */
  get after(): string[] {
    const at = { x: 'first.x', y: 'first.y', width: 'end' };
    const words = this.stores.flatMap((store, index) =>
      isFolded(store) || this.#accessOf(store) === 'atomic'
        ? []
        : this.bindings.storeWords(
            store.plane,
            at,
            INVOCATION_PIXELS,
            (pixel, channel) => `out${index}[${pixel * store.values.length + channel}]`,
          ),
    );
    return [...block('if (count > 0)', words), ...this.#fold()];
  }

  #accessOf(store: Store): BufferAccess {
    return this.#isFlat || isFolded(store) || ownsWords(store.plane, INVOCATION_PIXELS) ? 'write' : 'atomic';
  }

  /** The first invocation of each row of the workgroup stores that row's word. */
  #fold(): string[] {
    if (this.#folded.length === 0) return [];
    const { bindings, partials } = this;
    const shares = this.#folded.map((store, index) => {
      const own = range(INVOCATION_PIXELS).map((pixel) => `out${this.stores.indexOf(store)}[${pixel}]`);
      return `folded[${index}][thread] = ${tree(own, combinerOf(store, sumsFloats(store)))};`;
    });
    const words = this.#folded.map((store, index) => {
      const word = tree(foldedRow(index), combinerOf(store, sumsFloats(store)));
      if (!store.reducer) return bindings.storeWord(store.plane, 0, 'first.x', 'first.y', word);
      const column = `i32(group.x) * ${this.#reductions.length} + ${index}`;
      return bindings.storeWord(partials as SlotPlane, 0, column, 'first.y', word);
    });
    return [
      ...shares,
      'workgroupBarrier();',
      ...block(`if ((thread % ${WORKGROUP.x}u == 0u) & (count > 0))`, words),
    ];
  }

  /** The entry point that combines the partial results. A workgroup makes one word of the results of some rows. */
  #finish(): string[] {
    const { bindings, partials } = this;
    if (!partials) return [];
    const reductions = this.#reductions;
    const step = (store: Store, index: number): string[] => {
      const partial = bindings.load(partials, 0, `column * ${reductions.length} + ${index}`, 'row');
      const word = sumsFloats(store) ? `vx_float_digit(vx_float(${partial}), word)` : partial;
      return [`totals[${index}] = ${combinerOf(store)(`totals[${index}]`, word)};`];
    };
    return [
      `@compute @workgroup_size(${WORKGROUP.x}, ${WORKGROUP.y})`,
      ...block(
        'fn finish(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) thread: u32)',
        [
          'let word = i32(group.x);',
          `let lane = i32(thread) % ${WORKGROUP.x};`,
          `let row = i32(group.y) * ${WORKGROUP.y} + i32(thread) / ${WORKGROUP.x};`,
          `let columns = select(0, (size().x + ${TILE.width - 1}) / ${TILE.width}, row < size().y);`,
          `var totals = array(${reductions.map(identityOf)});`,
          ...block(
            `for (var column = lane; column < columns; column += ${WORKGROUP.x})`,
            reductions.flatMap(step),
          ),
          ...reductions.map((_, index) => `folded[${index}][thread] = totals[${index}];`),
          'workgroupBarrier();',
          'if ((lane > 0) | (columns == 0)) { return; }',
          ...reductions.map(
            (store, index) =>
              `if (word < ${store.plane.width}) { ${bindings.storeWord(store.plane, 0, 'word', 'row', tree(foldedRow(index), combinerOf(store)))} }`,
          ),
        ],
      ),
    ];
  }
}
