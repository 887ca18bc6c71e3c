// The node and immediate functions of every kernel, and the functions for nodes and their parameters.

import type { Context, DataObject, Graph, Node } from '../../src/index.js';
import {
  type Attributes,
  attribute,
  BYTES,
  encodePerformance,
  enumerated,
  I32,
  querying,
  setting,
  U32,
  WORD,
} from '../attributes.js';
import { ACTIONS, DIRECTIONS, KINDS, PARAMETER_STATES, STATUSES } from '../constants.js';
import {
  type Argument,
  action,
  type CFunction,
  type CFunctions,
  data,
  handle,
  int,
  maker,
  numeric,
  object,
  orNull,
  refuse,
  text,
  uint,
  word,
} from '../declare.js';
import { handleOf, thingOf } from '../handles.js';
import { ALL_KERNELS, IMMEDIATE_VALUES, type KernelRow, type Slot } from '../kernel-table.js';
import { type CKernel, catalogues } from '../kernels.js';
import type { Link } from '../link.js';
import { CNode, CParameter } from '../nodes.js';
import { BORDER } from '../pixels.js';
import { sessions, withLink } from '../session.js';
import { targetOf } from './contexts.js';
import { processGraph } from './graphs.js';

const NODE_STATE_STEADY = 0x23000;

/** Adds a node for the arguments of a node function. If one is wrong, no node is left. */
function addNode(link: Link, graph: Graph, row: KernelRow, values: readonly unknown[]): CNode {
  const made = CNode.create(graph, catalogues.of(graph.context).find('enumeration', row.enumeration));
  try {
    for (const [index, { value }] of row.slots.entries()) {
      if (value) made.setValue(link, index, value, values[index] as number);
      else if (values[index]) made.set(index, values[index] as DataObject);
    }
    return made;
  } catch (error) {
    graph.removeNode(made.node);
    throw error;
  }
}

const argumentOf = ({ value, isOptional }: Slot): Argument =>
  value?.argument ?? (isOptional ? orNull(data) : data);

async function runOnce(
  link: Link,
  context: Context,
  row: KernelRow,
  values: readonly unknown[],
): Promise<void> {
  using graph = context.createGraph();
  const made = addNode(link, graph, row, values);
  const { immediateBorder, immediateTarget = 'auto' } = sessions.of(context);
  made.border = immediateBorder;
  made.node.target = immediateTarget;
  await processGraph(link, graph);
}

function functionsOf(row: KernelRow): [string, CFunction][] {
  const { cName, slots } = row;
  const replacement = IMMEDIATE_VALUES[cName];
  const immediate = {
    ...row,
    slots: slots.map((slot) => (replacement && slot.name === replacement.name ? replacement : slot)),
  };
  return [
    [
      `vx${cName}Node`,
      maker([object('graph'), ...slots.map(argumentOf)], (link, graph, ...values) =>
        addNode(link, graph, row, values).node.retain(),
      ),
    ],
    [
      `vxu${cName}`,
      action([object('context'), ...immediate.slots.map(argumentOf)], (link, context, ...values) =>
        runOnce(link, context, immediate, values),
      ),
    ],
  ];
}

const local = (field: 'bytes' | 'address'): Attributes<Node>[number] =>
  attribute(
    WORD,
    (node: Node) => CNode.of(node).local[field],
    (node, value) => {
      const { local } = CNode.of(node);
      if (!local.isOpen)
        refuse(
          "Local data is set by a kernel's initializer, unless the kernel has a size for it.",
          'VX_ERROR_NOT_SUPPORTED',
        );
      local[field] = value;
    },
  );

const ATTRIBUTES: Attributes<Node> = {
  0: attribute(enumerated(STATUSES), ({ status }: Node) => status),
  1: attribute(BYTES, ({ performance }: Node) => encodePerformance(performance)),
  2: attribute(
    BORDER,
    (node: Node) => CNode.of(node).border,
    (node, border) => Object.assign(CNode.of(node), { border }),
  ),
  3: local('bytes'),
  4: local('address'),
  5: attribute(U32, (node: Node) => CNode.of(node).kernel.slots.length),
  6: attribute(I32, ({ replicated }: Node) => Number(replicated.length > 0)),
  7: attribute(BYTES, (node: Node) =>
    Int32Array.from(CNode.of(node).kernel.slots, ({ name = '' }) => Number(node.replicated.includes(name))),
  ),
  8: attribute(I32, () => 0),
  9: attribute(I32, (node: Node) => NODE_STATE_STEADY + Number(CNode.of(node).isPipingUp)),
};

