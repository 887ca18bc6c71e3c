// The functions of the extension for pipelining, events and streaming.

import { setImmediate } from 'node:timers/promises';
import type { Context, DataObject, Graph, Node, Pipeline } from '../../src/index.js';
import { family, STATUSES } from '../constants.js';
import {
  action,
  type CFunctions,
  data,
  handle,
  int,
  named,
  object,
  orNull,
  refuse,
  uint,
  word,
} from '../declare.js';
import { checkFormats } from '../formats.js';
import { Extras, handleOf } from '../handles.js';
import { lend } from '../host-memory.js';
import { Link, RETRY } from '../link.js';
import { CNode } from '../nodes.js';
import { callBackOn, keepRunning, warn } from '../session.js';
import { settleInTime, timeOut, timeoutOf } from '../timeouts.js';

export const SCHEDULE_MODES = family('schedule mode', 0x21, ['normal', 'auto', 'manual']);
const EVENTS = family('event', 0x22, [
  'parameter-consumed',
  'completed',
  'node-complete',
  'node-error',
  'user',
]);
const QUEUE_BYTES = 16;
const MOST_EVENTS = 65_536;
/** How long one call waits before it lets the program's other threads have a turn. */
const PATIENCE_MILLISECONDS = 20;

/** How a graph is run, if not by one call at a time. */
class Schedule {
  mode: 'normal' | 'auto' | 'manual' = 'normal';
  pipeline: Pipeline | undefined;
  /** What takes back the program's memory behind each queued object, oldest first. */
  readonly loans = new Map<string, ((link: Link) => Promise<void>)[]>();
  isStreamable = false;
  streaming: { isStopped: boolean; done: Promise<void> } | undefined;

  constructor(readonly graph: Graph) {}

  get queues(): Pipeline {
    return (
      this.pipeline ?? refuse(`The ${this.graph.label} has no queues. Call vxSetGraphScheduleConfig first.`)
    );
  }

  /** Lets the runs that can start go on in the background. */
  start(isAsked = true): void {
    callBackOn(this.graph, undefined);
    if (isAsked) this.queues.schedule();
    keepRunning(this.queues.wait());
  }
}

export const schedules = new Extras<Graph, Schedule>((graph) => new Schedule(graph));

class EventQueue {
  isEnabled = true;
  readonly events: DataView[] = [];

  send(type: Parameters<typeof EVENTS.numberOf>[0], value: number, ...words: number[]): void {
    if (!this.isEnabled || this.events.length >= MOST_EVENTS) return;
    const time = Math.round(performance.now() * 1e6);
    const fields = [EVENTS.numberOf(type), time, value, ...words, 0, 0, 0].slice(0, 6);
    this.events.push(new DataView(BigInt64Array.from(fields, BigInt).buffer));
  }
}

const eventQueues = new Extras<Context, EventQueue>(() => new EventQueue());

/** Whether `condition` comes true soon. It fails once the call has waited for the timeout of `owner`. */
async function soon(link: Link, owner: Graph | Context, condition: () => boolean): Promise<boolean> {
  const left = timeoutOf(owner) - link.waited;
  const end = performance.now() + Math.min(PATIENCE_MILLISECONDS, left);
  while (!condition() && Link.background > 0 && performance.now() < end) await setImmediate();
  return condition() || (left <= 0 && timeOut(owner));
}

function registerEvent(source: Graph | Node, type: string, parameter: number, value: number): void {
  const queue = eventQueues.of(source.context);
  const graph = source.kind === 'graph' ? source : source.graph;
  const handles = [handleOf(graph), handleOf(source)];
  if (source.kind === 'node' && type === 'node-complete')
    source.on(type, () => queue.send(type, value, ...handles));
  else if (source.kind === 'node' && type === 'node-error')
    source.on(type, (_, { status }) => queue.send(type, value, ...handles, STATUSES.numberOf(status)));
  else if (source.kind === 'graph' && type === 'completed')
    source.on(type, () => queue.send(type, value, handles[0]));
  else if (source.kind === 'graph' && type === 'parameter-consumed')
    source.on(
      type,
      (_, name) => name === String(parameter) && queue.send(type, value, handles[0], parameter),
    );
  else refuse(`A ${source.kind} has no such event.`, 'VX_ERROR_NOT_SUPPORTED');
}

async function streamUntilStopped(graph: Graph, state: { isStopped: boolean }): Promise<void> {
  for await (const _ of graph.stream()) if (state.isStopped) break;
}

const graph = object('graph');
const context = object('context');

