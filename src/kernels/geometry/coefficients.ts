// Numbers that a geometric kernel works out in double precision from its small inputs, such as the inverse of a transform.
import * as z from 'zod';
import type { DataObject } from '../../data/data-object.js';
import type { Matrix, MatrixDescription, PlainMatrix } from '../../data/matrix.js';
import { defineKernel } from '../../nodes/define.js';
import type { AddStep } from '../../nodes/definition.js';
import { param } from '../../nodes/parameter.js';

/** A plan keeps it, so it must hold no object. */
export interface Recipe {
  readonly shape: MatrixDescription<'F32' | 'S32'>;
  /** The values, row by row. It throws if the sources are wrong. */
  compute(sources: readonly DataObject[]): readonly number[];
}

const computeCoefficients = defineKernel({
  name: 'computeCoefficients',
  inputs: { recipe: param.option(z.custom<Recipe>()), sources: param.any().list() },
  outputs: { output: param.matrix('F32', 'S32') },
  validate: ({ recipe }) => ({ output: recipe.shape }),
  loops: ({ recipe, sources, output }, plan) =>
    plan.host(() => output.open().data.set(recipe.compute(sources))),
});

/** A matrix for a step to read. From plain values it is worked out now, and from objects before each run. */
export const coefficientsOf = (
  add: AddStep,
  sources: readonly DataObject[],
  recipe: Recipe,
): Matrix | PlainMatrix =>
  sources.every(({ isConstant }) => isConstant)
    ? { ...recipe.shape, data: recipe.compute(sources) }
    : add(computeCoefficients, { recipe, sources }).output;

/** The numbers of a matrix, or of a tensor of one row or one column. */
export function numbersOf({ plane }: DataObject): number[] {
  const { data, width, height, elementStride } = plane;
  return Array.from({ length: width * height }, (_, at) =>
    Number(data[Math.floor(at / width) * elementStride + (at % width)]),
  );
}
