// The functions that verify and run graphs, and those for their parameters.

import type { DataObject, Graph, Node, RunResult } from '../../src/index.js';
import {
  attribute,
  BYTES,
  encodePerformance,
  enumerated,
  I32,
  querying,
  setting,
  U32,
} from '../attributes.js';
import { GRAPH_STATES, STATUSES } from '../constants.js';
import {
  action,
  type CFunctions,
  data,
  handle,
  maker,
  numeric,
  object,
  orNull,
  refuse,
  uint,
} from '../declare.js';
import { checkFormats } from '../formats.js';
import { Extras } from '../handles.js';
import { lend } from '../host-memory.js';
import type { Link } from '../link.js';
import { CNode, CParameter } from '../nodes.js';
import { callBackOn, keepRunning } from '../session.js';
import { settleInTime, timeoutAttribute, timeoutOf } from '../timeouts.js';
import { SCHEDULE_MODES, schedules } from './pipelining.js';

/** The node and the number of each of a graph's parameters. In the engine, each has its index in this list for a name. */
export const parameterLists = new Extras<Graph, { node: CNode; index: number }[]>((graph) =>
  Object.keys(graph.parameters).map((name) => {
    const use = graph.getParameter(name);
    const node = CNode.of(use.node);
    return { node, index: node.kernel.slots.findIndex((slot) => slot.name === use.parameter) };
  }),
);

/** Each scheduled run, and what takes back the program's memory from it. */
const scheduled = new WeakMap<Graph, { run: Promise<RunResult>; takeBack(link: Link): Promise<void> }>();

/** The objects of the graph's nodes, and whether each is written. */
const objectsIn = (graph: Graph): [DataObject, boolean][] =>
  graph.nodes.flatMap(({ parameters, definition }: Node) =>
    Object.entries(parameters).flatMap(([name, value]): [DataObject, boolean][] =>
      typeof value === 'object' ? [[value as DataObject, name in definition.outputs]] : [],
    ),
  );

export async function verifyGraph(link: Link, graph: Graph, again = false): Promise<void> {
  if (graph.state === 'running') refuse(`The ${graph.label} is running.`, 'VX_ERROR_GRAPH_SCHEDULED');
  for (const node of graph.nodes) CNode.of(node).update();
  callBackOn(graph, link);
  if (graph.isVerified && !again) return;
  await graph.verify({ again });
  try {
    for (const node of graph.nodes) checkFormats(node);
  } catch (error) {
    graph.invalidate();
    throw error;
  }
}

function checkOutcome(graph: Graph, { status }: RunResult): void {
  if (status === 'abandoned') refuse(`A callback abandoned the ${graph.label}.`, 'VX_ERROR_GRAPH_ABANDONED');
}

async function scheduleGraph(link: Link, graph: Graph): Promise<void> {
  if (scheduled.has(graph))
    refuse(`The ${graph.label} is scheduled already. Call vxWaitGraph first.`, 'VX_ERROR_GRAPH_SCHEDULED');
  await verifyGraph(link, graph);
  const takeBack = await lend(link, objectsIn(graph));
  callBackOn(graph, undefined);
  graph.schedule();
  const run = graph.wait();
  scheduled.set(graph, { run, takeBack });
  keepRunning(run);
}

/** After a timeout the run is still scheduled, and can be waited for again. */
async function waitForGraph(link: Link, graph: Graph): Promise<void> {
  const { run = graph.wait(), takeBack } = scheduled.get(graph) ?? {};
  await settleInTime(graph, run);
  scheduled.delete(graph);
  try {
    checkOutcome(graph, await run);
  } finally {
    await takeBack?.(link);
  }
}

export async function processGraph(link: Link, graph: Graph): Promise<void> {
  if (timeoutOf(graph) < Infinity) return scheduleGraph(link, graph).then(() => waitForGraph(link, graph));
  await verifyGraph(link, graph);
  const takeBack = await lend(link, objectsIn(graph));
  try {
    checkOutcome(graph, await graph.process());
  } finally {
    await takeBack(link);
  }
}

const graph = object('graph');
const parameterOf = (graph: Graph, position: number): { node: CNode; index: number } =>
  parameterLists.of(graph)[position] ??
  refuse(`The ${graph.label} has no parameter ${position}.`, 'VX_ERROR_INVALID_VALUE');

export const graphFunctions: CFunctions = {
  vxCreateGraph: maker([object('context')], (_, context) => context.createGraph()),
  vxVerifyGraph: action([graph], (link, graph) => verifyGraph(link, graph, true)),
  vxIsGraphVerified: numeric([graph], (_, graph) => Number(graph.isVerified)),
  vxProcessGraph: action([graph], processGraph),
  vxScheduleGraph: action([graph], async (link, graph) => {
    const schedule = schedules.of(graph);
    return schedule.pipeline ? schedule.start() : scheduleGraph(link, graph);
  }),
  vxWaitGraph: action([graph], async (link, graph) => {
    const idle = schedules.of(graph).pipeline?.wait();
    return idle ? settleInTime(graph, idle).then(() => idle) : waitForGraph(link, graph);
  }),
  vxQueryGraph: querying<Graph>('graph', {
    0: attribute(U32, ({ nodes }: Graph) => nodes.length),
    1: attribute(enumerated(STATUSES), ({ state }: Graph) =>
      state === 'abandoned' ? 'VX_ERROR_GRAPH_ABANDONED' : 'VX_SUCCESS',
    ),
    2: attribute(BYTES, ({ performance }: Graph) => encodePerformance(performance)),
    3: attribute(U32, (graph: Graph) => parameterLists.of(graph).length),
    4: attribute(enumerated(GRAPH_STATES), ({ state }: Graph) => state),
    5: attribute(I32, (graph: Graph) => SCHEDULE_MODES.numberOf(schedules.of(graph).mode)),
    6: timeoutAttribute,
  }),
  vxSetGraphAttribute: setting<Graph>('graph', { 6: timeoutAttribute }),
  vxAddParameterToGraph: action([graph, handle<CParameter>('parameter')], (_, graph, { node, index }) => {
    if (node?.node.graph !== graph) refuse(`It is no parameter of a node of the ${graph.label}.`);
    const list = parameterLists.of(graph);
    if (!node.isOption(index))
      graph.addParameter(String(list.length), node.node, node.kernel.slot(index).name as string);
    list.push({ node, index });
  }),
  vxSetGraphParameterByIndex: action([graph, uint, orNull(data)], (_, graph, position, value) => {
    const { node, index } = parameterOf(graph, position);
    if (value && !node.isOption(index) && node.get(index)) graph.setParameter(String(position), value);
    else node.set(index, value);
  }),
  vxGetGraphParameterByIndex: maker([graph, uint], (_, graph, position) => {
    const { node, index } = parameterOf(graph, position);
    return new CParameter(node.kernel, index, node);
  }),
};
