// Exchanges two dimensions of a tensor.
import transposeWgsl from '../../../shaders/transpose.wgsl';
import tilesWgsl from '../../../shaders/transpose-tiles.wgsl';
import { range } from '../../base/checks.js';
import { LIMITS } from '../../base/limits.js';
import type { Routine } from '../../compiler/loops/routine.js';
import { vectorType } from '../../compiler/loops/types.js';
import type { Value } from '../../compiler/loops/value.js';
import type { Plane } from '../../data/plane.js';
import { product, type Tensor } from '../../data/tensor.js';
import { defineKernel } from '../../nodes/define.js';
import type { Loops } from '../../nodes/loops.js';
import { param } from '../../nodes/parameter.js';

interface Swap {
  readonly input: Tensor;
  readonly dim1: number;
  readonly dim2: number;
}

/** The input's dimensions in groups: those before the two that are swapped, the two, and those between them. */
interface Groups {
  readonly inner: number;
  readonly first: number;
  readonly between: number;
  readonly second: number;
}

const paddedDims = ({ input: { dims }, dim1, dim2 }: Swap): number[] =>
  range(Math.max(dims.length, dim1 + 1, dim2 + 1)).map((axis) => dims[axis] ?? 1);

function groupsOf(swap: Swap): Groups {
  const dims = paddedDims(swap);
  const [low, high] = [Math.min(swap.dim1, swap.dim2), Math.max(swap.dim1, swap.dim2)];
  if (low === high) return { inner: product(dims), first: 1, between: 1, second: 1 };
  return {
    inner: product(dims.slice(0, low)),
    first: dims[low],
    between: product(dims.slice(low + 1, high)),
    second: dims[high],
  };
}

/** The first dimension stays where it is, so rows move whole. */
function moveRows(plan: Loops, input: Plane, output: Plane, groups: Groups): void {
  plan.split(output.height, { work: output.height * (output.rowBytes / 4 + 32) }, (f, start, end) => {
    const sizes = [groups.inner / input.width, groups.second, groups.between, groups.first];
    const [inner, second, between, first] = sizes.map((size) => f.argument(size));
    f.for(start, end, (y) => {
      const outer = y.div(inner);
      const slab = outer.div(second).div(between);
      const row = slab.div(first).mul(second).add(outer.rem(second));
      const source = row.mul(between).add(outer.div(second).rem(between)).mul(first).add(slab.rem(first));
      const from = f.plane(input).row(source.mul(inner).add(y.rem(inner)));
      f.copy(f.plane(output).row(y), from, f.argument(output.rowBytes));
    });
  });
}

/** Transposes a square of vectors. Each round interleaves the first half of them with the second. */
export function transposeSquare(vectors: readonly Value[]): readonly Value[] {
  const side = vectors.length;
  const half = side / 2;
  return range(Math.log2(side)).reduce(
    (rows) =>
      range(side).map((index) =>
        rows[index >> 1].shuffle(
          range(side).map((lane) => (lane % 2) * side + (index % 2) * half + (lane >> 1)),
          rows[(index >> 1) + half],
        ),
      ),
    vectors,
  );
}

interface Matrix {
  readonly address: Value;
  readonly stride: Value;
}

/** Moves the square at the start of `from`, of which only `columns` by `rows` elements may exist. */
function moveSquare(f: Routine, bytes: number, from: Matrix, to: Matrix, columns: Value, rows: Value): void {
  const side = 16 / bytes;
  const type = vectorType('i', Math.min(64, bytes * 8));
  const rowOf = ({ address, stride }: Matrix, y: Value | number): Value => address.add(stride.mul(y));
  const whole = (): void => {
    const moved = transposeSquare(range(side).map((y) => f.load(type, rowOf(from, y))));
    for (const [y, vector] of moved.entries()) f.store(type, rowOf(to, y), vector);
  };
  const singly = (): void =>
    f.for(0, columns.min(side), (x) =>
      f.for(0, rows.min(side), (y) =>
        f.storeLane(rowOf(to, x).add(y.mul(bytes)), f.loadSplat(type, rowOf(from, y).add(x.mul(bytes))), 0),
      ),
    );
  f.if(columns.min(rows).ge(side), whole, singly);
}

/** A tile has whole cache lines on both sides. */
const TILE_BYTES = 128;

