// Grey images for the references of feature detectors: making, sampling and blurring them.

/** A picture of one channel, row by row. */
export interface Grey {
  readonly width: number;
  readonly height: number;
  readonly pixels: ArrayLike<number>;
}

export interface Feature {
  x: number;
  y: number;
  score: number;
  orientation: number;
  size: number;
}

export interface Described {
  readonly keypoint: Feature;
  readonly descriptor: number[];
}

export function paint(width: number, height: number, value: (x: number, y: number) => number): Grey {
  const pixels = new Float64Array(width * height);
  for (let y = 0; y < height; y++) for (let x = 0; x < width; x++) pixels[y * width + x] = value(x, y);
  return { width, height, pixels };
}

/** Past the edges, the edge repeats. */
export const pixelOf = ({ width, height, pixels }: Grey, x: number, y: number): number =>
  pixels[Math.min(Math.max(y, 0), height - 1) * width + Math.min(Math.max(x, 0), width - 1)];

export function between(picture: Grey, x: number, y: number): number {
  const [left, top] = [Math.floor(x), Math.floor(y)];
  const along = (row: number): number =>
    pixelOf(picture, left, row) * (1 - (x - left)) + pixelOf(picture, left + 1, row) * (x - left);
  return along(top) * (1 - (y - top)) + along(top + 1) * (y - top);
}

export function blurred(picture: Grey, sigma: number, radius: number): Grey {
  const bell = Array.from({ length: 2 * radius + 1 }, (_, at) =>
    Math.exp(-((at - radius) ** 2) / (2 * sigma ** 2)),
  );
  const total = bell.reduce((a, b) => a + b);
  const pass = (source: Grey, dx: number, dy: number): Grey =>
    paint(source.width, source.height, (x, y) => {
      let sum = 0;
      for (let at = -radius; at <= radius; at++)
        sum += bell[at + radius] * pixelOf(source, x + at * dx, y + at * dy);
      return sum / total;
    });
  return pass(pass(picture, 1, 0), 0, 1);
}
