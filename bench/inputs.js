import { fileURLToPath } from 'node:url';
import sharp from 'sharp';

export const FRAME = { width: 1920, height: 1080 };

const photo = (name, { width, height }) =>
  sharp(fileURLToPath(new URL(`../examples/photos/${name}`, import.meta.url))).resize(width, height);

export const greyPhoto = async (name, size = FRAME) => ({
  ...size,
  format: 'U8',
  data: new Uint8Array(await photo(name, size).toColourspace('b-w').raw().toBuffer()),
});

export const colourPhoto = async (name, size = FRAME) => ({
  ...size,
  format: 'RGBX',
  data: new Uint8Array(await photo(name, size).toColourspace('srgb').ensureAlpha().raw().toBuffer()),
});

/** The pictures that every row may use, by name. */
export async function loadInputs() {
  const grey = await greyPhoto('coffee.png');
  const frame = (format, data) => ({ ...FRAME, format, data });
  const colour = async (format, pipeline) => frame(format, new Uint8Array(await pipeline.raw().toBuffer()));
  const ahead = (offset) => grey.data.map((value, index) => grey.data[index + offset] ?? value);
  const slope = (offset) =>
    frame(
      'S16',
      Int16Array.from(ahead(offset), (next, index) => 4 * (next - grey.data[index])),
    );
  return {
    grey,
    other: await greyPhoto('rocket.jpg'),
    moved: frame('U8', ahead(2 * FRAME.width + 3)),
    mask: frame(
      'U8',
      grey.data.map((value) => (value > 100 ? 255 : 0)),
    ),
    float: frame('F32', Float32Array.from(grey.data)),
    gradientX: slope(2),
    gradientY: slope(2 * FRAME.width),
    rgb: await colour('RGB', photo('coffee.png', FRAME).removeAlpha()),
    rgbx: await colourPhoto('coffee.png'),
  };
}

/** An object that makes each of its properties when it is first asked for, and the list of those made. */
export function onDemand(make) {
  const made = new Map();
  const get = (_, name) => made.get(name) ?? made.set(name, make(name)).get(name);
  return { values: new Proxy({}, { get }), made };
}

/** An input's sizes with the slowest first, and its channels. */
export function shapeOf({ width, height, format, dims, type, data }) {
  if (dims) return { sizes: dims.toReversed(), channels: type.startsWith('C') ? 2 : 1 };
  const channels = data.length / (width * height);
  // A planar format is one tall plane to OpenCV.
  if (/^(NV|IYUV|YUV4)/.test(format)) return { sizes: [height * channels, width], channels: 1 };
  return { sizes: [height, width], channels };
}