const node = object('node');
const parameter = handle<CParameter>('parameter');

export const nodeFunctions: CFunctions = {
  ...Object.fromEntries(ALL_KERNELS.flatMap(functionsOf)),
  vxuMeanStdDev: action([object('context'), data, word, word], async (link, context, input, ...addresses) => {
    using mean = context.createScalar('F32');
    using deviation = context.createScalar('F32');
    await runOnce(link, context, ALL_KERNELS.find(({ cName }) => cName === 'MeanStdDev') as KernelRow, [
      input,
      mean,
      deviation,
    ]);
    for (const [index, { bytes }] of [mean, deviation].entries())
      if (addresses[index]) link.write(addresses[index], bytes);
  }),
  vxCreateGenericNode: maker([object('graph'), handle<CKernel>('kernel')], (_, graph, kernel) =>
    CNode.create(graph, kernel).node.retain(),
  ),
  vxQueryNode: querying('node', ATTRIBUTES),
  vxSetNodeAttribute: setting('node', ATTRIBUTES),
  vxSetNodeTarget: action([node, int, orNull(text)], (_, node, choice, name) =>
    Object.assign(node, { target: targetOf(choice, name) }),
  ),
  vxRemoveNode: action([word], (link, pointer) => {
    const node = thingOf(link.readWords(pointer, 1)[0], 'node') as Node;
    node.graph.removeNode(node);
    node.release();
    link.writeWords(pointer, [0]);
  }),
  vxAssignNodeCallback: action([node, word], (_, node, callback) => {
    const ask = async (link: Link): Promise<'continue' | 'abandon'> =>
      (await link.call(callback, handleOf(node))) === ACTIONS.numberOf('continue') ? 'continue' : 'abandon';
    node.onComplete(callback ? () => withLink(node.graph, ask) : null);
    CNode.of(node).callback = callback;
  }),
  vxRetrieveNodeCallback: numeric([node], (_, node) => CNode.of(node).callback),
  vxReplicateNode: action([object('graph'), node, word, uint], (link, graph, node, flags, count) => {
    const { slots } = CNode.of(node).kernel;
    if (node.graph !== graph || count !== slots.length)
      refuse(`The ${node.label} must be in the graph, and has ${slots.length} parameters.`);
    const chosen = new Int32Array(link.read(flags, 4 * count).buffer);
    node.replicate(
      slots.flatMap(({ name = '', output = [] }, index) => (chosen[index] ? [name, output].flat() : [])),
    );
  }),

  vxGetParameterByIndex: maker(
    [node, uint],
    (_, node, index) => new CParameter(CNode.of(node).kernel, index, CNode.of(node)),
  ),
  vxSetParameterByIndex: action([node, uint, orNull(data)], (_, node, index, value) =>
    CNode.of(node).set(index, value),
  ),
  vxSetParameterByReference: action([parameter, orNull(data)], (_, { node, index }, value) =>
    (node ?? refuse("It is a kernel's parameter, not a node's.")).set(index, value),
  ),
  vxQueryParameter: querying<CParameter>('parameter', {
    0: attribute(U32, ({ index }: CParameter) => index),
    1: attribute(enumerated(DIRECTIONS), ({ kernel, index }: CParameter) => kernel.describe(index).direction),
    2: attribute(enumerated(KINDS), ({ kernel, index }: CParameter) => kernel.describe(index).kind),
    3: attribute(enumerated(PARAMETER_STATES), ({ kernel, index }: CParameter) =>
      kernel.slot(index).isOptional ? 'optional' : 'required',
    ),
    4: attribute(WORD, ({ node, index }: CParameter) => handleOf(node?.get(index)?.retain())),
  }),
};
