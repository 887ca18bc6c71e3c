import * as vx from 'vxgraph';
import { readImage } from 'vxgraph/io';
import { isExactly } from './exactly.js';

using context = await vx.createContext();
const graph = context.createGraph();
const grey = await readImage(context, 'a.png', { format: 'U8' });
const unknown = await readImage(context, 'a.png');
const colour = context.createImage({ width: 1, height: 1, format: 'RGB' });
const wide = vx.sobel3x3(graph, { input: unknown }).gradientX;

isExactly<vx.Image<'U8'>>()(grey);
isExactly<vx.Image<'S16'>>()(wide);
isExactly<Uint8ClampedArray<ArrayBuffer>>()(await colour.read(new Uint8ClampedArray(3)));
await unknown.read(new Uint8ClampedArray(3));
await context.createTensor({ type: 'U8', dims: [4] }).read(new Uint8ClampedArray(4));
// @ts-expect-error Clamped bytes cannot hold S16.
await wide.read(new Uint8ClampedArray(2));
for (const object of [grey, wide, context.createTensor({ type: 'F32', dims: [4] })]) await object.read();
isExactly<vx.Image<'U8'>>()(vx.median3x3(graph, { input: grey }).output);
isExactly<vx.Image<'S16'>>()(vx.add(graph, { a: grey, b: wide, output: { format: 'S16' } }).output);
isExactly<vx.Scalar<'S16'>>()(vx.minMaxLoc(graph, { input: wide }).maxValue);
isExactly<Int16Array>()(await (await context.run(vx.absDiff, { a: wide, b: wide })).output.read());
vx.threshold(graph, { input: grey, threshold: { lower: 1, upper: 2 } });
vx.convolve(graph, { input: grey, convolution: context.createConvolution({ columns: 3, rows: 3 }) });
vx.threshold(graph, { input: grey, threshold: context.createThreshold({ value: 1 }) });
vx.minMaxLoc(graph, { input: grey }).onComplete((node) =>
  node.maxValue.value < 10 ? 'abandon' : 'continue',
);
graph.on('completed', (_, { milliseconds }) => milliseconds.toFixed());

const deep = await readImage(context, 'a.png', { format: 'RGBA16' });
isExactly<Uint16Array>()(await deep.read());
isExactly<vx.Image<'U8'>>()(vx.colorConvert(graph, { input: colour }).output);
isExactly<vx.Image<'U16'>>()(vx.colorConvert(graph, { input: deep }).output);
isExactly<vx.Image<'RGBF32'>>()(vx.colorConvert(graph, { input: deep, output: { format: 'RGBF32' } }).output);
isExactly<vx.Image<'RGBA'>>()(vx.convertDepth(graph, { input: deep }).output);
isExactly<vx.Image<'U16'>>()(vx.channelExtract(graph, { input: deep, channel: 'a' }).output);
isExactly<vx.Image<'RGBA16'>>()(vx.add(graph, { a: deep, b: deep }).output);
isExactly<vx.Image<'U8' | 'S16'>>()(vx.add(graph, { a: grey, b: grey }).output);
isExactly<vx.Image<'RGBF32'>>()(vx.sobel3x3(graph, { input: colour }).gradientX);
isExactly<vx.Image<'RGB'>>()(vx.bilateralFilter(graph, { input: colour }).output);
isExactly<vx.Tensor<'U8'>>()(
  vx.bilateralFilter(graph, { input: context.createTensor({ type: 'U8', dims: [4, 4] }) }).output,
);

const waves = context.createTensor({ type: 'C32', dims: [4] });
const doubles = context.createTensor({ type: 'F64', dims: [4] });
isExactly<vx.Tensor<'U8'>>()(vx.tensorAdd(graph, { a: grey, b: grey }).output);
isExactly<vx.Tensor<'F32'>>()(vx.tensorDivide(graph, { a: grey, b: grey }).output);
isExactly<vx.Tensor<'C64'>>()(vx.tensorMultiply(graph, { a: doubles, b: waves }).output);
isExactly<vx.Tensor<'F32'>>()(vx.tensorMagnitude(graph, { input: waves }).output);
isExactly<vx.Tensor<'B8'>>()(vx.tensorCast(graph, { input: waves, output: { type: 'B8' } }).output);

// @ts-expect-error RGB is not grey
vx.equalizeHist(graph, { input: colour });
// @ts-expect-error the two formats differ
vx.absDiff(graph, { a: grey, b: wide });
// @ts-expect-error b is missing
vx.and(graph, { a: grey });
// @ts-expect-error there is no such parameter
vx.not(graph, { input: grey, extra: 1 });
// @ts-expect-error there is no such policy
vx.add(graph, { a: grey, b: grey, overflow: 'clip' });
// @ts-expect-error box3x3 writes no S16
vx.box3x3(graph, { input: grey, output: wide });
// @ts-expect-error there is no such event
graph.on('finished', () => {});

const blurred = vx.box3x3(graph, { input: grey });
isExactly<vx.Image<'U8'>>()(graph.keep(vx.not(graph, { input: blurred })));
isExactly<vx.Scalar<'U8'>>()(vx.minMaxLoc(graph, { input: blurred }).maxValue);
isExactly<vx.Context>()(grey.context);
isExactly<vx.Graph>()(blurred.graph);
// @ts-expect-error a node with two outputs stands for neither
graph.keep(vx.sobel3x3(graph, { input: grey }));
// @ts-expect-error the node's output is not S16
vx.magnitude(graph, { gradientX: blurred, gradientY: wide });

const invert = context.compile((graph, { photo }: { photo: vx.Image<'U8'> }) => ({
  inverse: vx.not(graph, { input: photo }),
  mean: vx.meanStdDev(graph, { input: photo }).mean,
}));
using result = await invert({ photo: grey });
using _once = await context.run(vx.not, { input: grey });
isExactly<vx.Image<'U8'>>()(result.inverse);
isExactly<vx.Scalar<'F32'>>()(result.mean);
// @ts-expect-error the function takes a grey image
await invert({ photo: colour });
