// Camera → toTensor → ONNX Runtime's WebGPU provider → fromTensor → blend → canvas, on one device.
// No pixel and no tensor comes back to the CPU. index.html shows it; see there for how to serve it.
import * as ort from 'onnxruntime-web/webgpu';
import { blend, createContext, fromTensor, toTensor } from 'vxgraph';
import { drawImage, updateImage } from 'vxgraph/io';

const IMAGENET = { mean: [0.485, 0.456, 0.406], std: [0.229, 0.224, 0.225] };
const HIGHLIGHT = [255, 0, 255, 255];

/**
 * `model` takes [1, 3, side, side], normalised as for ImageNet, and gives a mask of [1, 1, side, side] from 0 to 1.
 * The result's `show(frame)` draws a frame of `width` × `height` on `canvas`, with what the model finds in magenta.
 */
export async function createHighlighter({ model, side = 224, width, height, canvas }) {
  const session = await ort.InferenceSession.create(model, { executionProviders: ['webgpu'] });
  // ONNX Runtime has made a device, and vxgraph runs on that one.
  const context = await createContext({ target: 'gpu', device: await ort.env.webgpu.device });
  const frame = context.createImage({ width, height, format: 'RGBX' });
  const scores = context.createTensor({ type: 'F32', dims: [side, side, 1] });

  const before = context.createGraph();
  const tensor = before.keep(toTensor(before, { input: frame, width: side, height: side, ...IMAGENET }));
  await before.verify();

  const after = context.createGraph();
  const mask = fromTensor(after, { input: scores, width, height });
  const colour = context.createUniformImage({ width, height, format: 'RGBX', value: HIGHLIGHT });
  const shown = after.keep(blend(after, { a: colour, b: frame, weight: mask }));

  // The model reads and writes the tensors' own buffers. A tensor's first dimension varies fastest, and a model's last.
  const forModel = async (each, options) =>
    ort.Tensor.fromGpuBuffer(await each.gpuBuffer(options), {
      dataType: 'float32',
      dims: [1, ...each.dims.toReversed()],
    });

  return {
    context,
    async show(source) {
      await updateImage(frame, source);
      await before.process();
      await session.run(
        { [session.inputNames[0]]: await forModel(tensor) },
        { [session.outputNames[0]]: await forModel(scores, { write: true }) },
      );
      await after.process();
      await drawImage(shown, canvas);
    },
    async release() {
      context.release();
      await session.release();
    },
  };
}
