import * as vx from 'vxgraph';
import { isExactly } from './exactly.js';

using context = await vx.createContext();
const graph = context.createGraph();
const tensor = <T extends vx.TensorType>(type: T) => context.createTensor({ type, dims: [4] });
const [bytes, floats, doubles, complex] = [tensor('U8'), tensor('F32'), tensor('F64'), tensor('C64')];
const grey = context.createImage({ width: 1, height: 1, format: 'U8' });
const places = { rows: 4, columns: 4, rowIndices: [], columnIndices: [] };
const sparse = context.createSparse({ ...places, values: doubles });

isExactly<vx.Tensor<'C32'>>()(vx.fft(graph, { input: floats }).output);
isExactly<vx.Tensor<'C32'>>()(vx.fft2R2C(graph, { input: grey }).output);
isExactly<vx.Tensor<'C64'>>()(vx.ifft3(graph, { input: doubles }).output);
isExactly<vx.Tensor<'F64'>>()(vx.fftC2R(graph, { input: complex }).output);
isExactly<vx.Tensor<'C32' | 'C64'>>()(vx.fft(graph, { input: floats as vx.Tensor }).output);
isExactly<vx.Tensor<'U32'>>()(vx.accum(graph, { input: bytes }).output);
isExactly<vx.Tensor<'S32'>>()(vx.accum(graph, { input: tensor('S16') }).output);
isExactly<BigInt64Array>()(await (await context.run(vx.accum, { input: tensor('S64') })).output.read());
isExactly<vx.Tensor<'U8'>>()(vx.convolve2(graph, { input: bytes, filter: floats }).output);
isExactly<vx.Tensor<'F32'>>()(vx.iir(graph, { input: floats, b: [1], a: [1, 0.5] }).output);
isExactly<vx.Tensor<'C64'>>()(vx.approx1(graph, { input: complex, positions0: doubles }).output);
isExactly<vx.Sparse<'F64'>>()(sparse);
isExactly<vx.Sparse<'F32'>>()(context.createSparse({ ...places, values: [] }));
isExactly<vx.Sparse<'F64'>>()(context.createSparse({ ...places, values: new Float64Array() }));
isExactly<vx.Sparse<'C64'>>()(context.createSparse({ ...places, type: 'C64', values: [] }));
isExactly<vx.Sparse<'F32'>>()(vx.denseToSparse(graph, { input: floats }).output);
isExactly<vx.Tensor<'F64'>>()(vx.sparseMultiply(graph, { a: sparse, b: doubles }).output);

// @ts-expect-error the filter has another precision
vx.convolve1(graph, { input: floats, filter: doubles });
// @ts-expect-error a real signal takes no complex filter
vx.fir(graph, { input: doubles, b: complex });
// @ts-expect-error positions are real
vx.approx1(graph, { input: complex, positions0: complex });
// @ts-expect-error the input must be real
vx.fftR2C(graph, { input: complex });
// @ts-expect-error the input must be complex
vx.fftC2R(graph, { input: floats });
// @ts-expect-error the spectrum of F32 is C32
vx.fft(graph, { input: floats, output: complex });
// @ts-expect-error sums of U8 are U32
vx.accum(graph, { input: bytes, output: bytes });
// @ts-expect-error the two types differ
vx.sparseMultiply(graph, { a: sparse, b: floats });
// @ts-expect-error a dense tensor is not sparse
vx.sparseToDense(graph, { input: floats });
// @ts-expect-error indices are integers
context.createSparse({ ...places, values: [], rowIndices: floats });
// @ts-expect-error it has one domain only
vx.fftConvolve1(graph, { input: floats, filter: floats, domain: 'spatial' });
