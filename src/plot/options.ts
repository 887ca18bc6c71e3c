// The options that figures share, with their schemas and limits.
import * as z from 'zod';
import { finiteNumber, oneOf, wholeNumber } from '../base/checks.js';
import { COLOR_MAPS, LARGEST, MARKERS, type Range } from './chart.js';

/** The largest things that a figure takes. */
export const PLOT_LIMITS = { side: 16_384, pixels: 2 ** 26, cells: 400, diagramNodes: 400 };

/** The options that every figure takes. */
export interface FigureOptions {
  /** The text above the figure. */
  readonly title?: string;
  /** Its width in CSS pixels. If only one side is given, the other keeps the figure's proportions. */
  readonly width?: number;
  /** Its height in CSS pixels. */
  readonly height?: number;
}

/** The options of a plot with two axes. */
export interface AxesOptions extends FigureOptions {
  /** The label of the x axis. */
  readonly xLabel?: string;
  /** The label of the y axis. */
  readonly yLabel?: string;
  /** The values at the ends of the x axis. By default it spans the data. */
  readonly xRange?: Range;
  /** The values at the ends of the y axis. By default it spans the data. */
  readonly yRange?: Range;
}

/** The options of a plot with three axes. */
export interface SpaceOptions extends AxesOptions {
  /** The label of the z axis. */
  readonly zLabel?: string;
  /** The values at the ends of the z axis. By default it spans the data. */
  readonly zRange?: Range;
  /** The viewer's angle around the z axis, in degrees. */
  readonly azimuth?: number;
  /** The viewer's angle above the x-y plane, in degrees. */
  readonly elevation?: number;
}

const RANGE = 'two different finite numbers, [low, high]';
const COLOR = "a colour such as '#2563eb'";
const limit = finiteNumber(-LARGEST, LARGEST);

export const field = {
  text: z.string({ error: 'a string' }).optional(),
  flag: z.boolean({ error: 'true or false' }).optional(),
  number: limit.optional(),
  side: wholeNumber(1, PLOT_LIMITS.side).optional(),
  range: z
    .tuple([limit, limit], { error: RANGE })
    .refine(([low, high]) => low !== high, { error: RANGE })
    .optional(),
  color: z
    .string({ error: COLOR })
    .regex(/^#([\da-f]{3}){1,2}$/i, { error: COLOR })
    .optional(),
  colorMap: oneOf(COLOR_MAPS).optional(),
  marker: oneOf(MARKERS).optional(),
  /** It is checked as it is read. */
  data: z.unknown().optional(),
};

export const figureOptions = z.strictObject(
  { title: field.text, width: field.side, height: field.side },
  { error: 'an object' },
);
export const axesOptions = figureOptions.extend({
  xLabel: field.text,
  yLabel: field.text,
  xRange: field.range,
  yRange: field.range,
});
export const spaceOptions = axesOptions.extend({
  zLabel: field.text,
  zRange: field.range,
  azimuth: field.number,
  elevation: finiteNumber(-90, 90).optional(),
});
