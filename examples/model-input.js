// Prepares a photograph for a model: letterboxed to 224×224, normalised as for ImageNet, and channels first.
//   node examples/model-input.js [photo] [model.onnx]
// It writes what the model will see. With a model that gives a mask of [1, 1, H, W] from 0 to 1, it runs that under
// onnxruntime-web (npm install onnxruntime-web), and maps the mask back onto the photograph.
import { mkdir, readFile } from 'node:fs/promises';
import { createContext, fromTensor, toTensor } from 'vxgraph';
import { readImage, writeImage } from 'vxgraph/io';
import { sample } from './sample.js';

const [path = sample('photos/coffee.png'), modelPath] = process.argv.slice(2);
const IMAGENET = { mean: [0.485, 0.456, 0.406], std: [0.229, 0.224, 0.225] };

const context = await createContext();

// A canvas's RGBA and a video's NV12 would do as well. Nothing of the photograph's size is stored on the way.
const prepare = context.compile((graph, { photo }) => ({
  tensor: toTensor(graph, {
    input: photo,
    width: 224,
    height: 224,
    fit: 'contain',
    background: 114,
    antialias: true,
    ...IMAGENET,
  }),
}));

const photo = await readImage(context, path, { format: 'RGBA' });
const { tensor } = await prepare({ photo });
// A tensor's first dimension varies fastest, and a model's last.
const shape = [1, ...tensor.dims.toReversed()];

await mkdir('out', { recursive: true });
const seen = await context.run(fromTensor, { input: tensor, ...IMAGENET });
await writeImage(seen.output, 'out/model-input.png');
console.log(`Wrote out/model-input.png, from a tensor of [${shape.join(', ')}].`);

if (modelPath) {
  const ort = await import('onnxruntime-web');
  const session = await ort.InferenceSession.create(await readFile(modelPath));
  const results = await session.run({
    [session.inputNames[0]]: new ort.Tensor('float32', await tensor.read(), shape),
  });
  const { dims, data } = results[session.outputNames[0]];
  const { width, height } = photo;
  // 'contain' cuts the bars off again.
  const mask = await context.run(fromTensor, {
    input: { dims: dims.toReversed(), data },
    width,
    height,
    fit: 'contain',
  });
  await writeImage(mask.output, 'out/model-mask.png');
  console.log(`Wrote out/model-mask.png, of ${width}×${height}.`);
  await session.release();
}
context.release();