/** The first dimension moves, so each matrix of `first` columns and `second` rows is transposed, tile by tile. */
function moveTiles(plan: Loops, input: Plane, output: Plane, groups: Groups): void {
  const bytes = input.pixelBytes;
  const [side, tile] = [16 / bytes, TILE_BYTES / bytes];
  const bands = Math.ceil(groups.first / tile);
  const count = (input.height / groups.second) * bands;
  plan.split(count, { work: input.height * input.rowBytes }, (f, start, end) => {
    const [first, between, second] = [groups.first, groups.between, groups.second].map((size) =>
      f.argument(size),
    );
    f.for(start, end, (band) => {
      const matrix = band.div(f.argument(bands));
      const corner = (plane: Plane, rows: Value): Matrix => ({
        address: f.plane(plane).row(matrix.div(between).mul(rows).mul(between).add(matrix.rem(between))),
        stride: between.mul(f.plane(plane).stride),
      });
      const [from, to] = [corner(input, second), corner(output, first)];
      const at = ({ address, stride }: Matrix, x: Value, y: Value): Matrix => ({
        address: address.add(stride.mul(y)).add(x.mul(bytes)),
        stride,
      });
      const left = band.rem(f.argument(bands)).mul(tile);
      f.for(0, second, tile, (top) =>
        f.for(left, left.add(tile).min(first), side, (x) =>
          f.for(top, top.add(tile).min(second), side, (y) =>
            moveSquare(f, bytes, at(from, x, y), at(to, y, x), first.sub(x), second.sub(y)),
          ),
        ),
      );
    });
  });
}

/** The side of a workgroup's tile. */
const GPU_TILE = 32;

const movesFirst = ({ dim1, dim2 }: Swap): boolean => dim1 !== dim2 && dim1 * dim2 === 0;

const dimension = param.integer(0, LIMITS.tensorDimensions - 1);

export const tensorTranspose = defineKernel({
  name: 'tensorTranspose',
  summary: 'The tensor with two of its dimensions exchanged.',
  inputs: {
    input: param.tensor().describe('A tensor of any type, or a one-channel image.'),
    dim1: dimension.default(0).describe('One of the two dimensions to exchange, counted from 0.'),
    dim2: dimension.default(1).describe('The other dimension. One past the last has size 1.'),
  },
  outputs: { output: param.tensor().like('input').describe('The transposed tensor.') },
  validate(swap) {
    const dims = paddedDims(swap);
    return { output: { dims: dims.with(swap.dim1, dims[swap.dim2]).with(swap.dim2, dims[swap.dim1]) } };
  },
  loops(swap, plan) {
    (movesFirst(swap) ? moveTiles : moveRows)(plan, swap.input.plane, swap.output.plane, groupsOf(swap));
  },
  wgsl: transposeWgsl,
  dispatch(swap) {
    const { inner, first, between, second } = groupsOf(swap);
    const sizes = { INNER: inner, FIRST: first, BETWEEN: between, SECOND: second };
    const { type, channels, pixelBytes, stride } = swap.output.plane;
    // Rows that are not whole words cannot be written tile by tile without atomics.
    if (!movesFirst(swap) || (pixelBytes < 4 && stride % 4 > 0))
      return { calls: [{ entry: 'gather', into: 'output' }], arguments: sizes };
    // A thin matrix would leave most of a tile empty.
    const isThin = Math.min(first, second) < GPU_TILE / 4;
    const element = channels > 1 ? 'vec2<f32>' : type === 'F32' ? 'f32' : 'i32';
    const tiles = Math.ceil(first / GPU_TILE) * Math.ceil(second / GPU_TILE);
    return {
      calls: [
        {
          entry: 'move_tile',
          isWorkgroup: true,
          width: isThin ? 0 : tiles,
          height: swap.input.length / (first * second),
        },
        {
          entry: 'gather_four',
          width: isThin ? Math.ceil(second / 4) : 0,
          height: swap.input.length / second,
        },
      ],
      threads: GPU_TILE ** 2 / 4,
      constants: { TILE: GPU_TILE },
      arguments: sizes,
      // naga takes an array of an alias for another type, so this one is spelt out.
      source: `${tilesWgsl}
fn four(a: ${element}, b: ${element}, c: ${element}, d: ${element}) -> array<${element}, 4> { return array(a, b, c, d); }`,
    };
  },
});
