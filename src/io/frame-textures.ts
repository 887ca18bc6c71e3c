// Takes a browser's video frame, bitmap or canvas to an image on the GPU through a texture, with no readback.
import source from '../../shaders/unpack-frame.wgsl';
import type { Context } from '../context/context.js';
import type { Image } from '../data/image.js';
import type { Format } from '../shape/format.js';
import { type Size, sameSize } from '../shape/rectangle.js';
import type { Outcome } from '../targets/gpu/errors.js';
import type { GpuRuntime } from '../targets/gpu/runtime.js';
import { type Frame, tagOf } from './frames.js';

const FORMATS: readonly Format[] = ['RGBA', 'RGBX', 'RGB', 'U8'];
/** How many textures a device keeps for later frames. */
const MOST_IDLE_TEXTURES = 4;
/** That of the shader. */
const WORKGROUP = { width: 16, height: 4 };

/** The size of a source that a texture can take. It is 0×0 if the source is closed or has no frame yet. */
function sizeOf(frame: Frame): Size | undefined {
  const tag = tagOf(frame);
  if (tag === 'ImageData' || tag === 'HTMLImageElement') return undefined;
  if ('videoWidth' in frame) return { width: frame.videoWidth, height: frame.videoHeight };
  if ('displayWidth' in frame) return { width: frame.displayWidth, height: frame.displayHeight };
  return { width: frame.width, height: frame.height };
}

/** The pipeline and the textures of one context. */
class FrameUploader {
  readonly #idle: GPUTexture[] = [];
  #unpacker: Promise<{ pipeline: GPUComputePipeline; layout: GPUBuffer }> | undefined;

  constructor(readonly gpu: GpuRuntime) {}

  /** Gives false, and leaves `image` alone, if the browser refuses `frame` as the source of a texture. */
  async upload(frame: Frame, image: Image): Promise<boolean> {
    // The pixels are taken before the first wait, so the caller may close the frame or draw the next one.
    const isVideo = tagOf(frame).includes('Video');
    const copied = isVideo ? await this.#throughBitmap(frame, image) : this.#toTexture(frame, image);
    if (!copied) return false;
    try {
      await image.inTurn(true, async (asOwner) => {
        asOwner(() => image.assertWritable());
        await this.#unpack(copied.texture, copied.outcome, image);
      });
      this.#idle.push(copied.texture);
      if (this.#idle.length > MOST_IDLE_TEXTURES) this.#idle.shift()?.destroy();
      return true;
    } catch (error) {
      copied.texture.destroy();
      throw error;
    }
  }

  close(): void {
    for (const texture of this.#idle.splice(0)) texture.destroy();
  }

  #toTexture(frame: Frame, { width, height }: Size): { texture: GPUTexture; outcome: Outcome } | undefined {
    const { device, errors } = this.gpu;
    const { TEXTURE_BINDING, COPY_DST, RENDER_ATTACHMENT } = GPUTextureUsage;
    const size = { width, height };
    const index = this.#idle.findIndex((idle) => sameSize(idle, size));
    let [texture]: (GPUTexture | undefined)[] = index < 0 ? [] : this.#idle.splice(index, 1);
    let isCopied = false;
    const outcome = errors.check(() => {
      const usage = TEXTURE_BINDING | COPY_DST | RENDER_ATTACHMENT;
      texture ??= device.createTexture({ size, format: 'rgba8unorm', usage });
      device.queue.copyExternalImageToTexture(
        { source: frame },
        { texture, premultipliedAlpha: false },
        size,
      );
      isCopied = true;
    });
    if (!texture) return undefined;
    if (!isCopied) this.#idle.push(texture);
    return isCopied ? { texture, outcome } : undefined;
  }

  /** A direct copy would convert a video's colours to sRGB, which the CPU's path does not, and Firefox has none. */
  async #throughBitmap(
    frame: Frame,
    size: Size,
  ): Promise<{ texture: GPUTexture; outcome: Outcome } | undefined> {
    const bitmap = await createImageBitmap(frame, { colorSpaceConversion: 'none' }).catch(() => undefined);
    try {
      return bitmap && sameSize(bitmap, size) ? this.#toTexture(bitmap, size) : undefined;
    } finally {
      bitmap?.close();
    }
  }

  async #unpack(texture: GPUTexture, copy: Outcome, image: Image): Promise<void> {
    const { device, errors, memory } = this.gpu;
    const { storage, stride, channels, height } = image.plane;
    this.#unpacker ??= errors.guard(async () => ({
      layout: device.createBuffer({ size: 16, usage: GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST }),
      pipeline: await device.createComputePipelineAsync({
        layout: 'auto',
        compute: { module: device.createShaderModule({ code: source }) },
      }),
    }));
    const [{ pipeline, layout }] = await Promise.all([this.#unpacker, memory.allocate([storage.block])]);
    image.assertAlive();
    if (errors.loss) throw errors.loss;
    const encode = (encoder: GPUCommandEncoder): void => {
      const resources = [
        { buffer: memory.bufferOf(storage.block) },
        { buffer: layout },
        texture.createView(),
      ];
      const entries = resources.map((resource, binding) => ({ binding, resource }));
      device.queue.writeBuffer(layout, 0, Uint32Array.of(stride / 4, channels));
      const pass = encoder.beginComputePass();
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
      pass.dispatchWorkgroups(Math.ceil(stride / 4 / WORKGROUP.width), Math.ceil(height / WORKGROUP.height));
      pass.end();
    };
    // A failure is reported by whatever reads the image. The texture may be invalid then, and is not used again.
    void memory.enqueue({ reads: [], writes: [storage.block], after: [copy], encode }).then((failure) => {
      if (failure) this.close();
    });
  }
}

const uploaders = new WeakMap<GpuRuntime, FrameUploader>();

function uploaderOf(context: Context, gpu: GpuRuntime): FrameUploader {
  const known = uploaders.get(gpu);
  if (known) return known;
  const uploader = new FrameUploader(gpu);
  uploaders.set(gpu, uploader);
  context.cleanUps.add(() => uploader.close());
  return uploader;
}

/** The size of `frame`, if the context's device can take it as a texture for an image of `format`. */
export function textureSizeOf({ scope: { gpu } }: Context, frame: Frame, format: Format): Size | undefined {
  const size = gpu && !gpu.errors.loss && FORMATS.includes(format) ? sizeOf(frame) : undefined;
  if (!gpu || !size) return undefined;
  const { maxTextureDimension2D, maxStorageBufferBindingSize } = gpu.device.limits;
  const { width, height } = size;
  // A row is padded by less than 32 pixels.
  const fits =
    Math.max(width, height) <= maxTextureDimension2D &&
    4 * (width + 32) * height <= maxStorageBufferBindingSize;
  return fits && width > 0 && height > 0 ? size : undefined;
}

/** Writes `frame` to `image` on the GPU, if that is where the image is used. Gives false if it is left to the CPU. */
export function uploadFrame(image: Image, frame: Frame): Promise<boolean> | false {
  const { context } = image;
  const { gpu, target } = context.scope;
  image.assertVisible();
  const size = textureSizeOf(context, frame, image.format);
  if (!gpu || !size || !sameSize(size, image) || image.view || image.outerMemory) return false;
  const { block } = image.plane.storage;
  const isUsedOnGpu = target === 'gpu' || gpu.memory.isConsumed(block);
  return isUsedOnGpu && block.mappings === 0 && uploaderOf(context, gpu).upload(frame, image);
}
