import * as z from 'zod';
import { finiteNumber, oneOf, wholeNumber } from '../base/checks.js';
import { COLOR_MAPS, LARGEST, MARKERS, type Range } from './chart.js';

/** The largest things that a figure takes. */
export const PLOT_LIMITS = { side: 16_384, pixels: 2 ** 26, cells: 400, diagramNodes: 400 };

export interface FigureOptions {
  readonly title?: string;
  /** In CSS pixels. */
  readonly width?: number;
  readonly height?: number;
}

export interface AxesOptions extends FigureOptions {
  readonly xLabel?: string;
  readonly yLabel?: string;
  /** By default, an axis spans the data. */
  readonly xRange?: Range;
  readonly yRange?: Range;
}

export interface SpaceOptions extends AxesOptions {
  readonly zLabel?: string;
  readonly zRange?: Range;
  /** Where it is seen from, in degrees: around the z axis, and above the floor. */
  readonly azimuth?: number;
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
