// How a built-in kernel's WGSL runs: its calls, and the numbers, planes and functions that it is given.
import type { PlaneShape } from '../shape/plane-layout.js';

interface Call {
  /** The name of a function of the WGSL. */
  readonly entry: string;
  /** Its further arguments, which may be i32, u32, f32 or bool. They are not compiled in. */
  readonly values?: readonly (number | boolean)[];
}

/** Calls `fn entry(x: i32, y: i32, ...values)` for every x below `width` and y below `height`. A width of 0 only compiles it. */
export interface GpuCall extends Call {
  readonly width: number;
  readonly height?: number;
  /** Whether the sizes count workgroups, each of whose threads calls `fn entry(group: vec2<i32>, thread: i32, ...values)`. */
  readonly isWorkgroup?: boolean;
}

/** Fills a plane with what `fn entry(x: i32, y: i32, ...values)` returns. Each invocation makes the pixels of whole words. */
export interface FillCall extends Call {
  /** The name of an output, or of scratch. */
  readonly into: string;
}

/** An associative operation over one value from each thread of a workgroup. */
export interface Collective {
  /** Any type of WGSL. */
  readonly type: string;
  /** An expression in `a` and `b`. For a reduction it must commute. */
  readonly combine: string;
  /** What a scan gives its first thread as `exclusive`. The default is zero. */
  readonly identity?: string;
}

export interface GpuPlan {
  /** Each is a dispatch. They run in this order, and each sees what those before it wrote. */
  readonly calls: readonly (GpuCall | FillCall)[];
  /** Compiled in, so they are only for what selects code or sizes an array. */
  readonly constants?: Readonly<Record<string, number | boolean>>;
  /** Uniform i32s, bools and vectors of i32, which the WGSL reads by name. One with the name of an option replaces it. */
  readonly arguments?: Readonly<Record<string, number | boolean | readonly number[]>>;
  /** The same for f32s and vectors of them. */
  readonly floatArguments?: Readonly<Record<string, number | readonly number[]>>;
  /** The threads in a workgroup of an `isWorkgroup` call, which the WGSL has as `THREADS`: a power of two up to 256. The default is 64. */
  readonly threads?: number;
  /**
   * Each gives the WGSL `NAME_reduce(thread, value)`, and `NAME_scan(thread, value)` whose result has `inclusive`,
   * `exclusive` and `total`. All the threads of a workgroup must call them together.
   */
  readonly collectives?: Readonly<Record<string, Collective>>;
  /** Planes of the node's own, which the WGSL reaches by name as it does an output. */
  readonly scratch?: Readonly<Record<string, PlaneShape>>;
  /** Rows of numbers that were worked out beforehand, which it reaches as it does an input. */
  readonly tables?: Readonly<Record<string, Float32Array | Int32Array>>;
  /** More WGSL, for what depends on the parameters. */
  readonly source?: string;
}

/** How often an invocation's loops may turn in all. Some drivers end them after 65,535 turns, with no error. */
export const MOST_GPU_TURNS = 60_000;
