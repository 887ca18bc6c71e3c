// `image` and `matches`: figures that show images, with overlays.
import { check } from '../../base/checks.js';
import type { Axis, PictureChart } from '../chart.js';
import { OVERLAY_COLORS } from '../colors.js';
import { Figure } from '../figure.js';
import { type AxesOptions, type FigureOptions, field, figureOptions } from '../options.js';
import { marginOf, TITLE_HEIGHT } from '../render/index.js';
import { COLOR_BAR_WIDTH } from '../render/scales.js';
import {
  type Overlays,
  overlayFields,
  overlayOf,
  type Pairs,
  pairsSchema,
  readOverlays,
  readPairs,
} from './overlays.js';
import { type Coloring, colorPicture, type Picture } from './pixels.js';
import { tintLabels } from './shapes.js';

/** The options of `image`: its labels, its colouring and its overlays. */
export interface ImageOptions extends Omit<AxesOptions, 'xRange' | 'yRange'>, Coloring, Overlays {
  /** Whether columns and rows are numbered. By default, only if an axis has a label. */
  readonly axes?: boolean;
}

const imageOptions = figureOptions.extend({
  xLabel: field.text,
  yLabel: field.text,
  axes: field.flag,
  colorMap: field.colorMap,
  range: field.range,
  ...overlayFields,
});

/** An image is shown at its own size if that lies between these, and otherwise enlarged by a whole factor or reduced. */
const [SMALLEST_SIDE, LARGEST_SIDE] = [256, 2048];

function figureOf(chart: PictureChart, options: FigureOptions): Figure {
  if (chart.width * chart.height === 0) return new Figure(chart, options);
  const side = Math.max(chart.width, chart.height);
  const zoom = side > LARGEST_SIDE ? LARGEST_SIDE / side : Math.ceil(SMALLEST_SIDE / side);
  const margins = 2 * marginOf({ ...chart, title: options.title });
  const [width, height] = [chart.width, chart.height].map(
    (each) => Math.max(Math.ceil(each * zoom), margins * 3) + margins,
  );
  return new Figure(chart, options, {
    width: width + (chart.colorBar ? COLOR_BAR_WIDTH - 12 : 0) + (chart.axes ? 66 : 0),
    height: height + (chart.colorBar ? 12 : 0) + (chart.axes ? 46 : 0) + (options.title ? TITLE_HEIGHT : 0),
  });
}

/** A grey or colour image, with any overlays. */
export async function image(picture: Picture, options: ImageOptions = {}): Promise<Figure> {
  check(imageOptions, options, 'The options of image');
  const { width, height, bitmap, colorBar } = await colorPicture(picture, options, 'The source of image()');
  if (options.labels !== undefined)
    await tintLabels({ width, height, bitmap }, options.labels, 'The option labels');
  const { xLabel, yLabel, axes: hasAxes = Boolean(xLabel || yLabel) } = options;
  const axes: Axis[] = [
    { label: xLabel, range: [-0.5, width - 0.5], isExact: true },
    { label: yLabel, range: [height - 0.5, -0.5], isExact: true },
  ];
  const overlays = await readOverlays(options, width, height);
  const parts = [{ bitmap, x: 0, width, height }];
  return figureOf(
    { kind: 'picture', width, height, parts, overlays, colorBar, axes: hasAxes ? axes : undefined },
    options,
  );
}

/** Two images side by side, with a line from each point in the first to its match in the second. */
export async function matches(
  first: Picture,
  second: Picture,
  pairs: Pairs,
  options: FigureOptions = {},
): Promise<Figure> {
  check(figureOptions, options, 'The options of matches');
  check(pairsSchema, pairs, 'The third argument of matches');
  const [left, right, [fromX, fromY, toX, toY]] = await Promise.all([
    colorPicture(first, {}, 'The first image of matches'),
    colorPicture(second, {}, 'The second image of matches'),
    readPairs(pairs, 'matches'),
  ]);
  const offset = left.width + Math.ceil(left.width / 60);
  const columns = [fromX, fromY, toX.map((x) => x + offset), toY];
  // Neighbouring lines differ in colour, so that the eye can follow one across.
  const overlays = OVERLAY_COLORS.flatMap((_, color) => {
    const own = columns.map((column) => column.filter((_, index) => index % OVERLAY_COLORS.length === color));
    return [
      overlayOf('lines', own, color),
      overlayOf('rings', own.slice(0, 2), color),
      overlayOf('rings', own.slice(2), color),
    ];
  });
  const parts = [left, right]
    .map(({ bitmap, width, height }, side) => ({ bitmap, width, height, x: side * offset }))
    .filter(({ width, height }) => width * height > 0);
  return figureOf(
    {
      kind: 'picture',
      width: offset + right.width,
      height: Math.max(left.height, right.height),
      parts,
      overlays,
    },
    options,
  );
}
