// Shows an image on a canvas: straight from its buffer on the GPU, or else through a 2-D context.

import source from '../../shaders/draw.wgsl';
import { warn } from '../base/announce.js';
import { show } from '../base/checks.js';
import { VxError } from '../base/error.js';
import { whenOnGpu } from '../data/gpu-access.js';
import type { Image } from '../data/image.js';
import { ELEMENTS } from '../shape/element.js';
import { hasAlpha } from '../shape/format.js';
import type { Outcome } from '../targets/gpu/errors.js';
import type { GpuRuntime } from '../targets/gpu/runtime.js';
import { assertShowable, toPixels, toRaster } from './convert.js';

type Canvas = HTMLCanvasElement | OffscreenCanvas;

const CANVAS_FORMAT = 'rgba8unorm';

interface Painter {
  readonly pipeline: GPURenderPipeline;
  /** The uniform buffer that says how the pixels lie. */
  readonly layout: GPUBuffer;
}

const painters = new WeakMap<GpuRuntime, Promise<Painter>>();

function painterOf(gpu: GpuRuntime): Promise<Painter> {
  const { device, errors } = gpu;
  const create = async (): Promise<Painter> => {
    const module = device.createShaderModule({ code: source });
    return {
      layout: device.createBuffer({ size: 32, usage: GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST }),
      pipeline: await device.createRenderPipelineAsync({
        layout: 'auto',
        vertex: { module },
        fragment: { module, targets: [{ format: CANVAS_FORMAT }] },
      }),
    };
  };
  const painter = painters.get(gpu) ?? errors.guard(create);
  painters.set(gpu, painter);
  return painter;
}

/**
 * For each canvas whose last frame was drawn without an error, the device and the kind of image that it is configured
 * for.
 */
const setUps = new WeakMap<Canvas, { readonly gpu: GpuRuntime; readonly summary: string }>();

function fitTo(canvas: Canvas, { width, height }: Image): void {
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
}

/** The first frame on a canvas waits for the device's answer. Later ones do not, and a failure is logged. */
async function drawOnGpu(
  image: Image,
  canvas: Canvas,
  surface: GPUCanvasContext,
  gpu: GpuRuntime,
): Promise<void> {
  const { device, errors, memory } = gpu;
  const { context, summary, format } = image;
  const draw = async (): Promise<{ outcome: Outcome }> => {
    const { pipeline, layout } = await painterOf(gpu);
    image.assertAlive();
    if (errors.loss) throw errors.loss;
    const { storage, offset, stride, channels, type } = image.plane;
    const encode = (encoder: GPUCommandEncoder): void => {
      fitTo(canvas, image);
      const alphaMode = hasAlpha(format) ? 'premultiplied' : 'opaque';
      const configured = surface.getConfiguration?.();
      if (configured?.device !== device || configured.alphaMode !== alphaMode)
        surface.configure({ device, format: CANVAS_FORMAT, alphaMode });
      const numbers = Uint32Array.of(offset, stride, channels, ELEMENTS[type].bits, Number(hasAlpha(format)));
      device.queue.writeBuffer(layout, 0, numbers);
      const view = surface.getCurrentTexture().createView();
      const pass = encoder.beginRenderPass({
        colorAttachments: [{ view, loadOp: 'clear', storeOp: 'store' }],
      });
      const buffers = [memory.bufferOf(storage.block), layout];
      const entries = buffers.map((buffer, binding) => ({ binding, resource: { buffer } }));
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
      pass.draw(3);
      pass.end();
    };
    return { outcome: memory.enqueue({ reads: [storage.block], writes: [], encode }) };
  };
  const { outcome } = await whenOnGpu(image, false, draw);
  const known = setUps.get(canvas);
  if (known?.gpu === gpu && known.summary === summary) {
    void outcome.then((failure) => {
      if (!failure || context.isFreed) return;
      setUps.delete(canvas);
      warn([context], `Drawing a frame failed: ${failure.message}`);
    });
    return;
  }
  const failure = await outcome;
  if (failure) throw failure;
  setUps.set(canvas, { gpu, summary });
}

/** Shows `image` on a canvas, which gets its size. Only RGBA and RGBA16 are not opaque. With a GPU, and a canvas that is not 2-D already, nothing is read back. */
export async function drawImage(image: Image, canvas: Canvas): Promise<void> {
  if (image?.kind !== 'image' || typeof canvas?.getContext !== 'function') {
    throw new VxError(
      'VX_ERROR_INVALID_TYPE',
      `drawImage takes an image and a canvas, not ${show(image)} and ${show(canvas)}.`,
    );
  }
  assertShowable(image.format);
  const { gpu } = image.context.scope;
  const surface = gpu && (canvas.getContext('webgpu') as GPUCanvasContext | null);
  if (gpu && surface) return drawOnGpu(image, canvas, surface, gpu);
  const pixels = new Uint8ClampedArray(toPixels(await toRaster(image), 'RGBX'));
  if (!hasAlpha(image.format)) for (let alpha = 3; alpha < pixels.length; alpha += 4) pixels[alpha] = 255;
  const flat = (canvas as OffscreenCanvas).getContext('2d');
  if (!flat)
    throw new VxError(
      'VX_ERROR_NOT_COMPATIBLE',
      'The canvas has another kind of context already. Use a new one.',
    );
  fitTo(canvas, image);
  flat.putImageData(new ImageData(pixels, image.width, image.height), 0, 0);
}
