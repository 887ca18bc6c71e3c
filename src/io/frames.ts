import { VxError } from '../base/error.js';
import { checkSize, damaged, type Raster } from './raster.js';

/** A picture that a browser has decoded. */
export type Frame =
  | ImageData
  | ImageBitmap
  | VideoFrame
  | HTMLVideoElement
  | HTMLImageElement
  | HTMLCanvasElement
  | OffscreenCanvas;

const FRAME_TAGS = /^(ImageData|ImageBitmap|VideoFrame|HTML(Video|Image|Canvas)Element|OffscreenCanvas)$/;

/** By its tag, since the class may be missing here or belong to another window. */
export const isFrame = (source: unknown): source is Frame =>
  FRAME_TAGS.test(Object.prototype.toString.call(source).slice(8, -1));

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
  const bitmap = await createImageBitmap(frame, { premultiplyAlpha: 'none', colorSpaceConversion: 'none' });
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
