// Chooses the passes of a resampling on the CPU: copies for the nearest pixels, integers for bytes, and floats for the rest.
import type { Image } from '../../../data/image.js';
import type { Plane } from '../../../data/plane.js';
import type { Loops } from '../../../nodes/loops.js';
import { planBytes, suitsBytes } from './byte-pass.js';
import { Destination } from './destination.js';
import { planFloats } from './float-pass.js';
import { planNearest } from './nearest.js';
import { arithmeticOf, type Resampling, tablesOf } from './resampling.js';

export function planResampling(plan: Loops, input: Image, output: Plane, resampling: Resampling): void {
  const tables = tablesOf(input, resampling);
  const destination = new Destination(output, resampling);
  if (resampling.background) destination.fillBackground(plan);
  if (resampling.filter === 'nearest' && !resampling.tensor)
    planNearest(plan, input.plane, destination, tables);
  else if (!suitsBytes(input.format, resampling)) planFloats(plan, input, destination, tables);
  else if (!arithmeticOf(input.format, resampling).isWeighted)
    planBytes(plan, input.plane, destination, tables);
  else {
    // RGBA is taken to be opaque until a tile finds otherwise. Then all of it is made again, weighted by alpha.
    const isTranslucent = plan.scratch({ type: 'S32', width: 1 });
    plan.host(() => isTranslucent.data.fill(0));
    planBytes(plan, input.plane, destination, tables, isTranslucent);
    planFloats(plan, input, destination, tables, () => isTranslucent.data[0] !== 0);
  }
}