export const pipeliningFunctions: CFunctions = {
  vxSetGraphScheduleConfig: action(
    [graph, named(SCHEDULE_MODES), uint, word],
    (link, graph, mode, count, list) => {
      const schedule = schedules.of(graph);
      const all = Object.keys(graph.parameters);
      if (count > all.length) refuse(`The ${graph.label} has ${all.length} parameters, not ${count}.`);
      const listed = Array.from({ length: count }, (_, index) =>
        String(link.view(list && list + index * QUEUE_BYTES, 4).getUint32(0, true)),
      );
      // Khronos's suite needs a list that names a parameter twice to be taken by its order.
      const isRepeated = new Set(listed).size < count;
      if (isRepeated)
        warn(
          graph,
          `vxSetGraphScheduleConfig: the list names the parameters ${listed.join(', ')}, but each graph_parameter_index must be unique. The first ${count} parameters get the queues.`,
        );
      if (mode === 'normal' && count > 0)
        warn(
          graph,
          'vxSetGraphScheduleConfig: the list must be empty in the normal mode, which has no queues.',
        );
      const parameters = isRepeated ? all.slice(0, count) : listed;
      const pipeline =
        mode === 'normal' ? undefined : graph.createPipeline({ parameters, mode, depth: 4096 });
      schedule.pipeline?.[Symbol.dispose]();
      Object.assign(schedule, { mode, pipeline });
    },
  ),
  vxGraphParameterEnqueueReadyRef: action(
    [graph, uint, word, uint],
    async (link, graph, index, list, count) => {
      const schedule = schedules.of(graph);
      const name = String(index);
      const { node, parameter } = graph.getParameter(name);
      if (!schedule.queues.isBusy) for (const each of graph.nodes) CNode.of(each).update();
      if (!schedule.queues.isBusy) for (const each of graph.nodes) checkFormats(each);
      for (const given of link.readWords(list, count)) {
        const queued: DataObject = data.decode(given, link);
        const takeBack = await lend(link, [[queued, parameter in node.definition.outputs]]);
        schedule.queues.enqueue(name, queued);
        if (!schedule.loans.get(name)?.push(takeBack)) schedule.loans.set(name, [takeBack]);
      }
      schedule.start(false);
    },
  ),
  vxGraphParameterDequeueDoneRef: action(
    [graph, uint, word, uint, word],
    async (link, graph, index, list, most, counter) => {
      const { queues, loans } = schedules.of(graph);
      const name = String(index);
      if (!(await soon(link, graph, () => queues.countDone(name) > 0))) {
        if (!queues.isBusy) await queues.wait();
        return RETRY;
      }
      const done: number[] = [];
      while (done.length < most && queues.countDone(name) > 0) {
        done.push(handleOf(await queues.dequeue(name)));
        await loans.get(name)?.shift()?.(link);
      }
      link.writeWords(list, done);
      link.write(counter, Uint32Array.of(done.length));
    },
  ),
  vxGraphParameterCheckDoneRef: action([graph, uint, word], (link, graph, index, counter) =>
    link.write(counter, Uint32Array.of(schedules.of(graph).queues.countDone(String(index)))),
  ),

  vxEnableEvents: action([context], (_, context) =>
    Object.assign(eventQueues.of(context), { isEnabled: true }),
  ),
  vxDisableEvents: action([context], (_, context) =>
    Object.assign(eventQueues.of(context), { isEnabled: false }),
  ),
  vxRegisterEvent: action([handle<Graph | Node>(), named(EVENTS), uint, uint], (_, ...values) =>
    registerEvent(...values),
  ),
  vxSendUserEvent: action([context, uint, word], (_, context, value, parameter) => {
    const queue = eventQueues.of(context);
    if (!queue.isEnabled) refuse('Events are disabled.', 'VX_FAILURE');
    queue.send('user', value, parameter);
  }),
  vxWaitEvent: action([context, word, int], async (link, context, address, isHurried) => {
    const { events } = eventQueues.of(context);
    if (!isHurried && !(await soon(link, context, () => events.length > 0))) return RETRY;
    link.write(address, events.shift() ?? refuse('No event is waiting.', 'VX_FAILURE'));
  }),

  vxEnableGraphStreaming: action([graph, orNull(object('node'))], (_, graph) =>
    Object.assign(schedules.of(graph), { isStreamable: true }),
  ),
  vxStartGraphStreaming: action([graph], (_, graph) => {
    const schedule = schedules.of(graph);
    if (!schedule.isStreamable || schedule.streaming)
      refuse('Streaming must be enabled for the graph, and not yet started.', 'VX_FAILURE');
    if (!graph.isVerified) refuse('Call vxVerifyGraph before streaming.', 'VX_ERROR_GRAPH_NOT_VERIFIED');
    callBackOn(graph, undefined);
    const state = { isStopped: false };
    // With queues, they are what sets the pace.
    schedule.streaming = Object.assign(state, {
      done: schedule.pipeline ? Promise.resolve() : streamUntilStopped(graph, state),
    });
    keepRunning(schedule.streaming.done);
  }),
  vxStopGraphStreaming: action([graph], async (_, graph) => {
    const schedule = schedules.of(graph);
    const streaming = schedule.streaming ?? refuse(`The ${graph.label} is not streaming.`, 'VX_FAILURE');
    streaming.isStopped = true;
    const stopped = Promise.all([streaming.done, schedule.pipeline?.wait()]);
    await settleInTime(graph, stopped);
    schedule.streaming = undefined;
    await stopped;
  }),
};
