// The search for nearest neighbours on the GPU: the arithmetic and the dispatches of shaders/nearest.wgsl.
import type { Tensor } from '../../../data/tensor.js';
import { type GpuPlan, MOST_GPU_TURNS } from '../../../nodes/gpu-plan.js';
import { ELEMENTS } from '../../../shape/element.js';
import { type Search, shapeOf } from './search.js';

/** A tile has this many queries, vectors of the database, and numbers of each. A thread compares one query with four vectors. */
const TILE = { QUERIES: 8, VECTORS: 32, DEPTH: 32 };
/** The database is cut into slices until there are about this many workgroups. */
const WORKGROUPS = 1024;

const floatArithmetic = ({ metric }: Search): string => `
alias Sum = f32;
fn accumulate(total: vec4<f32>, a: vec4<f32>, b: vec4<f32>) -> vec4<f32> { return total + ${metric === 'ssd' ? '(a - b) * (a - b)' : 'abs(a - b)'}; }
fn farthest() -> f32 { return vx_float(0x7f800000); }
fn isFinite(bits: u32) -> bool { return bits < 0x7f800000u; }`;

/** Sums are unsigned, stop at the most that the output holds, and pass through the accessors as i32. */
function integerArithmetic({ metric, query, distances }: Search): string {
  const gap =
    query.type === 'U32'
      ? 'max(Words(a), Words(b)) - min(Words(a), Words(b))'
      : 'Words(max(a, b)) - Words(min(a, b))';
  const term = {
    hamming: 'countOneBits(Words(a ^ b))',
    sad: 'gap',
    ssd: 'select(gap * gap, Words(most), gap > Words(0xffffu))',
  }[metric];
  return `
alias Sum = i32;
alias Words = vec4<u32>;
const most = ${ELEMENTS[distances.plane.type].most}u;
fn accumulate(total: vec4<i32>, a: vec4<i32>, b: vec4<i32>) -> vec4<i32> {
  let gap = ${gap};
  return vec4<i32>(Words(total) + min(${term}, most - Words(total)));
}
fn farthest() -> i32 { return bitcast<i32>(most); }
fn isFinite(bits: u32) -> bool { return true; }`;
}

export function dispatchSearch(search: Search): GpuPlan | string {
  const { query, database, dim, count } = search;
  const [{ length, capacity }, others] = [query, database].map((tensor) => shapeOf(tensor, dim));
  const [groups, tiles] = [Math.ceil(capacity / TILE.QUERIES), Math.ceil(others.capacity / TILE.VECTORS)];
  // A tile's numbers take a turn each to compare and less to load, and each of four results may pass through the whole list.
  const turnsOfTile = 2 * (length + TILE.DEPTH) + 4 * (count + 2);
  const mostTiles = Math.floor((MOST_GPU_TURNS - 8 * count) / turnsOfTile);
  const sliceTiles = Math.min(mostTiles, Math.ceil((tiles * groups) / WORKGROUPS));
  const slices = Math.ceil(tiles / sliceTiles);
  if (slices * (3 + Math.log2(count)) > MOST_GPU_TURNS)
    return 'its vectors are too long or too many for the loops of a shader';
  const counter = (name: string, tensor: Tensor): string =>
    `fn ${name}Count() -> i32 { return ${tensor.countPlane ? `${name}_length()` : `${name}_${dim === 0 ? 'height' : 'width'}`}; }`;
  const lists = (['indices', 'distances'] as const).filter((name) => search[name].countPlane);
  return {
    calls: [
      { entry: 'search_slice', isWorkgroup: true, width: groups, height: slices },
      { entry: 'merge_slices', width: slices * count, height: capacity },
    ],
    scratch: { nearest: { type: 'S32', channels: 2, width: slices * count, height: capacity } },
    constants: { ...TILE, IS_ALONG_ROWS: dim === 0 },
    arguments: { VECTOR_LENGTH: length, SLICE: sliceTiles * TILE.VECTORS },
    source: [
      query.type === 'F32' ? floatArithmetic(search) : integerArithmetic(search),
      counter('query', query),
      counter('database', database),
      `fn setCounts() { ${lists.map((name) => `${name}_set_length(queryCount());`).join(' ')} }`,
    ].join('\n'),
  };
}
