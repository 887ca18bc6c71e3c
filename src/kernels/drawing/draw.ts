// Draws shapes over a copy of an image. The copy is a pixel expression; the shapes, which touch few pixels, are painted on the CPU.

import { check } from '../../base/checks.js';
import { locate, VxError } from '../../base/error.js';
import { SLICE_ELEMENTS, type Sliced } from '../../base/slices.js';
import type { VxArray } from '../../data/array.js';
import type { DataObject } from '../../data/data-object.js';
import type { Drawing } from '../../data/drawing.js';
import type { Plane } from '../../data/plane.js';
import { defineKernel } from '../../nodes/define.js';
import type { Loops } from '../../nodes/loops.js';
import { param } from '../../nodes/parameter.js';
import { asShape, type Shape, type ShapeStyle } from '../../shape/drawn-shapes.js';
import { channelCount, type EverydayFormat, fullScale } from '../../shape/format.js';
import { copy } from '../control/select.js';
import { type Color, channelsOfColor, colorOption, everydayImage, rgbaOf } from '../declarations.js';
import { coverShape, pauseIfDue } from './cover-shape.js';
import { Coverage } from './coverage.js';
import { type Ink, paint, setBox } from './paint.js';

const inputs = {
  input: everydayImage.describe('The image to draw on. It is not changed.'),
  shapes: param
    .drawing()
    .describe(
      "What to draw: a list of shapes; a drawing, whose shapes may change between runs; or another node's contours, components, circles, lines, keypoints or points.",
    ),
  color: colorOption
    .optional()
    .describe(
      "The colour of the shapes that have none, as a number, [r, g, b], [r, g, b, a] or '#rrggbb'. If it is left out, it is green, or white on a grey image.",
    ),
  width: param
    .number(0)
    .optional()
    .describe('The line width of the shapes that have none, in pixels. If it is left out, it is 1.'),
  fill: param
    .boolean()
    .default(false)
    .describe('Whether closed shapes are filled, unless a shape has its own `fill`.'),
  smooth: param
    .boolean()
    .optional()
    .describe(
      'Whether edges are anti-aliased, unless a shape has its own `smooth`. If it is left out, only text is.',
    ),
  opacity: param
    .number(0, 1)
    .default(1)
    .describe(
      'How much a shape hides of what is under it, unless it has its own `opacity`. Lower it for a translucent overlay.',
    ),
};
const outputs = {
  output: everydayImage.like('input').describe('The image with the shapes on it, in their order.'),
};

/** The alpha of a colour is its opacity, on any image but RGBX, whose fourth channel is one like the others. */
function inkOf(color: Color | undefined, opacity: number, format: EverydayFormat): Ink {
  const isGrey = channelCount(format) === 1;
  const given =
    color === undefined ? (isGrey ? '#fff' : '#0f0') : check(colorOption.schema, color, 'The colour');
  if (isGrey || format === 'RGBX')
    return { channels: channelsOfColor(given as Color, format, 'color'), opacity };
  const opaque = fullScale(format);
  const withAlpha = format === 'RGBF32' ? undefined : opaque > 255 ? 'RGBA16' : 'RGBA';
  const [red, green, blue, alpha] = withAlpha
    ? channelsOfColor(given as Color, withAlpha, 'color')
    : rgbaOf(given as Color, opaque);
  return {
    channels: [red, green, blue, opaque].slice(0, channelCount(format)),
    opacity: (opacity * Math.min(Math.max(alpha, 0), opaque)) / opaque,
  };
}

/** What `list` holds now, as shapes. Contours are one shape, so that filling leaves their holes open. */
function shapesIn(list: DataObject): Shape[] {
  const items = list.plain as never[];
  if (list.kind === 'contours') return [{ type: 'contours', contours: items }];
  if (list.kind !== 'array' || (list as VxArray).type !== 'rectangle') return items.map(asShape);
  return items.map(({ startX: x, startY: y, endX, endY }) =>
    asShape({ x, y, width: endX - x, height: endY - y }),
  );
}

/** As `shapesIn`, but a drawing whose JSON is what it was the last time is not parsed again. */
function shapeReader(): (list: DataObject) => Shape[] {
  let last = { json: '', shapes: [] as Shape[] };
  return (list) => {
    if (list.kind !== 'drawing') return shapesIn(list);
    const { json } = list as Drawing;
    if (json !== last.json) last = { json, shapes: shapesIn(list) };
    return last.shapes;
  };
}

/** Gives the ink of each shape. Most lists have few colours, and a colour is slow to check. */
function inker(
  style: { color?: Color; opacity: number },
  format: EverydayFormat,
): (shape: ShapeStyle, index: number) => Ink {
  const known = new Map<string, Ink>();
  const usual = inkOf(style.color, style.opacity, format);
  return ({ color = style.color, opacity = style.opacity }, index) => {
    if (color === style.color && opacity === style.opacity) return usual;
    const key = `${typeof color === 'object' ? Array.from(color) : color} ${opacity}`;
    try {
      if (!known.has(key)) known.set(key, inkOf(color as Color | undefined, opacity, format));
      return known.get(key) as Ink;
    } catch (error) {
      throw locate(`Shape ${index}`, error);
    }
  };
}

