// The part of gpu-frames.test.ts that runs in the example's page, whose import map it uses.
import * as vx from 'vxgraph';
import * as io from 'vxgraph/io';
import { createHighlighter } from '../../examples/camera-model/highlight.js';
import { countGpu } from '../support/gpu-counts.js';

/** The calls that bring a frame's pixels to the CPU, and those that make devices. */
const calls = { readbacks: 0, devices: 0 };
for (const [{ prototype }, method, name] of [
  [WebGL2RenderingContext, 'readPixels', 'readbacks'],
  [OffscreenCanvasRenderingContext2D, 'getImageData', 'readbacks'],
  [VideoFrame, 'copyTo', 'readbacks'],
  [GPUAdapter, 'requestDevice', 'devices'],
]) {
  const original = prototype[method];
  prototype[method] = function (...args) {
    calls[name]++;
    return original.apply(this, args);
  };
}

const [gpu, cpu] = await Promise.all(['gpu', 'cpu'].map((target) => vx.createContext({ target })));

function watch() {
  const { take, stop } = countGpu(gpu.device);
  Object.assign(calls, { readbacks: 0, devices: 0 });
  const end = () => {
    stop();
    return { ...take(), ...calls };
  };
  return { take, end };
}

async function counting(work) {
  const { end } = watch();
  await work();
  return end();
}

const noise = (length) => Uint8ClampedArray.from({ length }, (_, at) => Math.imul(at + 1, 0x9e3779b1) >>> 24);

function canvasOf(width, height, data) {
  const canvas = Object.assign(document.createElement('canvas'), { width, height });
  canvas.getContext('2d').putImageData(new ImageData(data, width, height), 0, 0);
  return canvas;
}

const opaque = () =>
  canvasOf(
    67,
    9,
    noise(4 * 67 * 9).map((value, at) => (at % 4 === 3 ? 255 : value)),
  );

const SOURCES = {
  canvas: opaque,
  'translucent bitmap': () =>
    createImageBitmap(new ImageData(noise(4 * 67 * 9), 67, 9), { premultiplyAlpha: 'none' }),
  'RGB VideoFrame': () => new VideoFrame(opaque(), { timestamp: 0 }),
  'YUV VideoFrame': () =>
    new VideoFrame(noise(6 * 33 * 5), { format: 'I420', codedWidth: 66, codedHeight: 10, timestamp: 0 }),
  'translucent canvas': () => canvasOf(67, 9, noise(4 * 67 * 9)),
  /** Its primaries are not those of sRGB. */
  async 'frame of the camera'() {
    const srcObject = await navigator.mediaDevices.getUserMedia({ video: true });
    const video = Object.assign(document.createElement('video'), { muted: true, srcObject });
    await video.play();
    await new Promise((resolve) => video.requestVideoFrameCallback(resolve));
    const frame = new VideoFrame(video);
    for (const track of srcObject.getTracks()) track.stop();
    return frame;
  },
};

export async function compareSource(name) {
  const source = await SOURCES[name]();
  const found = [];
  for (const format of [undefined, 'RGBA', 'RGB', 'U8']) {
    let image;
    const { textureUploads, readbacks, downloads } = await counting(async () => {
      image = await io.readImage(gpu, source, { format });
    });
    const [ours, theirs] = [await image.read(), await (await io.readImage(cpu, source, { format })).read()];
    const difference = theirs.reduce((most, value, at) => Math.max(most, Math.abs(value - ours[at])), 0);
    found.push({
      format: image.format,
      difference,
      values: new Set(ours).size,
      textureUploads,
      readbacks,
      downloads,
    });
  }
  return found;
}

export async function fallbacks() {
  const white = canvasOf(2, 1, new Uint8ClampedArray(8).fill(255));
  const wide = gpu.createImage({ width: 4, height: 1, format: 'U8' });
  await io.updateImage(wide.region({ x: 1, y: 0, width: 2, height: 1 }), white);
  const closed = await createImageBitmap(white);
  closed.close();
  const fixed = gpu.createUniformImage({ width: 2, height: 1, format: 'U8', value: 0 });
  const failures = [io.updateImage(wide, white), io.readImage(gpu, closed), io.updateImage(fixed, white)];
  const messages = await Promise.all(failures.map((failure) => failure.catch(({ message }) => message)));
  return [
    (await (await io.readImage(gpu, white, { format: 'U16' })).read())[0],
    (await wide.read()).join(),
    ...messages,
  ];
}

export async function steadyLoop() {
  const [source, canvas] = [opaque(), new OffscreenCanvas(1, 1)];
  const input = gpu.createImage({ width: 67, height: 9, format: 'U8' });
  const graph = gpu.createGraph();
  const output = graph.keep(vx.not(graph, { input }));
  const { take, end } = watch();
  for (let index = 0; index < 3; index++) {
    take();
    await io.updateImage(input, source);
    await graph.process();
    await io.drawImage(output, canvas);
  }
  return end();
}

/** Shows three frames, in which a red square moves to the top right. */
export const highlight = (model) =>
  counting(async () => {
    const size = { width: 64, height: 48 };
    const canvas = document.querySelector('canvas');
    const { show } = await createHighlighter({ model: Uint8Array.from(model), side: 16, ...size, canvas });
    const flat = new OffscreenCanvas(size.width, size.height).getContext('2d');
    for (const [x, y] of [
      [0, 0],
      [0, 24],
      [32, 0],
    ]) {
      Object.assign(flat, { fillStyle: 'rgb(10 90 200)' }).fillRect(0, 0, size.width, size.height);
      Object.assign(flat, { fillStyle: 'red' }).fillRect(x, y, 32, 24);
      const frame = new VideoFrame(flat.canvas, { timestamp: 0 });
      await show(frame);
      frame.close();
    }
  });

let pageWatch;

export function watchPage() {
  pageWatch = watch();
}

/** Lets the page's loop get no more frames, and gives what it has done. */
export function stopCamera() {
  HTMLVideoElement.prototype.requestVideoFrameCallback = () => 0;
  return pageWatch.end();
}
