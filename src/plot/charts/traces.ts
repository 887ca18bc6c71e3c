// `plot`, `scatter` and their 3-D forms: lines and markers through points.
import * as z from 'zod';
import { check, isList } from '../../base/checks.js';
import type { Marker, Trace } from '../chart.js';
import { SERIES_COLORS } from '../colors.js';
import { Figure } from '../figure.js';
import {
  assertSameLength,
  columnsOf,
  indices,
  isObject,
  type Numbers,
  type Points,
  readItems,
  readTable,
  readVector,
  refuse,
  splitTable,
  squeeze,
} from '../numbers.js';
import { type AxesOptions, axesOptions, field, type SpaceOptions, spaceOptions } from '../options.js';
import { AXIS_NAMES, axesOf, SPACE_SIZE, splitArguments, viewpointOf } from './axes.js';

/** How a set of points is drawn. */
export interface TraceStyle {
  /** Its colour, as `#rgb` or `#rrggbb`. */
  readonly color?: string;
  /** The symbol at each point. */
  readonly marker?: Marker;
}

/** One of several sets of points in a figure. With a `label`, it is in the legend. */
export interface Series extends TraceStyle {
  /** The x of each point. By default, its index. */
  readonly x?: Numbers;
  /** The y of each point. */
  readonly y: Numbers;
  /** The z of each point, in a 3-D plot. */
  readonly z?: Numbers;
  /** Its name in the legend. */
  readonly label?: string;
}

export interface FlatPlot {
  /** Values against their index; points; or several series. */
  (data: Points | readonly Series[], options?: AxesOptions & TraceStyle): Promise<Figure>;
  (x: Numbers, y: Numbers, options?: AxesOptions & TraceStyle): Promise<Figure>;
}

export interface SpacePlot {
  /** Points as n×3, 3×n or flat; or several series. */
  (data: Points | readonly Series[], options?: SpaceOptions & TraceStyle): Promise<Figure>;
  (x: Numbers, y: Numbers, z: Numbers, options?: SpaceOptions & TraceStyle): Promise<Figure>;
}

const style = { color: field.color, marker: field.marker };
const flatSeries = z.strictObject(
  { x: field.data, y: field.data, label: field.text, ...style },
  { error: 'a series' },
);
const SCHEMAS = {
  2: { series: flatSeries, options: axesOptions.extend(style) },
  3: { series: flatSeries.extend({ z: field.data }), options: spaceOptions.extend(style) },
};

type Rank = keyof typeof SCHEMAS;
type Part = TraceStyle & Pick<Trace, 'columns' | 'label'>;

async function readAxes(sources: readonly unknown[], what: string): Promise<Float64Array[]> {
  const read = (source: unknown, axis: number): Promise<Float64Array> =>
    readVector(source, `The ${AXIS_NAMES[axis]} of ${what}`);
  if (sources.length === 2 && sources[0] === undefined)
    return read(sources[1], 1).then((y) => [indices(y.length), y]);
  const columns = await Promise.all(sources.map(read));
  assertSameLength(columns, `The coordinates of ${what}`);
  return columns;
}

async function readParts(data: readonly unknown[], rank: Rank, name: string): Promise<Part[]> {
  if (data.length === rank) return [{ columns: await readAxes(data, name) }];
  const names = AXIS_NAMES.slice(0, rank);
  if (data.length !== 1)
    refuse(name, `was given ${data.length} sets of data`, `have one, or ${names.join(', ')}`);
  const what = `The data of ${name}`;
  const items = await readItems(data[0], what);
  if (!items) {
    const table = await readTable(data[0], what);
    const isValues = rank === 2 && (Array.isArray(data[0]) ? table.dims : squeeze(table.dims)).length < 2;
    return [
      {
        columns: isValues
          ? [indices(table.values.length), Float64Array.from(table.values)]
          : splitTable(table, rank, what),
      },
    ];
  }
  if (!isList(items[0].y) && !isObject(items[0].y)) return [{ columns: columnsOf(items, names, what) }];
  return Promise.all(
    items.map(async (item, index) => {
      const { label, color, marker } = check(SCHEMAS[rank].series, item, `Series ${index} of ${name}`);
      return {
        label,
        color,
        marker,
        columns: await readAxes(
          names.map((axis) => item[axis]),
          `series ${index} of ${name}`,
        ),
      };
    }),
  );
}

const tracer =
  (name: string, rank: Rank, isJoined: boolean) =>
  async (...all: unknown[]): Promise<Figure> => {
    const { data, options: given } = splitArguments(all);
    const options: SpaceOptions & TraceStyle = check(SCHEMAS[rank].options, given, `The options of ${name}`);
    const traces = (await readParts(data, rank, name)).map(
      ({ columns, label, color, marker }, index): Trace => {
        const needsMarks = !isJoined || columns[0].length === 1;
        const usual = columns[0].length > 300 ? 'point' : 'circle';
        return {
          columns,
          label,
          isJoined,
          color: color ?? options.color ?? SERIES_COLORS[index % SERIES_COLORS.length],
          marker: marker ?? options.marker ?? (needsMarks ? usual : undefined),
        };
      },
    );
    const axes = axesOf(
      AXIS_NAMES.slice(0, rank).map((_, axis) => traces.map(({ columns }) => columns[axis])),
      options,
    );
    if (rank === 2) return new Figure({ kind: 'traces', axes, traces }, options);
    return new Figure({ kind: 'traces', axes, traces, viewpoint: viewpointOf(options) }, options, SPACE_SIZE);
  };

/** A line through points, with a gap at each that is NaN. */
export const plot: FlatPlot = tracer('plot', 2, true);
/** A marker at each point. */
export const scatter: FlatPlot = tracer('scatter', 2, false);
/** A line through points in three dimensions. */
export const plot3: SpacePlot = tracer('plot3', 3, true);
/** A marker at each point in three dimensions. */
export const scatter3: SpacePlot = tracer('scatter3', 3, false);
