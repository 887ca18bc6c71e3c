// How the valid regions of images pass through a graph. The rules are made with the plan, and applied before each run.

import { locate } from '../base/error.js';
import type { PixelOperation } from '../compiler/operation.js';
import { reachOf } from '../compiler/window.js';
import { createBare } from '../data/create.js';
import type { DataObject } from '../data/data-object.js';
import { bytesOf } from '../data/element.js';
import { Image } from '../data/image.js';
import { type Matrix, matrixKind } from '../data/matrix.js';
import { eachObject, objectsOf } from '../nodes/bind.js';
import type { AnyDefinition, Values } from '../nodes/definition.js';
import type { KernelCall } from '../nodes/target.js';
import type { Border } from '../shape/border.js';
import {
  checkRectangle,
  intersect,
  type Rectangle,
  type Size,
  sameSize,
  shrink,
  wholeOf,
} from '../shape/rectangle.js';
import type { Binding } from './binding.js';
import type { Expansion } from './passes/expansion.js';

interface Use {
  readonly definition: AnyDefinition;
  readonly values: Values;
  readonly border: Border;
}

/** Adds the rule that sets the valid region of `output` from those of the inputs. A pixel kernel gives its `operations` for it. */
export function addShrinkRule(
  { definition, values, border }: Use,
  output: DataObject,
  operations: readonly PixelOperation[],
  expansion: Expansion,
  /** The operations that make the values of its windows. */
  inner: readonly PixelOperation[] = [],
): void {
  if (!(output instanceof Image)) return;
  const isLoaded = ({ storages }: Image): boolean =>
    [...inner, ...operations].some(({ accesses, sources }) =>
      accesses.some(
        ({ op, source }) =>
          op === 'load' && storages.includes(expansion.slots.storages[sources[source].plane.slot]),
      ),
    );
  const inputs: number[] = [];
  eachObject(definition.inputs, values, (input) => {
    if (input instanceof Image && (sameSize(input, output) || isLoaded(input)))
      inputs.push(expansion.numberOf(input));
  });
  const reach =
    border === 'undefined' ? (definition.reach?.(values) ?? reachOf(operations, inner)) : { x: 0, y: 0 };
  expansion.regionRules.push({ rule: 'shrink', output: expansion.numberOf(output), inputs, reach });
}

/** The matrix for `ComposeTools.validBounds`, with the rule that keeps it up to date. */
export function createBounds(image: Image, expansion: Expansion): Matrix<'S32'> {
  const description = { type: 'S32', columns: 5, rows: 1 };
  const bounds = createBare(matrixKind, { scope: image.scope, ownership: 'hidden' }, description).hold();
  expansion.held.push({ bounds });
  const numbers = { image: expansion.numberOf(image), matrix: expansion.numberOf(bounds) };
  expansion.regionRules.push({ rule: 'bounds', ...numbers });
  return bounds as Matrix<'S32'>;
}

/** The pixels of an image of `size` that lie wholly on valid pixels of `model`, as its subsampled channels do. */
function validAt(size: Size, model: Image): Rectangle {
  if (sameSize(size, model)) return model.validRegion;
  const { x, y, width, height } = model.validRegion;
  const [scaleX, scaleY] = [size.width / model.width, size.height / model.height];
  const [left, top] = [Math.ceil(x * scaleX), Math.ceil(y * scaleY)];
  return {
    x: left,
    y: top,
    width: Math.floor((x + width) * scaleX) - left,
    height: Math.floor((y + height) * scaleY) - top,
  };
}

/** A kernel's own rule overrides the default for the outputs that it names. */
function applyKernelRule({ definition, border }: KernelCall, values: Values): void {
  try {
    const regions = definition.validRegion?.(values, { border });
    for (const [name, output] of objectsOf(definition.outputs, values)) {
      const region = regions?.[name] ?? [];
      const given: readonly unknown[] = Array.isArray(region) ? region : [region];
      for (const [index, image] of (output instanceof Image ? [output] : output.members).entries()) {
        if (image instanceof Image && given[index])
          image.inferValidRegion(checkRectangle(given[index], image, `The valid region of '${name}'`));
      }
    }
  } catch (error) {
    throw locate(`The validRegion rule of ${definition.name} failed`, error);
  }
}

function writeBounds(image: Image, { plane }: DataObject): void {
  const region = image.validRegion;
  const { x, y, width, height } = region;
  const { data } = plane;
  const now = [x, y, x + width, y + height, Number(sameSize(region, image))];
  if (now.some((value, index) => value !== data[index])) plane.copyFrom(bytesOf(Int32Array.from(now)));
}

export function updateValidRegions(binding: Binding): void {
  const image = (number: number): Image => binding.object(number) as Image;
  for (const rule of binding.plan.regionRules) {
    if (rule.rule === 'kernel') applyKernelRule(rule.call, binding.values(rule.call));
    else if (rule.rule === 'bounds') writeBounds(image(rule.image), binding.object(rule.matrix));
    else if (rule.rule === 'region')
      image(rule.output).inferValidRegion(image(rule.parent).validPartOf(rule.origin));
    else {
      const output = image(rule.output);
      const size = wholeOf(output);
      const shared = rule.inputs.reduce(
        (region, input) => intersect(region, validAt(size, image(input))),
        size,
      );
      output.inferValidRegion(shrink(shared, rule.reach.x, rule.reach.y));
    }
  }
}
