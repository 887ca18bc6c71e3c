// What only a browser can do: its own kinds of image, and its own codecs.
import { VxError } from '../base/error.js';
import { toPixels } from './convert.js';
import { checkSize, damaged, type Raster, unsupported } from './raster.js';

/** An image that a browser has decoded. */
export type Frame =
  | ImageData
  | ImageBitmap
  | VideoFrame
  | HTMLVideoElement
  | HTMLImageElement
  | HTMLCanvasElement
  | OffscreenCanvas;

const FRAME_TAGS = /^(ImageData|ImageBitmap|VideoFrame|HTML(Video|Image|Canvas)Element|OffscreenCanvas)$/;

/** The name of a value's class, which may be missing here or belong to another window. */
export const tagOf = (source: unknown): string => Object.prototype.toString.call(source).slice(8, -1);

export const isFrame = (source: unknown): source is Frame => FRAME_TAGS.test(tagOf(source));

/** They keep the values that the source has. */
const BITMAP_OPTIONS = { premultiplyAlpha: 'none', colorSpaceConversion: 'none' } as const;

let webGl: WebGL2RenderingContext | null | undefined;

/** WebGL gives translucent pixels as they are, where a 2-D canvas would round their colours. */
function readExactly(bitmap: ImageBitmap): Uint8Array | undefined {
  if (webGl === undefined || webGl?.isContextLost()) webGl = new OffscreenCanvas(1, 1).getContext('webgl2');
  const gl = webGl;
  const { width, height } = bitmap;
  if (!gl || Math.max(width, height) > gl.getParameter(gl.MAX_TEXTURE_SIZE)) return undefined;
  const [texture, framebuffer] = [gl.createTexture(), gl.createFramebuffer()];
  const data = new Uint8Array(width * height * 4);
  gl.bindTexture(gl.TEXTURE_2D, texture);
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA8, gl.RGBA, gl.UNSIGNED_BYTE, bitmap);
  gl.bindFramebuffer(gl.FRAMEBUFFER, framebuffer);
  gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, texture, 0);
  gl.readPixels(0, 0, width, height, gl.RGBA, gl.UNSIGNED_BYTE, data);
  gl.deleteFramebuffer(framebuffer);
  gl.deleteTexture(texture);
  return gl.getError() === gl.NO_ERROR ? data : undefined;
}

function readThroughCanvas(bitmap: ImageBitmap): Uint8Array {
  const { width, height } = bitmap;
  const flat = new OffscreenCanvas(width, height).getContext('2d', { willReadFrequently: true });
  if (!flat) throw new VxError('VX_ERROR_NO_RESOURCES', `The browser has no canvas of ${width}×${height}.`);
  flat.drawImage(bitmap, 0, 0);
  return new Uint8Array(flat.getImageData(0, 0, width, height).data.buffer);
}

export async function readFrame(frame: Frame | Blob): Promise<Raster> {
  if ('data' in frame && frame.data instanceof Uint8ClampedArray) {
    const { buffer, byteOffset, length } = frame.data;
    return {
      width: frame.width,
      height: frame.height,
      channels: 4,
      data: new Uint8Array(buffer, byteOffset, length),
    };
  }
  const bitmap = await createImageBitmap(frame, BITMAP_OPTIONS);
  try {
    const { width, height } = bitmap;
    checkSize(width, height);
    return { width, height, channels: 4, data: readExactly(bitmap) ?? readThroughCanvas(bitmap) };
  } finally {
    bitmap.close();
  }
}

export const decodeInBrowser = (bytes: Uint8Array, type: string): Promise<Raster> =>
  readFrame(new Blob([bytes.slice()])).catch((error) => {
    throw error instanceof VxError ? error : damaged(type.toUpperCase(), 'the browser could not decode it');
  });

/** The longest side of a WebP. A browser would crop an image to it. */
const WEBP_SIDE = 16_383;

/** A JPEG leaves out the fourth channel. A WebP with no `quality` is lossless. */
export async function encodeInBrowser(
  raster: Raster,
  type: 'jpeg' | 'webp',
  quality = 100,
): Promise<Uint8Array> {
  const { width, height } = raster;
  if (type === 'webp' && Math.max(width, height) > WEBP_SIDE)
    throw new VxError('VX_ERROR_INVALID_DIMENSION', `It is too large: a side may be ${WEBP_SIDE} at most.`);
  const pixels = new Uint8ClampedArray(toPixels(raster, 'RGBA'));
  if (type === 'jpeg') for (let alpha = 3; alpha < pixels.length; alpha += 4) pixels[alpha] = 255;
  const canvas = new OffscreenCanvas(width, height);
  // A 2-D context would round the colours of translucent pixels.
  canvas
    .getContext('bitmaprenderer')
    ?.transferFromImageBitmap(await createImageBitmap(new ImageData(pixels, width, height), BITMAP_OPTIONS));
  const blob = await canvas.convertToBlob({ type: `image/${type}`, quality: quality / 100 });
  if (blob.type !== `image/${type}`)
    throw unsupported(`It needs an encoder for ${type.toUpperCase()} in this browser`, 'Use PNG or JPEG.');
  return new Uint8Array(await blob.arrayBuffer());
}
