// What a figure shows, as plain data that can be sent to a page and laid out there at any size.
import type { Bitmap, Shape } from './shapes.js';

export const MARKERS = ['point', 'circle', 'square', 'triangle', 'cross', 'plus', 'star'] as const;
export const COLOR_MAPS = ['gray', 'viridis', 'inferno', 'turbo', 'diverging'] as const;

/** The symbol that is drawn at each point. */
export type Marker = (typeof MARKERS)[number];
/** A mapping from values to colours. `'diverging'` goes from blue through white to red. */
export type ColorMap = (typeof COLOR_MAPS)[number];
/** The values at the two ends of an axis or a colour map. */
export type Range = readonly [low: number, high: number];

/** The largest value on an axis, so that no difference of two overflows. */
export const LARGEST = 1e300;
export const tame = (value: number): number => Math.max(-LARGEST, Math.min(value, LARGEST));

export interface Axis {
  readonly label?: string;
  readonly range: Range;
  /** Whether the range is drawn as it is, rather than widened a little. */
  readonly isExact: boolean;
}

export interface ColorScale {
  readonly map: ColorMap;
  readonly range: Range;
}

/** Where a 3-D plot is seen from, in degrees. */
export interface Viewpoint {
  readonly azimuth: number;
  readonly elevation: number;
}

export interface Trace {
  /** The x, the y and perhaps the z of its points. */
  readonly columns: readonly Float64Array[];
  readonly label?: string;
  readonly color: string;
  readonly marker?: Marker;
  readonly isJoined: boolean;
}

/** Marks on an image, in its pixels. */
export interface Overlay {
  /** A ring is x, y, diameter and angle; the others are x and y of both ends. */
  readonly kind: 'rings' | 'lines' | 'arrows';
  readonly values: Float64Array;
  readonly color: string;
}

interface Titled {
  readonly title?: string;
}

export interface TraceChart extends Titled {
  readonly kind: 'traces';
  readonly axes: readonly Axis[];
  readonly traces: readonly Trace[];
  /** For three axes. */
  readonly viewpoint?: Viewpoint;
}

export interface BarChart extends Titled {
  readonly kind: 'bars';
  readonly axes: readonly Axis[];
  readonly counts: Float64Array;
  readonly span: Range;
  readonly color: string;
}

export interface SurfaceChart extends Titled {
  readonly kind: 'surface';
  readonly axes: readonly Axis[];
  /** The x, y and z of each point, row after row. */
  readonly columns: readonly Float64Array[];
  readonly rowLength: number;
  readonly colors: ColorScale;
  readonly viewpoint: Viewpoint;
}

export interface PictureChart extends Titled {
  readonly kind: 'picture';
  /** Its size in pixels. The bitmaps of a very large one have fewer. */
  readonly width: number;
  readonly height: number;
  readonly parts: readonly {
    readonly bitmap: Bitmap;
    readonly x: number;
    readonly width: number;
    readonly height: number;
  }[];
  readonly overlays: readonly Overlay[];
  readonly axes?: readonly Axis[];
  readonly colorBar?: ColorScale;
}

export interface DrawingChart extends Titled {
  readonly kind: 'drawing';
  readonly width: number;
  readonly height: number;
  readonly shapes: readonly Shape[];
}

export interface GridChart extends Titled {
  readonly kind: 'grid';
  readonly columns: number;
  readonly cells: readonly (Chart | null)[];
}

export type Chart = TraceChart | BarChart | SurfaceChart | PictureChart | DrawingChart | GridChart;
