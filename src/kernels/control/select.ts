// Copies an object of any kind, or one of two.
import { range } from '../../base/checks.js';
import type { DataObject } from '../../data/data-object.js';
import type { Kinds } from '../../data/kinds.js';
import type { Plane } from '../../data/plane.js';
import { viewOfPlane } from '../../data/plane-view.js';
import type { Scalar } from '../../data/scalar.js';
import { defineKernel } from '../../nodes/define.js';
import type { AddStep } from '../../nodes/definition.js';
import { param } from '../../nodes/parameter.js';
import { ELEMENTS } from '../../shape/element.js';

const declaration = {
  name: 'select',
  inputs: {
    condition: param.scalar('B8').describe('Which of the two objects is copied. It may change between runs.'),
    whenTrue: param.any().describe('The object that is copied if the condition is true.'),
    whenFalse: param
      .any()
      .like('whenTrue')
      .describe('The object that is copied otherwise. It has the same kind and description.'),
  },
  outputs: { output: param.any().like('whenTrue').describe('The copy of the chosen object.') },
};

const selectPixels = defineKernel({
  ...declaration,
  pixel({ condition, whenTrue, whenFalse }) {
    const planes = whenTrue.object.planes.map((plane, index) =>
      range(plane.channels).map((channel) =>
        condition
          .ne(0)
          .select(whenTrue.over(plane, channel), whenFalse.over(whenFalse.object.planes[index], channel)),
      ),
    );
    return { output: { planes } };
  },
});

/** Contours fill little of their capacity, so only what is there is copied. */
const selectContours = defineKernel({
  ...declaration,
  loops: ({ condition, whenTrue, whenFalse, output }, plan) =>
    plan.host(() => output.copyContents(condition.open().value ? whenTrue : whenFalse)),
});

/** The bytes of a plane as integers that a pixel expression can carry, in one row if `isFlat`. */
function bitsOf(plane: Plane, isFlat: boolean): Plane {
  const bits = plane.reinterpret(ELEMENTS[plane.type].bits < 32 ? 'U8' : 'U32');
  if (!isFlat) return bits;
  return bits.part({ type: bits.type, width: bits.width * bits.height }, 0, bits.rowBytes * bits.height);
}

/** `objects` are the one for true, the one for false, and the output. */
function addSteps(condition: Scalar<'B8'> | boolean, objects: readonly DataObject[], add: AddStep): void {
  const [{ kind, members, planes }] = objects;
  const step = (parts: readonly DataObject[]): void => {
    const [whenTrue, whenFalse, output] = parts as Kinds['any']['object'][];
    add(kind === 'contours' ? selectContours : selectPixels, { condition, whenTrue, whenFalse, output });
  };
  if (members.length > 0) {
    for (const index of members.keys())
      addSteps(
        condition,
        objects.map((object) => object.members[index]),
        add,
      );
  } else if (
    kind === 'image' ||
    kind === 'contours' ||
    (kind === 'tensor' && ELEMENTS[planes[0].type].bits <= 32)
  ) {
    step(objects);
  } else {
    for (const index of planes.keys())
      step(objects.map((object) => viewOfPlane(object, bitsOf(object.planes[index], kind === 'array'))));
  }
}

export const select = defineKernel({
  ...declaration,
  summary: 'A copy of one of two like objects of any kind, as the condition decides at each run.',
  notes:
    'Images and tensors fuse. Both sides are computed on every run; to save work, abandon the run from a ' +
    'callback.',
  compose: ({ condition, whenTrue, whenFalse, output }, add) =>
    addSteps(condition, [whenTrue, whenFalse, output], add),
});

export const copy = defineKernel({
  name: 'copy',
  summary: 'A copy of an object of any kind, with all of its members.',
  notes: 'Images and tensors fuse.',
  inputs: { input: param.any().describe('The object to copy.') },
  outputs: {
    output: param.any().like('input').describe('The copy, which has the same kind and description.'),
  },
  compose: ({ input, output }, add) => addSteps(true, [input, input, output], add),
});
