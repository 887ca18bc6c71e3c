// Counts and lists the pixels that have an extreme value, for `minMaxLoc`. Only rows whose own extreme it is are searched.
import wgsl from '../../../shaders/locate.wgsl';
import { inSlices, SLICE_ELEMENTS, type Sliced } from '../../base/slices.js';
import { memoryTypeOf, traitsOf, vectorType } from '../../compiler/loops/types.js';
import type { Value } from '../../compiler/loops/value.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { greyImage } from '../declarations.js';
import { bounds } from './valid.js';

interface Search {
  readonly image: {
    readonly data: { indexOf(value: number, from: number): number };
    readonly stride: number;
  };
  readonly wanted: number;
  readonly left: number;
  /** How many pixels of each row have the value. */
  readonly counts: Int32Array;
  readonly list: { readonly data: { [index: number]: number | bigint }; readonly capacity: number };
}

/** Appends the locations in some rows to the `before` of the rows above, as far as they fit. Gives the new count. */
function listRows(
  { image, wanted, left, counts, list }: Search,
  top: number,
  bottom: number,
  before: number,
): number {
  const { data, capacity } = list;
  let found = before;
  for (let y = top; y < bottom; y++) {
    const start = y * image.stride;
    const end = found + counts[y];
    for (let at = start + left - 1; found < end && found < capacity; found++) {
      at = image.data.indexOf(wanted, at + 1);
      data[2 * found] = at - start;
      data[2 * found + 1] = y;
    }
    found = end;
  }
  return found;
}

export const locate = defineKernel({
  name: 'locate',
  inputs: {
    input: greyImage,
    value: param.scalar('U8', 'S16', 'U16', 'F32'),
    rows: greyImage.anySize().optional(),
    bounds,
  },
  outputs: { count: param.scalar('U32', 'U64'), locations: param.array('point') },
  loops({ input, value, rows, bounds, count, locations }, plan) {
    const { width, height, pixelBytes, type } = input.plane;
    const { family, bits } = traitsOf(memoryTypeOf(type));
    const vector = vectorType(family, bits);
    const counts = plan.scratch({ type: 'S32', width: height });
    // As a rule few rows are searched, which is not worth waking other threads for.
    plan.split(height, { work: (width * height) / (rows ? 16 : 2) }, (f, start, end) => {
      const [left, top, right, bottom] = [0, 1, 2, 3].map((index) => f.plane(bounds.plane).get(index));
      const wanted = f.plane(value.plane).get();
      const everyLane = f.of(vector, wanted);
      f.for(start, end, (y) => {
        const isInside = y.ge(top).and(y.lt(bottom));
        const matches = f.variable('i32');
        f.if(rows ? isInside.and(f.plane(rows.plane).get(0, y).eq(wanted)) : isInside, () => {
          const first = f.plane(input.plane).at(left, y);
          const bytes = right.sub(left).mul(pixelBytes);
          const whole = bytes.and(-64);
          const maskAt = (address: Value, offset = 0): Value => f.load(vector, address, offset).eq(everyLane);
          // A mask is −1 where it holds. A row is too short to overflow 16-bit lanes.
          const totals = f.variable(bits === 32 ? 'i32x4' : 'i16x8');
          f.for(0, whole, 64, (done) => {
            const address = first.add(done);
            const masks = [0, 16, 32, 48].map((offset) => maskAt(address, offset)).reduce((a, b) => a.add(b));
            totals.set(totals.sub(bits === 8 ? masks.addPairs() : masks));
          });
          matches.set((bits === 32 ? totals : totals.addPairs()).reduce('add'));
          f.for(whole, bytes, 16, (offset) => {
            const inside = f.of('i32', 1).shl(bytes.sub(offset).min(16).div(pixelBytes)).sub(1);
            matches.set(matches.add(maskAt(first.add(offset)).bitmask().and(inside).popcount()));
          });
        });
        f.plane(counts).set(y, 0, matches);
      });
    });
    // The counts say which rows to search, and when to stop.
    plan.host(function* (): Sliced {
      const [image, list, wanted] = [input.open(), locations.open(), value.open().value];
      const search = { image, wanted, left: bounds.open().data[0], counts: counts.data, list };
      let found = 0;
      const listSlice = (top: number, bottom: number): void => {
        found = listRows(search, top, bottom, found);
      };
      yield* inSlices(height, listSlice, Math.ceil(SLICE_ELEMENTS / width));
      list.length = found;
      count.open().value = found;
    });
  },
  wgsl,
  dispatch: ({ input: { height }, rows }) => ({
    calls: [
      { entry: 'count_row', isWorkgroup: true, width: height },
      { entry: 'add_rows', isWorkgroup: true, width: 1 },
      { entry: 'list_row', isWorkgroup: true, width: height },
    ],
    collectives: { sum: { type: 'i32', combine: 'a + b' } },
    scratch: { ends: { type: 'S32', width: height } },
    source: `fn may_have(y: i32) -> bool { return ${rows ? 'rows_at(0, y) == value_value()' : 'true'}; }`,
  }),
});
