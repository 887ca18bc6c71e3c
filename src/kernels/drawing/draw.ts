// Draws shapes over a copy of an image. The copy is a pixel expression; the shapes, which touch few pixels, are painted on the CPU.
import { check } from '../../base/checks.js';
import { locate, VxError } from '../../base/error.js';
import type { Sliced } from '../../base/slices.js';
import type { VxArray } from '../../data/array.js';
import type { DataObject } from '../../data/data-object.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { asShape, type Shape, type ShapeStyle } from '../../shape/drawn-shapes.js';
import { channelCount, type EverydayFormat, fullScale } from '../../shape/format.js';
import { copy } from '../control/select.js';
import { type Color, channelsOfColor, colorOption, everydayImage } from '../declarations.js';
import { coverShape, pauseIfDue } from './cover-shape.js';
import { Coverage } from './coverage.js';
import { type Ink, paint, setRun } from './paint.js';

const inputs = {
  input: everydayImage.describe('The image to draw on. It is not changed.'),
  shapes: param
    .drawing()
    .describe(
      'A list of shapes; a drawing, whose shapes may change between runs; or contours or a list of items from another node.',
    ),
  color: colorOption
    .optional()
    .describe('For the shapes that have none. By default green, or white on a grey image.'),
  width: param
    .number(0)
    .optional()
    .describe('The width of the lines of the shapes that have none, in pixels. By default 1.'),
  fill: param.boolean().default(false).describe('Whether closed shapes are filled, unless they say.'),
  smooth: param
    .boolean()
    .optional()
    .describe('Whether edges are anti-aliased, unless a shape says. By default only those of text are.'),
  opacity: param
    .number(0, 1)
    .default(1)
    .describe('How much a shape hides of what is under it, unless it says.'),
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
  const [red, green, blue, alpha] =
    format === 'RGBF32'
      ? floatsOf(given as Color)
      : channelsOfColor(given as Color, opaque > 255 ? 'RGBA16' : 'RGBA', 'color');
  return { channels: [red, green, blue, opaque], opacity: (opacity * alpha) / opaque };
}

function floatsOf(color: Color): number[] {
  if (typeof color === 'string') return channelsOfColor(color, 'RGBA', 'color').map((value) => value / 255);
  const [red, green = red, blue = red, alpha = 1] = typeof color === 'number' ? [color] : Array.from(color);
  return [red, green, blue, Math.min(1, Math.max(0, alpha))];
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

/** Gives the ink of each shape. Most lists have few colours, and a colour is slow to check. */
function inker(
  style: { color?: Color; opacity: number },
  format: EverydayFormat,
): (shape: ShapeStyle, index: number) => Ink {
  const known = new Map<string, Ink>();
  return ({ color = style.color, opacity = style.opacity }, index) => {
    const key = `${typeof color === 'object' ? Array.from(color) : color} ${opacity}`;
    try {
      if (!known.has(key)) known.set(key, inkOf(color as Color | undefined, opacity, format));
      return known.get(key) as Ink;
    } catch (error) {
      throw locate(`Shape ${index}`, error);
    }
  };
}

/** `input` and `output` are the same image. */
const paintShapes = defineKernel({
  name: 'paintShapes',
  inputs,
  outputs,
  loops({ shapes, output, ...style }, plan) {
    let coverage: Coverage | undefined;
    plan.host(function* (): Sliced {
      const [image, inkFor] = [output.open(), inker(style, output.format)];
      // It is kept only by a run that ends, since any other leaves it with a shape in it.
      const own = coverage ?? new Coverage(image.width, image.height);
      coverage = undefined;
      for (const [index, shape] of shapesIn(shapes).entries()) {
        own.isSmooth = shape.smooth ?? style.smooth ?? shape.type === 'text';
        const ink = inkFor(shape, index);
        const isSolid = ink.opacity === 1 && !own.isSmooth;
        own.onRun = isSolid ? (x, y, count) => setRun(image, ink.channels, x, y, count) : undefined;
        yield* coverShape(own, shape, { width: shape.width ?? style.width, fill: shape.fill ?? style.fill });
        paint(image, own, ink);
        own.work += 100;
        yield* pauseIfDue(own);
      }
      coverage = own;
    });
  },
});

export const draw = defineKernel({
  name: 'draw',
  summary: 'The image with lines, rectangles, circles, polygons, contours, keypoints and text drawn on it.',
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
    add(copy, { input, output });
    add(paintShapes, { ...rest, input: output, output });
  },
  validRegion: ({ input }) => ({ output: input.validRegion }),
});
