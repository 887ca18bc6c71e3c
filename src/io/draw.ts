// Shows an image on a canvas: straight from its buffer on the GPU, or else through a 2-D context.

import source from '../../shaders/draw.wgsl';
import { show } from '../base/checks.js';
import { VxError } from '../base/error.js';
import type { Image } from '../data/image.js';
import { ELEMENTS } from '../shape/element.js';
import { hasAlpha } from '../shape/format.js';
import type { GpuRuntime } from '../targets/gpu/runtime.js';
import { assertShowable, toPixels, toRaster } from './convert.js';

type Canvas = HTMLCanvasElement | OffscreenCanvas;

const CANVAS_FORMAT = 'rgba8unorm';
const painters = new WeakMap<GPUDevice, { pipeline: GPURenderPipeline; layout: GPUBuffer }>();

function painterOf(device: GPUDevice): { pipeline: GPURenderPipeline; layout: GPUBuffer } {
  let painter = painters.get(device);
  if (!painter) {
    const module = device.createShaderModule({ code: source });
    painter = {
      pipeline: device.createRenderPipeline({
        layout: 'auto',
        vertex: { module },
        fragment: { module, targets: [{ format: CANVAS_FORMAT }] },
      }),
      layout: device.createBuffer({ size: 32, usage: GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST }),
    };
    painters.set(device, painter);
  }
  return painter;
}

function fitTo(canvas: Canvas, { width, height }: Image): void {
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
}

async function drawOnGpu(
  image: Image,
  canvas: Canvas,
  surface: GPUCanvasContext,
  gpu: GpuRuntime,
): Promise<void> {
  const { device } = gpu;
  const [{ buffer, offset, stride }] = await image.gpuPlanes();
  const { channels, type } = image.plane;
  await gpu.guard(() => {
    const { pipeline, layout } = painterOf(device);
    fitTo(canvas, image);
    const alphaMode = hasAlpha(image.format) ? 'premultiplied' : 'opaque';
    const configured = surface.getConfiguration?.();
    if (configured?.device !== device || configured.alphaMode !== alphaMode)
      surface.configure({ device, format: CANVAS_FORMAT, alphaMode });
    device.queue.writeBuffer(
      layout,
      0,
      Uint32Array.of(offset, stride, channels, ELEMENTS[type].bits, Number(hasAlpha(image.format))),
    );
    const encoder = device.createCommandEncoder();
    const pass = encoder.beginRenderPass({
      colorAttachments: [
        { view: surface.getCurrentTexture().createView(), loadOp: 'clear', storeOp: 'store' },
      ],
    });
    const entries = [buffer, layout].map((each, binding) => ({ binding, resource: { buffer: each } }));
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
    pass.draw(3);
    pass.end();
    device.queue.submit([encoder.finish()]);
  });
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
