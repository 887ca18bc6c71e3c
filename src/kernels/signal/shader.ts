// What the shaders of the signal kernels share.
import common from '../../../shaders/signal.wgsl';
import { isComplex, type TensorType } from '../../data/tensor.js';
import { type Dims, fourDims } from './shapes.js';

/** The WGSL that signal kernels share, for numbers of `type`. */
export const sharedSource = (type: TensorType): string =>
  [
    common,
    `alias Number = ${isComplex(type) ? 'vec2<f32>' : 'f32'};`,
    `fn times(a: Number, b: Number) -> Number { return ${isComplex(type) ? 'complex_times(a, b)' : 'a * b'}; }`,
    `fn to_complex(a: Number) -> vec2<f32> { return ${isComplex(type) ? 'a' : 'vec2(a, 0.0)'}; }`,
    `fn to_number(a: vec2<f32>) -> Number { return ${isComplex(type) ? 'a' : 'a.x'}; }`,
  ].join('\n');

/** Each of `shapes` as an argument that is a vector of four. */
export const shapeArguments = (shapes: Record<string, Dims>): Record<string, number[]> =>
  Object.fromEntries(Object.entries(shapes).map(([name, dims]) => [name, fourDims(dims)]));

/** The calls of a shader whose `main` returns each element of the output. */
export const FILL_OUTPUT = [{ entry: 'main', into: 'output' }] as const;
