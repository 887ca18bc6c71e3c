// Encodes a scene or a bitmap as a PNG.
import { isNode } from '../../base/platform.js';
import { encodeWithSharp, loadSharp } from '../../io/sharp.js';
import type { Scene } from '../render/index.js';
import type { Bitmap } from '../shapes.js';
import { paint, toCanvas } from './canvas.js';
import { toSvg } from './svg.js';

const encodeCanvas = async (canvas: OffscreenCanvas): Promise<Uint8Array> =>
  new Uint8Array(await (await canvas.convertToBlob()).arrayBuffer());

export async function toDataUrl(bitmap: Bitmap): Promise<string> {
  const raster = { ...bitmap, channels: 4, data: new Uint8Array(bitmap.data.buffer) };
  const bytes = await (isNode ? encodeWithSharp(raster, 'png', undefined) : encodeCanvas(toCanvas(bitmap)));
  let letters = '';
  for (let start = 0; start < bytes.length; start += 8192)
    letters += String.fromCharCode(...bytes.subarray(start, start + 8192));
  return `data:image/png;base64,${btoa(letters)}`;
}

export async function toPng(scene: Scene, scale: number): Promise<Uint8Array> {
  if (!isNode) {
    const canvas = new OffscreenCanvas(1, 1);
    paint(scene, canvas, scale);
    return encodeCanvas(canvas);
  }
  const sharp = await loadSharp();
  const svg = Buffer.from(await toSvg(scene, toDataUrl));
  // The SVG is our own, so the guard against long attributes would only refuse large images.
  return sharp(svg, { density: 72 * scale, unlimited: true })
    .removeAlpha()
    .png()
    .toBuffer();
}
