// `hist`: a bar chart of counts.
import { check } from '../../base/checks.js';
import { tame } from '../chart.js';
import { SERIES_COLORS } from '../colors.js';
import { Figure } from '../figure.js';
import { extent, isObject, type Numbers, readVector, refuse } from '../numbers.js';
import { type AxesOptions, axesOptions, field } from '../options.js';

/** The options of `hist`. */
export interface HistOptions extends AxesOptions {
  /** Where the first bin starts. By default, a distribution's own start, or else 0. */
  readonly min?: number;
  /** Where the last bin ends. By default, a distribution's own end, or else the number of bins. */
  readonly max?: number;
  /** The colour of the bars, as `#rgb` or `#rrggbb`. */
  readonly color?: string;
}

const histOptions = axesOptions.extend({ min: field.number, max: field.number, color: field.color });

/** A bar for each of `counts`, which may be a distribution. */
export async function hist(counts: Numbers, options: HistOptions = {}): Promise<Figure> {
  const checked = check(histOptions, options, 'The options of hist');
  const values = await readVector(counts, 'The data of hist');
  const own: { offset?: number; range?: number } =
    isObject(counts) && counts.kind === 'distribution' ? counts.description : {};
  const {
    min = own.offset ?? 0,
    max = min + (own.range ?? (values.length || 1)),
    color = SERIES_COLORS[0],
  } = checked;
  if (!(min < max)) refuse('The min of hist', `is ${min}`, `be below its max, which is ${max}`);
  const [least, most] = extent([values, [0]]) ?? [0, 0];
  const heights = [tame(least) * 1.05, tame(most) * 1.05 || Number(least === 0)] as const;
  const axes = [
    { label: checked.xLabel, range: checked.xRange ?? ([min, max] as const), isExact: true },
    { label: checked.yLabel, range: checked.yRange ?? heights, isExact: true },
  ];
  return new Figure({ kind: 'bars', axes, counts: values, span: [min, max], color }, checked);
}
