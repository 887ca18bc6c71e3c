// Photographs whose truth is known, made from the sample photographs with none of the engine's code.
import sharp from 'sharp';
import { Random } from '../../conformance/runner/random.js';

export const PAGE = { width: 672, height: 950 };

const photo = (name, { width, height }) =>
  sharp(`examples/photos/${name}`).resize(width, height).removeAlpha();
const rawOf = (picture, space) => picture.toColourspace(space).raw().toBuffer();

/** A JPEG whose pixels are `colorAt(x, y)`, averaged over four samples, under a little noise. */
function render({ width, height }, colorAt) {
  const random = new Random('noise');
  const data = new Uint8ClampedArray(3 * width * height);
  for (let pixel = 0; pixel < width * height; pixel++) {
    const [x, y] = [pixel % width, Math.floor(pixel / width)];
    const samples = [0, 1, 2, 3].map((at) => colorAt(x + (at & 1) / 2 - 0.25, y + (at >> 1) / 2 - 0.25));
    const noise = random.number(-4, 4);
    for (let channel = 0; channel < 3; channel++)
      data[3 * pixel + channel] = noise + samples.reduce((sum, color) => sum + color[channel], 0) / 4;
  }
  return sharp(data, { raw: { width, height, channels: 3 } })
    .jpeg({ quality: 80 })
    .toBuffer();
}

/** 1 where the page has ink: three copies of the handwriting in text.png. */
export async function inkOfPage() {
  const strip = { width: 560, height: 215 };
  const strokes = await rawOf(photo('text.png', strip).blur(1), 'b-w');
  const paper = await rawOf(photo('text.png', strip).blur(12), 'b-w');
  return new Uint8Array(PAGE.width * PAGE.height).map((_, pixel) => {
    const [x, y] = [(pixel % PAGE.width) - 56, Math.floor(pixel / PAGE.width) - 70];
    const at = (y % 270) * strip.width + x;
    return Number(x >= 0 && x < strip.width && y >= 0 && y < 810 && strokes[at] < paper[at] - 22);
  });
}

/** The page as a pinhole camera sees it, rotated by `roll` and leaning back by `pitch`, on a photograph, lit from one side. */
export async function photographPage({ background, size, roll, pitch, lightFrom }) {
  const [ink, table] = [await inkOfPage(), await rawOf(photo(background, size), 'srgb')];
  const [distance, focal] = [2 * PAGE.height, 1.45 * Math.min(size.width, size.height)];
  const [cos, sin] = [Math.cos(roll), Math.sin(roll)];
  const toPhoto = ([u, v]) => {
    const [across, down] = [u - PAGE.width / 2, v - PAGE.height / 2];
    const scale = focal / (distance - down * Math.sin(pitch));
    const [x, y] = [across * scale, down * Math.cos(pitch) * scale];
    return { x: size.width / 2 + x * cos - y * sin, y: size.height / 2 + x * sin + y * cos };
  };
  const colorAt = (column, row) => {
    const [right, below] = [column - size.width / 2, row - size.height / 2];
    const [x, y] = [right * cos + below * sin, below * cos - right * sin];
    const down = (y * distance) / (focal * Math.cos(pitch) + y * Math.sin(pitch));
    const [u, v] = [
      (x * (distance - down * Math.sin(pitch))) / focal + PAGE.width / 2,
      down + PAGE.height / 2,
    ];
    const light =
      0.68 + 0.6 * ((right * Math.cos(lightFrom)) / size.width + (below * Math.sin(lightFrom)) / size.height);
    const at = 3 * (Math.round(row) * size.width + Math.round(column));
    if (!(u >= 0 && u < PAGE.width && v >= 0 && v < PAGE.height))
      return [0, 1, 2].map((channel) => 0.6 * light * table[at + channel]);
    return (ink[Math.floor(v) * PAGE.width + Math.floor(u)] ? [50, 50, 80] : [250, 245, 232]).map(
      (value) => light * value,
    );
  };
  const corners = [
    [0, 0],
    [PAGE.width, 0],
    [PAGE.width, PAGE.height],
    [0, PAGE.height],
  ].map(toPhoto);
  return { jpeg: await render(size, colorAt), corners };
}

/** Textured discs, most of which overlap another by a pixel or two. They are light on dark, or with `isDark` the reverse. */
export async function photographDiscs({ seed, size, count, radii: [least, most], isDark = false }) {
  const random = new Random(seed);
  const discs = [];
  while (discs.length < count) {
    const [radius, turn] = [random.number(least, most), random.number(0, 2 * Math.PI)];
    const other = discs.length % 5 ? discs.at(-1 - random.integer(0, (discs.length % 5) - 1)) : undefined;
    const reach = other && other.radius + radius - 2;
    const x = other ? other.x + reach * Math.cos(turn) : random.number(0, size.width);
    const y = other ? other.y + reach * Math.sin(turn) : random.number(0, size.height);
    const gap = other ? -2.01 : 2 * most;
    const isFree = discs.every((disc) => Math.hypot(disc.x - x, disc.y - y) > disc.radius + radius + gap);
    if (isFree && Math.min(x, y, size.width - x, size.height - y) > radius + 4) discs.push({ x, y, radius });
  }
  const [texture, table] = await Promise.all(
    ['coffee.png', 'rocket.jpg'].map((name) => rawOf(photo(name, size), 'srgb')),
  );
  const colorAt = (x, y) => {
    const at = 3 * (Math.round(y) * size.width + Math.round(x));
    const isDisc = discs.some((disc) => (disc.x - x) ** 2 + (disc.y - y) ** 2 < disc.radius ** 2);
    const [base, pattern] = isDisc ? [isDark ? 20 : 150, texture] : [isDark ? 160 : 20, table];
    return [0, 1, 2].map((channel) => base + 0.3 * pattern[at + channel]);
  };
  return { jpeg: await render(size, colorAt), discs };
}

/** The recipes of examples/photos/page.jpg and discs.jpg. */
export const SAMPLE_PAGE = {
  background: 'coffee.png',
  size: { width: 800, height: 640 },
  roll: 0.25,
  pitch: 0.5,
  lightFrom: 0.4,
};
export const SAMPLE_DISCS = { seed: 'sample', size: { width: 640, height: 440 }, count: 25, radii: [18, 32] };
