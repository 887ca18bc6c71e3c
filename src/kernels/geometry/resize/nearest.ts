// Resizing to the nearest pixels on the CPU, which only copies bytes.
import type { Plane } from '../../../data/plane.js';
import type { Loops } from '../../../nodes/loops.js';
import { copyPixel } from '../exact/pixels.js';
import type { Destination } from './destination.js';
import type { Tables } from './resampling.js';

export function planNearest(
  plan: Loops,
  input: Plane,
  destination: Destination,
  { across, down }: Tables,
): void {
  const { target } = destination.resampling;
  const bytes = input.pixelBytes;
  plan.split(target.height, { work: 2 * target.width * target.height }, (f, start, end) => {
    const tables = [across.firsts.map((x) => x * bytes), down.firsts].map((table) =>
      plan.table('S32', table),
    );
    const [from, columns, rows] = [input, ...tables].map((plane) => f.plane(plane));
    const [left, top, width] = [target.x, target.y, target.width].map((value) => f.argument(value));
    const at = destination.addressesIn(f);
    f.reuse(`nearest pixels ${bytes}`, () =>
      f.for(start, end, (y) => {
        const [[row], [above]] = [y, y.sub(1)].map((each) => at(left, top.add(each)));
        const [source, to] = [from.row(rows.get(y)), f.variable('i32', row)];
        f.if(
          y.gt(start).and(rows.get(y).eq(rows.get(y.sub(1)))),
          () => f.copy(row, above, width.mul(bytes)),
          () =>
            f.for(columns.address, columns.at(width), 4, (entry) => {
              copyPixel(f, to, source.add(f.load('i32', entry)), bytes);
              to.set(to.add(bytes));
            }),
        );
      }),
    );
  });
}
