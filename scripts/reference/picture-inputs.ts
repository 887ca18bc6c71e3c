// The inputs that the pictures of the reference are made from.
import { readFile } from 'node:fs/promises';
import * as vx from '../../src/index.js';
import { readCube, readImage } from '../../src/io/index.js';

const SIZE = { width: 240, height: 160 };

/** By name. `frames` is a list of images, which a kernel with state gets one after another. */
export async function pictureInputs(context: vx.Context): Promise<Record<string, unknown>> {
  const run = context.run.bind(context);
  const load = async <F extends 'RGB' | 'U8'>(name: string, format: F, fit: vx.Fit = 'cover') => {
    const input = await readImage(context, `examples/photos/${name}`, { format });
    return (await run(vx.resize, { input, ...SIZE, fit })).output;
  };
  const paint = <F extends 'U8' | 'RGBA'>(
    format: F,
    size: typeof SIZE,
    at: (x: number, y: number) => number | number[],
  ) =>
    context.createImage({
      ...size,
      format,
      data: Array.from({ length: size.width * size.height }, (_, index) =>
        at(index % size.width, Math.floor(index / size.width)),
      ).flat(),
    });
  const [photo, grey] = [await load('coffee.png', 'RGB'), await load('camera.png', 'U8')];
  const discs = await load('discs.jpg', 'U8');
  const detail = photo.region({ x: 90, y: 70, width: 60, height: 40 });
  const specks = (await detail.read()).map((value, index) =>
    (Math.floor(index / 3) * 7919) % 97 < 6 ? Math.min(255, value + 70) : value,
  );
  const { gradientX, gradientY } = await run(vx.sobel3x3, { input: grey });
  const { output: pageMask } = await run(vx.morphology, {
    input: (await run(vx.otsuThreshold, { input: await load('page.jpg', 'U8', 'inside') })).output,
    operation: 'close',
    size: 9,
  });
  const { laplacian, output: lowest } = await run(vx.laplacianPyramid, {
    input: grey,
    laplacian: { levels: 2, scale: 0.5 },
  });
  const patch = { x: 130, y: 90, width: 24, height: 24 };
  const frames = [];
  for (let x = 20; x < 180; x += 20)
    frames.push(
      (
        await run(vx.draw, {
          input: photo,
          shapes: [{ x, y: 120, radius: 16 }],
          color: '#2060ff',
          fill: true,
        })
      ).output,
    );
  const q12 = (await run(vx.to16Q12, { input: grey })).output;
  return {
    photo,
    grey,
    discs,
    detail,
    gradientX,
    gradientY,
    sheet: (await run(vx.morphology, { input: pageMask, operation: 'open', size: 15 })).output,
    laplacian,
    lowest,
    q12,
    frames: [photo, photo, photo, ...frames],
    rocket: await load('rocket.jpg', 'RGB'),
    text: await load('text.png', 'U8'),
    noisy: context.createImage({ width: 60, height: 40, format: 'RGB', data: specks }),
    patch: photo.region(patch),
    greyPatch: grey.region({ ...patch, x: 100, y: 20, width: 8, height: 8 }),
    mask: (await run(vx.otsuThreshold, { input: grey })).output,
    stripes: paint('U8', SIZE, (x) => (x % 40 < 20 ? 255 : 0)),
    blobs: paint('U8', SIZE, (x, y) =>
      Math.sin(x / 13) * Math.sin(y / 11) + 0.4 * Math.sin((x + y) / 29) > 0.35 ? 255 : 0,
    ),
    markers: paint('U8', SIZE, (x, y) =>
      x % 60 === 30 && y % 54 === 27 ? 1 + Math.floor(x / 60) + 4 * Math.floor(y / 54) : 0,
    ),
    badge: paint('RGBA', { width: 80, height: 80 }, (x, y) => [
      40,
      120,
      255,
      Math.max(0, 255 - Math.round(Math.hypot(x - 40, y - 40) ** 2 / 6)),
    ]),
    rgbx: (await run(vx.colorConvert, { input: photo, output: { format: 'RGBX' } })).output,
    hsv: (await run(vx.toColorModel, { input: photo, model: 'hsv' })).output,
    tensor: (await run(vx.toTensor, { input: photo })).output,
    unit: (await run(vx.from16Q12, { input: q12, output: { format: 'F32' } })).output,
    rotated: (await run(vx.rotate, { input: grey, degrees: 2, expand: false }, { border: 'replicate' }))
      .output,
    strength: (await run(vx.magnitude, { gradientX, gradientY })).output,
    pageEdges: (await run(vx.cannyEdgeDetector, { input: pageMask, threshold: { lower: 100, upper: 200 } }))
      .output,
    cube: await readCube(context, await readFile('examples/sunset.cube')),
    curve: context.createMultidimensionalTable({ entries: [3], outputChannels: 1, data: [0, 65535, 0] }),
    disk: context.createMatrixFromPattern({ pattern: 'disk', columns: 5, rows: 5 }),
    posterise: context.createLut({
      type: 'U8',
      count: 256,
      data: Array.from({ length: 256 }, (_, level) => 85 * (level >> 6)),
    }),
    ripple: context.createRemap({
      sourceWidth: SIZE.width,
      sourceHeight: SIZE.height,
      ...SIZE,
      data: Array.from({ length: SIZE.width * SIZE.height }, (_, index) => {
        const [x, y] = [index % SIZE.width, Math.floor(index / SIZE.width)];
        return [x + 5 * Math.sin(y / 8), y];
      }).flat(),
    }),
  };
}
