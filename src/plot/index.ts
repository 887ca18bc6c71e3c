// The entry `vxgraph/plot`: figures of images, data and graphs.

export type { ColorMap, Marker } from './chart.js';
export { type GridOptions, grid } from './charts/grid.js';
export { type HistOptions, hist } from './charts/hist.js';
export { type ImageOptions, image, matches } from './charts/image.js';
export type { Picture } from './charts/pixels.js';
export { type SurfaceOptions, surface } from './charts/surface.js';
export { plot, plot3, type Series, scatter, scatter3, type TraceStyle } from './charts/traces.js';
export { type DiagramOptions, diagram } from './diagram/diagram.js';
export { toDot } from './diagram/dot.js';
export type { Figure, PngOptions } from './figure.js';
export type { Numbers, Points } from './numbers.js';
export type { AxesOptions, FigureOptions, SpaceOptions } from './options.js';
export { openWindow, type PlotWindow, type WindowOptions } from './window/window.js';
