// Long serial work as generators. At each yield, the caller may let the event loop run, or abort.

export type Sliced<Result = void> = Generator<undefined, Result, undefined>;

/** About a millisecond of simple steps on typed arrays, and of steps that make objects. */
export const SLICE_ELEMENTS = 2 ** 16;
export const SLICE_ITEMS = 2 ** 11;

/** Calls `visit` for consecutive runs of the numbers below `count`, and yields between them. */
export function* inSlices(
  count: number,
  visit: (start: number, end: number) => void,
  size = SLICE_ELEMENTS,
): Sliced {
  for (let start = 0; start < count; start += size) {
    if (start > 0) yield;
    visit(start, Math.min(count, start + size));
  }
}

export const eachInSlices = <Item>(
  items: ArrayLike<Item>,
  visit: (item: Item, index: number) => void,
): Sliced =>
  inSlices(
    items.length,
    (start, end) => {
      for (let index = start; index < end; index++) visit(items[index], index);
    },
    SLICE_ITEMS,
  );

export function* mapInSlices<Item, Result>(
  items: ArrayLike<Item>,
  change: (item: Item, index: number) => Result,
): Sliced<Result[]> {
  const results: Result[] = [];
  yield* eachInSlices(items, (item, index) => results.push(change(item, index)));
  return results;
}

/** A stable merge sort. */
export function* sortInSlices<Item>(
  items: readonly Item[],
  compare: (a: Item, b: Item) => number,
): Sliced<Item[]> {
  if (items.length <= SLICE_ITEMS) return items.toSorted(compare);
  const left = yield* sortInSlices(items.slice(0, items.length >> 1), compare);
  yield;
  const right = yield* sortInSlices(items.slice(items.length >> 1), compare);
  let [l, r] = [0, 0];
  return yield* mapInSlices(items, () =>
    l === left.length || (r < right.length && compare(left[l], right[r]) > 0) ? right[r++] : left[l++],
  );
}

/** Does all of `work` at once. */
export function atOnce<Result>(work: Sliced<Result>): Result {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}
