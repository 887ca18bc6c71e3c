// The package's main entry: everything that `import … from 'vxgraph'` gives.

/// <reference types="@webgpu/types" preserve="true" />

export { type Status, VxError } from './base/error.js';
export { LIMITS } from './base/limits.js';
export type { LogEntry, Reference } from './base/reference.js';
export { constant, type Expression, type Operand, sum } from './compiler/expression.js';
export { type Reduction, reduce } from './compiler/reduction.js';
export { type Context, type ContextOptions, type ContextStats, createContext } from './context/context.js';
export type { ExportItem } from './context/export/export.js';
export type { Imported, ImportOptions } from './context/export/import.js';
export type { LoadedGraph, LoadOptions } from './context/file/load.js';
export type { ArrayView, VxArray } from './data/array.js';
export type { Contour, Contours, ContoursView } from './data/contours.js';
export type { Convolution, ConvolutionView } from './data/convolution.js';
export type { DataObject } from './data/data-object.js';
export type { Delay } from './data/delay.js';
export type { Distribution } from './data/distribution.js';
export type { Drawing } from './data/drawing.js';
export type { ChannelRange, ColorSpace, GpuPlane, Image } from './data/image.js';
export type { MappedImage } from './data/image-mapping.js';
export type { ImageView } from './data/image-planes.js';
export type { Item, ItemType } from './data/item.js';
export type { Lut } from './data/lut.js';
export type { Matrix } from './data/matrix.js';
export type { MultidimensionalTable } from './data/multidimensional-table.js';
export type { ObjectArray } from './data/object-array.js';
export type { MemoryPlane } from './data/outer-memory.js';
export { PYRAMID_SCALES, type Pyramid } from './data/pyramid.js';
export type { Remap } from './data/remap.js';
export type { Scalar, ScalarView } from './data/scalar.js';
export type { Sparse, SparseType } from './data/sparse.js';
export type { Tensor, TensorType, TensorView } from './data/tensor.js';
export type { Threshold } from './data/threshold.js';
export type { UserData } from './data/user-data.js';
export type { AutoChoice } from './graph/auto-target.js';
export type { CompiledFunction } from './graph/compiled.js';
export type { RunResult } from './graph/executor.js';
export type { Explanation, StageReport, Transfer } from './graph/explain.js';
export { type GraphFile, graphFileJsonSchema } from './graph/file/schema.js';
export type { Graph, GraphOptions, GraphState } from './graph/graph.js';
export type { Pipeline, PipelineOptions } from './graph/pipeline.js';
export type { Frame, StreamOptions, StreamResult } from './graph/stream.js';
export { textShape } from './kernels/drawing/font.js';
export type { Fit } from './kernels/geometry/fit.js';
export {
  affineTransform,
  fitTransform,
  invertTransform,
  perspectiveTransform,
  rotationTransform,
  type Transform,
  transformPoints,
} from './kernels/geometry/transforms.js';
export * from './kernels/index.js';
export * from './kernels/shapes/polygons/index.js';
export { weightByAlpha } from './kernels/weight-by-alpha.js';
export { type ChannelOptions, eachChannel } from './nodes/channels.js';
export { defineKernel } from './nodes/define.js';
export type { KernelDefinition } from './nodes/definition.js';
export type { Action, Node, NodeCallback } from './nodes/node.js';
export type { Hint, NodeOptions } from './nodes/options.js';
export { param } from './nodes/parameter.js';
export type { Sampler } from './nodes/sampler.js';
export type { Kernel } from './nodes/signature.js';
export type { Performance } from './nodes/timing.js';
export type { PixelWindow, WindowCell } from './nodes/window.js';
export type { WindowShape } from './nodes/window-shape.js';
export type { Border } from './shape/border.js';
export type { Shape } from './shape/drawn-shapes.js';
export type { Channel, Format, Pixels } from './shape/format.js';
export type { Point, Rectangle } from './shape/rectangle.js';
