// The types of a kernel's declaration, and of the arguments that each of its functions gets.
import type { ArgumentTools, Expression, Operand, RowReduction } from '../compiler/expression.js';
import type { PlaneValue } from '../compiler/lower.js';
import type { Reduction } from '../compiler/reduction.js';
import type { DataObject } from '../data/data-object.js';
import type { Image } from '../data/image.js';
import type { Kinds } from '../data/kinds.js';
import type { Matrix } from '../data/matrix.js';
import type { Border } from '../shape/border.js';
import type { Rectangle, Size } from '../shape/rectangle.js';
import type { GpuPlan } from './gpu-plan.js';
import type { Loops } from './loops.js';
import type { Node } from './node.js';
import type { DataParameter, Either, Listed, OptionParameter, Parameter } from './parameter.js';
import type { Sampler } from './sampler.js';
import type { Kernel, KernelArguments, NamedOutputs } from './signature.js';
import type { StateDeclaration } from './state.js';
import type { PixelWindow } from './window.js';
import type { WindowShape } from './window-shape.js';

/** The declarations of a kernel's inputs, by name. */
export type Inputs = Readonly<Record<string, Parameter>>;
/** The declarations of a kernel's outputs, by name. */
export type Outputs = Readonly<Record<string, DataParameter>>;

type Absent<P extends Parameter> = P['traits']['need'] extends 'optional' ? undefined : never;
type Facet<P, Name extends 'object' | 'view'> =
  P extends DataParameter<infer K, infer T>
    ? Kinds<T>[K][Name]
    : P extends OptionParameter<infer Value>
      ? Value
      : never;

/** The parameters as objects, and options as their values. */
export type Objects<P extends Inputs> = {
  readonly [Name in keyof P]: Listed<P[Name], Facet<Either<P[Name]>, 'object'>> | Absent<P[Name]>;
};

/** The parameters as views of their memory. */
export type Views<P extends Inputs> = {
  readonly [Name in keyof P]: Facet<P[Name], 'view'> | Absent<P[Name]>;
};

type SamplerOf<P> = P extends DataParameter
  ? Listed<P, Sampler<Facet<P, 'object'> & DataObject>>
  : Facet<P, 'object'>;

export type Samplers<P extends Inputs> = {
  readonly [Name in keyof P]: SamplerOf<Either<P[Name]>> | Absent<P[Name]>;
};

export type Descriptions<O extends Outputs> = {
  [Name in keyof O]?: Partial<Kinds[O[Name]['kind']]['description']>;
};

/** An image of several planes takes `{ planes }`, with a value for each. A scalar may take a reduction. */
export type PixelValue = PlaneValue | Reduction | RowReduction | { readonly planes: readonly PlaneValue[] };

/** The second argument of a kernel's `pixel` function. */
export interface PixelTools<O extends Outputs> extends ArgumentTools {
  /** The column of the current pixel. */
  readonly x: Expression;
  /** The row of the current pixel. */
  readonly y: Expression;
  /** The window of `shape` around the current pixel, over any value. A loop folds it, so it may be of any size. */
  around(value: Operand, shape: WindowShape): PixelWindow;
  /** The output objects, for their formats and sizes. */
  readonly outputs: Objects<O>;
}

/** The second argument of a kernel's `run` function. */
export interface RunTools<State> {
  /** What `setup` gave for this node. */
  readonly state: State;
  /** The node that is running. */
  readonly node: Node;
  /** The objects themselves, which in a replicated node are those of this replica. */
  readonly objects: Readonly<Values>;
  /** The node's border, which the function must apply itself. */
  readonly border: Border;
  /** The run's abort signal, if it has one. */
  readonly signal: AbortSignal | undefined;
  /** Whether this is one of the `pipeUp` calls, whose outputs nothing reads. */
  readonly isPipingUp: boolean;
}

/** Adds a step to a composed kernel, and gives its outputs, already inferred. It has the node's border, or its own. */
export type AddStep = <I extends Inputs, O extends Outputs, const A extends KernelArguments<I, O>>(
  kernel: Kernel<I, O>,
  parameters: A,
  options?: { readonly border?: Border },
) => NamedOutputs<O, A>;

/** The third argument of a kernel's `compose` function. */
export interface ComposeTools {
  /** The border that the steps have unless they are given another. */
  readonly border: Border;
  /** @internal Whether the node must run on the GPU, for a kernel whose best steps depend on that. Any steps must work on both. */
  readonly isOnGpu: boolean;
  /**
   * @internal The valid region of `image` for steps to read, kept up to date from run to run: its left, top,
   * right and bottom, the last two being past its end, and then 1 if it is the whole image.
   */
  validBounds(image: Image): Matrix<'S32'>;
  /** @internal An object of the kernel's `nodeState`. A routine updates it in place, by having it as an output. */
  stateObject<O extends DataObject>(name: string): O;
}

/** A rectangle for an image, or one for each image of a pyramid or an object array. */
type Regions<Name extends PropertyKey> = { readonly [Each in Name]?: Rectangle | readonly Rectangle[] };

/**
 * What `defineKernel` takes: a kernel's name, its parameters and its body. The body is one of `pixel`, `compose`, or
 * `run` or `wgsl` or both.
 */
