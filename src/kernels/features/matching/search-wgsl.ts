// The search for nearest neighbours on the GPU: the arithmetic and the dispatches of shaders/nearest.wgsl.
import type { Tensor } from '../../../data/tensor.js';
import type { GpuPlan } from '../../../nodes/definition.js';
import { ELEMENTS } from '../../../shape/element.js';
import { type Search, shapeOf } from './search.js';

const floatArithmetic = ({ metric }: Search): string => `
alias Sum = f32;
fn accumulate(total: f32, a: f32, b: f32) -> f32 { return total + ${metric === 'ssd' ? '(a - b) * (a - b)' : 'abs(a - b)'}; }
fn farthest() -> f32 { var bits = 0x7f800000u; return bitcast<f32>(bits); }
fn isNearer(a: f32, b: f32, isEmpty: bool) -> bool { return bitcast<u32>(a) < bitcast<u32>(b); }`;

/** Sums are unsigned, stop at the most that the output holds, and pass through the accessors as i32. */
function integerArithmetic({ metric, query, distances }: Search): string {
  const gap =
    query.type === 'U32' ? 'max(u32(a), u32(b)) - min(u32(a), u32(b))' : 'u32(max(a, b)) - u32(min(a, b))';
  const term = {
    hamming: 'countOneBits(u32(a ^ b))',
    sad: 'gap',
    ssd: 'select(gap * gap, most, gap > 0xffffu)',
  }[metric];
  return `
alias Sum = i32;
const most = ${ELEMENTS[distances.plane.type].most}u;
fn accumulate(total: i32, a: i32, b: i32) -> i32 {
  let gap = ${gap};
  return i32(u32(total) + min(${term}, most - u32(total)));
}
fn farthest() -> i32 { return bitcast<i32>(most); }
fn isNearer(a: i32, b: i32, isEmpty: bool) -> bool { return isEmpty || u32(a) < u32(b); }`;
}

/** What shaders/nearest.wgsl lacks for these parameters. */
export function dispatchSearch(search: Search): GpuPlan {
  const { query, database, dim } = search;
  const { length, capacity } = shapeOf(query, dim);
  const counter = (name: string, tensor: Tensor): string =>
    `fn ${name}Count() -> i32 { return ${tensor.countPlane ? `${name}_length()` : shapeOf(tensor, dim).capacity}; }`;
  const lists = (['indices', 'distances'] as const).filter((name) => search[name].countPlane);
  return {
    calls: [{ entry: 'search', width: capacity }],
    constants: { vectorLength: length, isAlongRows: dim === 0 },
    source: [
      query.type === 'F32' ? floatArithmetic(search) : integerArithmetic(search),
      counter('query', query),
      counter('database', database),
      `fn setCounts() { ${lists.map((name) => `${name}_set_length(queryCount());`).join(' ')} }`,
    ].join('\n'),
  };
}
