// Contours, components, distances and the watershed, each as its paper or its definition has it.
import { generate, type Picture } from './picture.js';

interface Point {
  readonly x: number;
  readonly y: number;
}

interface Border {
  readonly points: Point[];
  readonly isHole: boolean;
  readonly parent: Border | undefined;
}

/** Anticlockwise from the east. */
const RING = [1, 1, 0, -1, -1, -1, 0, 1].map((x, turn, all) => ({ x, y: all[(turn + 2) % 8] }));

const neighboursOf = ({ width, height }: Picture, index: number, connectivity: number): number[] =>
  [2, 4, 0, 6, 3, 1, 5, 7]
    .slice(0, connectivity)
    .map((turn) => ({ x: (index % width) + RING[turn].x, y: Math.floor(index / width) + RING[turn].y }))
    .filter(({ x, y }) => x >= 0 && y >= 0 && x < width && y < height)
    .map(({ x, y }) => y * width + x);

/** Algorithm 1 of Suzuki and Abe. The first border is the frame of the picture. */
function followBorders({ width, height, pixels }: Picture): Border[] {
  const marks = pixels.map((pixel) => Number(pixel !== 0));
  const at = ({ x, y }: Point): number =>
    x < 0 || y < 0 || x >= width || y >= height ? 0 : marks[y * width + x];
  const beside = ({ x, y }: Point, turn: number): Point => ({
    x: x + RING[turn & 7].x,
    y: y + RING[turn & 7].y,
  });
  const borders: Border[] = [{ points: [], isHole: true, parent: undefined }];
  const follow = (start: Point, from: number, points: Point[]): void => {
    const first = RING.map((_, step) => from - step).find((turn) => at(beside(start, turn)) !== 0);
    for (let point = start, back = first ?? 0; ; ) {
      let [turn, isEastBlank] = [back + 1, first === undefined];
      for (; first !== undefined && at(beside(point, turn)) === 0; turn++) isEastBlank ||= (turn & 7) === 0;
      if (isEastBlank || at(point) === 1)
        marks[point.y * width + point.x] = isEastBlank ? -borders.length : borders.length;
      points.push(point);
      [point, back] = [beside(point, turn), turn + 4];
      if (first === undefined || (point.x === start.x && point.y === start.y && ((back - first) & 7) === 0))
        return;
    }
  };
  for (let y = 0; y < height; y++) {
    for (let x = 0, last = borders[0]; x < width; x++) {
      const mark = at({ x, y });
      const isOuter = mark === 1 && at({ x: x - 1, y }) === 0;
      if (isOuter || (mark >= 1 && at({ x: x + 1, y }) === 0)) {
        if (mark > 1) last = borders[mark - 1];
        const points: Point[] = [];
        borders.push({ points, isHole: !isOuter, parent: last.isHole === isOuter ? last : last.parent });
        follow({ x, y }, isOuter ? 4 : 0, points);
      }
      if (Math.abs(at({ x, y })) > 1) last = borders[Math.abs(at({ x, y })) - 1];
    }
  }
  return borders;
}

export function findContours(mask: Picture, mode: string, simplify: boolean, minArea: number): object[] {
  const borders = followBorders(mask);
  const children = new Map<Border | undefined, Border[]>(borders.map((border) => [border, []]));
  for (const border of borders.toReversed()) children.get(border.parent)?.push(border);
  const contours: object[] = [];
  const list = (outer: Border, parent: number): void => {
    for (const border of children.get(outer) ?? []) {
      const { points, isHole } = border;
      const after = (index: number): Point => points[(index + 1) % points.length];
      const area =
        points.reduce((sum, { x, y }, index) => sum + x * after(index).y - y * after(index).x, 0) / 2;
      if (Math.abs(area) < minArea) continue;
      const turns = ({ x, y }: Point, index: number): boolean => {
        const before = points.at(index - 1) as Point;
        return (
          points.length === 1 || before.x + after(index).x !== 2 * x || before.y + after(index).y !== 2 * y
        );
      };
      contours.push({ points: simplify ? points.filter(turns) : points, parent, isHole });
      if (mode === 'tree') list(border, contours.length - 1);
    }
  };
  list(borders[0], -1);
  return contours;
}

export function connectedComponents(mask: Picture, connectivity: number): Picture {
  const labels = mask.pixels.map(() => 0);
  let count = 0;
  mask.pixels.forEach((pixel, first) => {
    if (!pixel || labels[first]) return;
    const members = new Set([first]);
    count++;
    for (const index of members) {
      labels[index] = count;
      for (const other of neighboursOf(mask, index, connectivity)) if (mask.pixels[other]) members.add(other);
    }
  });
  return { ...mask, format: 'S32', pixels: labels };
}

export function measureLabels({ width, pixels }: Picture): object[] {
  const length = pixels.reduce((most, label) => Math.max(most, label), 0);
  const groups = Array.from({ length }, (): Point[] => []);
  for (const [index, label] of pixels.entries())
    groups[label - 1]?.push({ x: index % width, y: Math.floor(index / width) });
  return groups.map((points) => {
    const [across, down] = (['x', 'y'] as const).map((axis) => {
      const values = points.map((point) => point[axis]).sort((a, b) => a - b);
      if (values.length === 0) return { start: 0, size: 0, mean: 0 };
      const mean = values.reduce((sum, value) => sum + value) / values.length;
      return { start: values[0], size: values[values.length - 1] - values[0] + 1, mean };
    });
    return {
      area: points.length,
      box: { x: across.start, y: down.start, width: across.size, height: down.size },
      centroid: { x: across.mean, y: down.mean },
    };
  });
}

/** Searches ever larger squares round each pixel. */
export function distanceTransform(mask: Picture, isZeroOutside: boolean): Picture {
  const { width, height, pixels } = mask;
  const isZero = (x: number, y: number): boolean =>
    x < 0 || y < 0 || x >= width || y >= height ? isZeroOutside : pixels[y * width + x] === 0;
  return generate(mask, 'F32', (x, y) => {
    let nearest = Infinity;
    for (let reach = 0; reach < nearest && reach <= Math.max(width, height); reach++)
      for (let along = -reach; along <= reach; along++)
        if ([reach, -reach].some((side) => isZero(x + along, y + side) || isZero(x + side, y + along)))
          nearest = Math.min(nearest, Math.sqrt(along * along + reach * reach));
    return Math.fround(nearest);
  });
}

/** Of pixels of one height, the first to join the queue leaves first. No two markers may have the same height. */
export function watershed(
  input: Picture,
  markers: Picture,
  mask: Picture | undefined,
  connectivity: number,
): Picture {
  const isOpen = (index: number): boolean => mask?.pixels[index] !== 0;
  const labels = markers.pixels.map((label, index) => (isOpen(index) ? label : 0));
  const queue: number[] = [];
  const join = (index: number): unknown =>
    queue.splice(queue.findLastIndex((other) => input.pixels[other] > input.pixels[index]) + 1, 0, index);
  for (const [index, label] of labels.entries()) if (label) join(index);
  for (let index = queue.pop(); index !== undefined; index = queue.pop()) {
    for (const other of neighboursOf(input, index, connectivity)) {
      if (labels[other] || !isOpen(other)) continue;
      labels[other] = labels[index];
      join(other);
    }
  }
  return { ...input, format: 'S32', pixels: labels };
}