export interface KernelDefinition<I extends Inputs = Inputs, O extends Outputs = Outputs, State = unknown> {
  /** The name that messages and graph files use. */
  readonly name: string;
  /** One sentence on what it does. */
  readonly summary?: string;
  /** More for the reference: its rules for edge cases, its limits, its method. */
  readonly notes?: string;
  /** The outside implementation whose results it agrees with, such as OpenCV's `blur`. */
  readonly oracle?: string;
  /** Its input objects and options by name, each declared with `param`. */
  readonly inputs: I;
  /** Its output objects by name, each declared with `param`. */
  readonly outputs: O;
  /**
   * Throws if the parameters do not go together, and may return what the outputs must be. What the
   * declarations say has been checked. The outputs are not inferred yet: see their `description`.
   */
  validate?(
    parameters: Objects<I & O>,
    /** Absent in a step of another kernel. */
    node: Node | undefined,
    // biome-ignore lint/suspicious/noConfusingVoidType: a check need not return anything
  ): Descriptions<O> | undefined | void | Promise<Descriptions<O> | undefined>;
  /** The body as an expression for one pixel of each output. It is called at `verify()`, and compiled. */
  pixel?(
    inputs: Samplers<I>,
    tools: PixelTools<O>,
  ): { readonly [Name in keyof O]?: Listed<O[Name], PixelValue> };
  /** How many pixels the valid region shrinks by with an undefined border, if that differs from how far `pixel` reads. */
  reach?(parameters: Objects<I & O>): { x: number; y: number };
  /**
   * The valid regions of outputs, from those of the inputs; it is called at `verify()` and before each run. An
   * output that it leaves out gets what the inputs of its size share, less the reach of an undefined border.
   */
  validRegion?(parameters: Objects<I & O>, node: { readonly border: Border }): Regions<keyof O> | undefined;
  /** The body as a sequence of other kernels, each added with `add`. */
  compose?(parameters: Objects<I & O>, add: AddStep, tools: ComposeTools): void;
  /** Called for each node at `verify()`. What it returns is the node's state. */
  setup?(parameters: Objects<I & O>, node: Node): State | Promise<State>;
  /**
   * The body as a function over typed arrays, which are valid only until it ends. It runs on the calling thread, and
   * may be async.
   */
  run?(parameters: Views<I & O>, tools: RunTools<State>): unknown;
  /** How many times `run` is called before a node's first run, for a source that must have several frames in flight. */
  readonly pipeUp?: number;
  /** The body as WGSL with `fn main(x: i32, y: i32)`. `run`, if there is one too, is its form for the CPU. */
  readonly wgsl?: string;
  /** The x and y that `main` is called for. By default, each pixel of the first image that it writes, or just (0, 0). */
  invocations?(parameters: Objects<I & O>): Size;
  /** Called before the node is set up again, and when it is freed. */
  teardown?(state: State, node: Node): void;
  /** @internal The objects that `compose` carries from run to run, which each node has of its own. */
  readonly nodeState?: StateDeclaration<Objects<I & O>>;
  /** @internal The body as vector loops on the worker pool. It is called at `verify()`, and is the CPU's form if there is `wgsl`. */
  loops?(parameters: Objects<I & O>, plan: Loops): void;
  /** @internal How `wgsl` runs, if not as one call of `main`; or why it cannot for these parameters. */
  dispatch?(parameters: Objects<I & O>): GpuPlan | string;
  /** @internal Whether `run` is the engine's own, which ends at once and calls nothing back. */
  readonly isBrief?: boolean;
  /** @internal Whether `wgsl` writes scalars of 64 bits, through `NAME_set_words(low, high)`. */
  readonly writesWords?: boolean;
}

/** The values of one use of a kernel, by parameter. */
export type Values = Record<string, unknown>;

/** A kernel's declaration without the types of its parameters. `KernelDefinition` describes its fields. */
export type AnyDefinition = Pick<
  KernelDefinition,
  'name' | 'summary' | 'notes' | 'oracle' | 'inputs' | 'outputs' | 'wgsl' | 'pipeUp'
> & {
  readonly isBrief?: boolean;
  readonly writesWords?: boolean;
  validate?(
    parameters: Values,
    node: Node | undefined,
  ): Record<string, object | undefined> | undefined | Promise<Record<string, object | undefined> | undefined>;
  pixel?(
    inputs: Values,
    tools: { x: Expression; y: Expression; outputs: Values },
  ): Record<string, PixelValue | undefined>;
  /** @internal */
  readonly nodeState?: StateDeclaration<Values>;
  /** @internal */
  loops?(parameters: Values, plan: Loops): void;
  /** @internal */
  dispatch?(parameters: Values): GpuPlan | string;
  reach?(parameters: Values): { x: number; y: number };
  validRegion?(parameters: Values, node: { readonly border: Border }): Regions<string> | undefined;
  invocations?(parameters: Values): Size;
  compose?(
    parameters: Values,
    add: (kernel: AnyKernel, parameters: Values, options?: { border?: Border }) => Values,
    tools: ComposeTools,
  ): void;
  setup?(parameters: Values, node: Node): unknown;
  run?(parameters: Values, tools: RunTools<unknown>): unknown;
  teardown?(state: unknown, node: Node): void;
};

/** Any node function. */
export interface AnyKernel {
  readonly definition: AnyDefinition;
}
