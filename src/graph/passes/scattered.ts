// Turns a node into calls of its kernel, with copies around it for tensor regions that are no single plane.
import { Tensor } from '../../data/tensor.js';
import { bind } from '../../nodes/bind.js';
import type { AnyDefinition, Values } from '../../nodes/definition.js';
import type { Node } from '../../nodes/node.js';
import { param } from '../../nodes/parameter.js';

/** A call of a kernel. */
export type Call = readonly [definition: AnyDefinition, values: Values];

const repack: AnyDefinition = {
  name: 'repack',
  inputs: { from: param.tensor() },
  outputs: { to: param.tensor() },
  loops: ({ from, to }, plan) => plan.host(() => (to as Tensor).copyContents(from as Tensor)),
};

/** Whether it is a region of a tensor whose rows are not evenly spaced. */
export const isScattered = (value: unknown): value is Tensor =>
  value instanceof Tensor && value.planes.length > 1 && !value.countPlane;

/**
 * The kernel calls for a node. Kernels see a tensor as one plane, so a scattered one is copied to or from a packed
 * tensor, which is added to `held`.
 */
export const callsOf = (node: Node, held: Values[]): Call[] =>
  node.replicaValues.flatMap((values) => packedCalls(node, { ...values }, held));

function packedCalls({ definition, graph }: Node, values: Values, held: Values[]): Call[] {
  const calls: Call[] = [[definition, values]];
  for (const name in values) {
    const tensor = values[name];
    if (!isScattered(tensor)) continue;
    const { to: packed } = bind(repack, { to: tensor.description }, { graph, ownership: 'hidden' });
    held.push({ packed });
    values[name] = packed;
    if (name in definition.outputs) calls.push([repack, { from: packed, to: tensor }]);
    else calls.unshift([repack, { from: tensor, to: packed }]);
  }
  return calls;
}
