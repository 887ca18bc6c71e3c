// Counts and lists the pixels that have an extreme value, for `minMaxLoc`. Only rows whose own extreme it is are searched.
import wgsl from '../../../shaders/locate.wgsl';
import { SLICE_ELEMENTS, type Sliced } from '../../base/slices.js';
import { memoryTypeOf, traitsOf, vectorType } from '../../compiler/loops/types.js';
import type { Value } from '../../compiler/loops/value.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { greyImage } from '../declarations.js';
import { bounds } from './valid.js';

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
    const [vector, lanes] = [vectorType(family, bits), 128 / bits];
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
          const row = f.plane(input.plane).row(y);
          const rest = right.sub(left).and(lanes - 1);
          const last = row.add(right.sub(rest).mul(pixelBytes));
          const bitsAt = (address: Value): Value => f.load(vector, address).eq(everyLane).bitmask();
          f.for(0, last.sub(row).sub(left.mul(pixelBytes)), 16, (offset) =>
            matches.set(matches.add(bitsAt(row.add(left.mul(pixelBytes)).add(offset)).popcount())),
          );
          matches.set(matches.add(bitsAt(last).and(f.of('i32', 1).shl(rest).sub(1)).popcount()));
        });
        f.plane(counts).set(y, 0, matches);
      });
    });
    // The counts say which rows to search, and when to stop.
    plan.host(function* (): Sliced {
      const [image, list, wanted] = [input.open(), locations.open(), value.open().value];
      const [{ data, capacity }, [left], inRows] = [list, bounds.open().data, counts.data];
      const rowsPerSlice = Math.ceil(SLICE_ELEMENTS / width);
      let found = 0;
      for (let y = 0; y < height; y++) {
        const start = y * image.stride;
        for (
          let index = found, at = start + left - 1;
          index < Math.min(found + inRows[y], capacity);
          index++
        ) {
          at = image.data.indexOf(wanted, at + 1);
          data[2 * index] = at - start;
          data[2 * index + 1] = y;
        }
        found += inRows[y];
        if (y % rowsPerSlice === rowsPerSlice - 1 && found < capacity) yield;
      }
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
