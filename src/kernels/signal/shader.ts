// What the shaders of the signal kernels share.
import common from '../../../shaders/signal.wgsl';
import { isComplex, type TensorType } from '../../data/tensor.js';
import type { GpuCall } from '../../nodes/definition.js';
import { type Dims, fourDims } from './shapes.js';

/** As in `flat_index` of the shader. */
const ROW = 2 ** 16;

/** The invocations for `count` items, which may be more than one row of workgroups can hold. */
export const spread = (count: number): Pick<GpuCall, 'width' | 'height'> =>
  count <= 32 * ROW ? { width: count } : { width: ROW, height: Math.ceil(count / ROW) };

/** The WGSL that signal kernels share, for numbers of `type`, with each of `shapes` as a constant vector. */
export const sharedSource = (type: TensorType, shapes: Record<string, Dims> = {}): string =>
  [
    common,
    `alias Number = ${isComplex(type) ? 'vec2<f32>' : 'f32'};`,
    `fn times(a: Number, b: Number) -> Number { return ${isComplex(type) ? 'complex_times(a, b)' : 'a * b'}; }`,
    `fn to_complex(a: Number) -> vec2<f32> { return ${isComplex(type) ? 'a' : 'vec2(a, 0.0)'}; }`,
    `fn to_number(a: vec2<f32>) -> Number { return ${isComplex(type) ? 'a' : 'a.x'}; }`,
    ...Object.entries(shapes).map(([name, dims]) => `const ${name} = vec4<i32>(${fourDims(dims)});`),
  ].join('\n');
