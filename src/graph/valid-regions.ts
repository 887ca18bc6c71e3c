import { locate } from '../base/error.js';
import { isStencil, type PixelOperation } from '../compiler/operation.js';
import { createData } from '../data/create.js';
import type { DataObject } from '../data/data-object.js';
import { bytesOf } from '../data/element.js';
import { Image } from '../data/image.js';
import { type Matrix, matrixKind } from '../data/matrix.js';
import { objectsOf } from '../nodes/bind.js';
import type { AnyDefinition, Values } from '../nodes/definition.js';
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

/** The pixels of an image of `size` that lie wholly on valid pixels of `model`, as its subsampled channels do. */
function validAt(size: Size, model: Image): Rectangle {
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

/** The function that sets the valid region of `output` from those of the inputs. A pixel kernel gives its `operations` for it. */
export function regionRules(
  definition: AnyDefinition,
  values: Values,
  border: Border,
  output: DataObject,
  operations: readonly PixelOperation[] = [],
): (() => void)[] {
  if (!(output instanceof Image)) return [];
  const loads = operations.flatMap(({ accesses, sources }) =>
    accesses.flatMap((load) => (load.op === 'load' ? { load, plane: sources[load.source].plane } : [])),
  );
  const follows = (input: Image): boolean =>
    sameSize(input, output) || loads.some(({ plane }) => input.storages.includes(plane.storage));
  const models = objectsOf(definition.inputs, values).flatMap(([, input]) =>
    input instanceof Image && follows(input) ? [input] : [],
  );
  const along = (offset: 'dx' | 'dy'): number =>
    loads.reduce((most, { load }) => (isStencil(load) ? Math.max(most, Math.abs(load[offset])) : most), 0);
  const reach =
    border === 'undefined'
      ? (definition.reach?.(values) ?? { x: along('dx'), y: along('dy') })
      : { x: 0, y: 0 };
  const size = wholeOf(output);
  return [
    () =>
      output.inferValidRegion(
        shrink(
          models.reduce((region, model) => intersect(region, validAt(size, model)), size),
          reach.x,
          reach.y,
        ),
      ),
  ];
}

/** The function that applies a kernel's own rule, which has the last word on the outputs that it names. */
export function ownRegionRules(definition: AnyDefinition, values: Values, border: Border): (() => void)[] {
  if (!definition.validRegion) return [];
  const outputs = objectsOf(definition.outputs, values);
  const apply = (): void => {
    const regions = definition.validRegion?.(values, { border });
    for (const [name, output] of outputs) {
      const given = [regions?.[name] ?? []].flat();
      for (const [index, image] of (output instanceof Image ? [output] : output.members).entries()) {
        if (image instanceof Image && given[index])
          image.inferValidRegion(checkRectangle(given[index], image, `The valid region of '${name}'`));
      }
    }
  };
  return [
    () => {
      try {
        apply();
      } catch (error) {
        throw locate(`The validRegion rule of ${definition.name} failed`, error);
      }
    },
  ];
}

/** A matrix for `ComposeTools.validBounds`, which is held for the caller, and the function that brings it up to date. */
export function trackBounds(image: Image): { bounds: Matrix<'S32'>; update(): void } {
  const description = { type: 'S32', columns: 5, rows: 1 };
  const bounds = createData(matrixKind, { scope: image.scope, ownership: 'hidden' }, description).hold();
  const { plane } = bounds;
  const { data } = plane;
  const update = (): void => {
    const region = image.validRegion;
    const { x, y, width, height } = region;
    const now = [x, y, x + width, y + height, Number(sameSize(region, image))];
    if (now.some((value, index) => value !== data[index])) plane.copyFrom(bytesOf(Int32Array.from(now)));
  };
  return { bounds: bounds as Matrix<'S32'>, update };
}