function planCopy(plan: Loops, input: Plane, output: Plane): void {
  plan.split(input.height, { work: (input.rowBytes * input.height) / 4 }, (f, start, end) => {
    const [from, to, bytes] = [f.plane(input), f.plane(output), f.argument(input.rowBytes)];
    f.for(start, end, (y) => f.copy(to.row(y), from.row(y), bytes));
  });
}

/** It copies `input` first, unless that is `output`. */
const paintShapes = defineKernel({
  name: 'paintShapes',
  inputs,
  outputs,
  loops({ input, shapes, output, ...style }, plan) {
    if (input !== output) planCopy(plan, input.plane, output.plane);
    let coverage: Coverage | undefined;
    const read = shapeReader();
    plan.host(function* (): Sliced {
      const [image, inkFor] = [output.open(), inker(style, output.format)];
      // It is kept only by a run that ends, since any other leaves it with a shape in it.
      const own = coverage ?? new Coverage(image.width, image.height);
      coverage = undefined;
      for (const [index, shape] of read(shapes).entries()) {
        own.isSmooth = shape.smooth ?? style.smooth ?? shape.type === 'text';
        const ink = inkFor(shape, index);
        const isSolid = ink.opacity === 1 && !own.isSmooth;
        own.onBox = isSolid
          ? (x, y, width, height) => setBox(image, ink.channels, x, y, width, height)
          : undefined;
        yield* coverShape(own, shape, { width: shape.width ?? style.width, fill: shape.fill ?? style.fill });
        paint(image, own, ink);
        own.work += 100;
        if (own.work >= SLICE_ELEMENTS) yield* pauseIfDue(own);
      }
      coverage = own;
    });
  },
});

export const draw = defineKernel({
  name: 'draw',
  summary: 'The image with lines, rectangles, circles, polygons, contours, keypoints and text drawn on it.',
  notes:
    '| `type` | Its fields | Notes |\n' +
    '| --- | --- | --- |\n' +
    "| `'line'` | `from`, `to` | The ends are round |\n" +
    "| `'rectangle'` | `box: { x, y, width, height }` | The line is centred on the box's outermost " +
    'pixels |\n' +
    "| `'circle'` | `center`, `radius` | |\n" +
    "| `'polygon'`, `'polyline'` | `points` | A polygon is closed. Filling follows the even-odd rule " +
    'and includes the line |\n' +
    "| `'contours'` | `contours`, each with `points` | Filling leaves holes open |\n" +
    "| `'keypoints'` | `keypoints` | A ring around each, as wide as its `size` |\n" +
    "| `'text'` | `text`, `at`, `size` | `at` is the left end of the baseline, and `size` a capital's " +
    'height, 14 by default |\n\n' +
    "Each shape may have its own `color`, `width`, `fill`, `smooth` and `opacity`, and the node's " +
    'parameters serve the rest. An item with no `type` is drawn by the fields that it has, so `{ x, y, ' +
    'width, height }` is a rectangle, `{ x, y, radius }` a circle and `{ from, to }` a line.\n\n' +
    'Whole coordinates are the centres of pixels, and fractions count. What lies outside the image is ' +
    'clipped and costs next to nothing. A NaN or an infinity in a shape is refused. The shapes are ' +
    'painted on the CPU for either target.\n\n' +
    "The font is vxgraph's own, and is made of strokes, so it scales to any size. It has the printable " +
    'ASCII characters and °, ×, ±, µ and ². Letters lose their accents, a line break starts a new line, ' +
    'and any other character is a box. A bundle holds the font only if the program calls `textShape`. ' +
    "In Node, `{ type: 'text', … }` works without it.",
  inputs,
  outputs,
  validate({ input: { format }, shapes, color, opacity }) {
    const list = shapes as DataObject;
    if (list.kind === 'array' && /^([USFB]\d+|bytes)$/.test((list as VxArray).type))
      throw new VxError(
        'VX_ERROR_INVALID_TYPE',
        `'shapes' is the ${list.label}, whose items are no points or shapes.`,
      );
    inkOf(color, opacity, format);
    if (shapes.isConstant) shapes.open().forEach(inker({ color, opacity }, format));
  },
  compose({ input, output, ...rest }, add) {
    // As an expression, the copy fuses with the node that makes the input.
    if (input.isVirtual) add(copy, { input, output });
    add(paintShapes, { ...rest, input: input.isVirtual ? output : input, output });
  },
  validRegion: ({ input }) => ({ output: input.validRegion }),
});
