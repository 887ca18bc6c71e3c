// Every built-in kernel, with its objects exchanged between runs in every way there is, against a graph that is built anew.

import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import * as families from '../../conformance/cases/index.js';
import { contentsOf, dataIn, fromObject, toObject } from '../../conformance/runner/samples.js';
import { createData } from '../../src/data/create.js';
import * as vx from '../../src/index.js';
import { TARGETS, useContext } from '../support/pictures.js';

/** For a long run, set VXGRAPH_REBIND_RUNS to the runs of each kernel. */
const RUNS = Number(process.env.VXGRAPH_REBIND_RUNS ?? 1);
const ON_THE_GPU = ['cannyEdgeDetector', 'warpAffine', 'minMaxLoc', 'convolve2', 'histogram', 'tensorAdd'];

const trials = new Map();
for (const { trial } of Object.values(families).flatMap((all) => all.flatMap(({ list }) => list('few')))) {
  const name = trial?.kernel.definition.name;
  if (name) trials.set(name, [...(trials.get(name) ?? []), trial]);
}

const WAYS = ['same', 'graph', 'node', 'earlier', 'region', 'delay'];
const steps = fc.array(
  fc.record({
    ways: fc.array(fc.constantFrom(...WAYS), { minLength: 5, maxLength: 5 }),
    isPipelined: fc.boolean(),
  }),
  { minLength: 4, maxLength: 6 },
);

function objectLike(context, model) {
  if (model.kind === 'objectArray') return context.createObjectArray(model.item(0), model.count);
  return createData(model.dataKind, { scope: context.scope, ownership: 'user' }, model.description);
}

/** The node of a trial, and a copy of each of its objects, which is a second use that must follow the first. */
function build(context, trial, parameters, target) {
  const graph = context.createGraph();
  const slots = new Map();
  const values = { ...parameters };
  for (const [name, given] of Object.entries(parameters)) {
    const objects = dataIn(given).map((data, index) => {
      if (!slots.has(data))
        slots.set(data, { object: toObject(context, data), source: [name, index], uses: [] });
      slots.get(data).uses.push({ name, index: Array.isArray(given) ? index : undefined });
      return slots.get(data).object;
    });
    if (objects.length > 0) values[name] = Array.isArray(given) ? objects : objects[0];
  }
  const node = graph.addNode(trial.kernel.definition, values, { border: trial.border, target });
  for (const [name, object] of node.outputObjects) {
    const index = Array.isArray(node.parameters[name]) ? node.parameters[name].indexOf(object) : undefined;
    if (object.isVirtual) slots.set(object, { object: graph.keep(object), uses: [{ name, index }] });
    else if (!values[name]) [...slots.values()].find((slot) => slot.object === object).uses.push({ name });
  }
  for (const slot of slots.values()) {
    slot.copier = vx.copy(graph, { input: slot.object }, { target });
    graph.keep(slot.copier.output);
    slot.history = [slot.object];
    if (slot.uses.every(({ index }) => index === undefined)) {
      slot.parameter = slot.uses[0].name;
      graph.addParameter(slot.parameter, node, slot.parameter);
    }
  }
  return { graph, node, slots: [...slots.values()] };
}

function fill({ slots }, parameters) {
  for (const { object, source } of slots)
    if (source) object.write(contentsOf(dataIn(parameters[source[0]])[source[1]]));
}

function setOnNodes(node, slot, object) {
  for (const { name, index } of slot.uses)
    node.setParameter(name, index === undefined ? object : node.parameters[name].with(index, object));
  slot.copier.setParameter('input', object);
}

/** Gives `slot` another object. It returns true if that is still to be given to the graph's parameter. */
function rebind(context, node, slot, way) {
  const model = slot.history[0];
  if (way === 'same') return false;
  if (way === 'delay') {
    slot.delay ??= context.createDelay(model, 2);
    if (slot.object.container !== slot.delay) setOnNodes(node, slot, slot.delay.slot(0));
    slot.delay.age();
    slot.object = slot.delay.slot(0);
    return false;
  }
  if (way === 'region' && model.kind === 'image') {
    const { width, height, format } = model;
    slot.object = context
      .createImage({ width: width + 24, height: height + 2, format })
      .region({ x: 8, y: 2, width, height });
  } else slot.object = way === 'earlier' ? (slot.history.at(-2) ?? model) : objectLike(context, model);
  slot.history.push(slot.object);
  if (way !== 'node' && slot.parameter) return true;
  setOnNodes(node, slot, slot.object);
  return false;
}

async function runWith(graph, pending, isPipelined) {
  if (!isPipelined || pending.length === 0) {
    for (const { parameter, object } of pending) graph.setParameter(parameter, object);
    return graph.process();
  }
  using pipeline = graph.createPipeline({ parameters: pending.map(({ parameter }) => parameter) });
  for (const { parameter, object } of pending) pipeline.enqueue(parameter, object);
  await pipeline.wait();
}

const outcomeOf = (run, { slots }) =>
  run.then(
    () => Promise.all(slots.flatMap(({ object, copier }) => [object, copier.output].map(fromObject))),
    (error) => error.status ?? Promise.reject(error),
  );

async function check(context, target, trial, plan) {
  const first = trial.parameters(1);
  const subject = build(context, trial, first, target);
  fill(subject, first);
  await subject.graph.process();
  // A kernel with state is compared with a graph that has had the same frames, and has kept its objects.
  const twin = trial.kernel.definition.nodeState && build(context, trial, first, target);
  if (twin) {
    fill(twin, first);
    await twin.graph.process();
  }
  for (const [run, { ways, isPipelined }] of plan.entries()) {
    const contents = trial.parameters(2 + run);
    const pending = subject.slots.filter((slot, at) =>
      rebind(context, subject.node, slot, ways[at % ways.length]),
    );
    const fresh = twin ?? build(context, trial, first, target);
    for (const each of [subject, fresh]) fill(each, contents);
    const found = await outcomeOf(runWith(subject.graph, pending, isPipelined), subject);
    expect(found).toEqual(await outcomeOf(fresh.graph.process(), fresh));
    if (!twin) fresh.graph.release();
  }
  subject.graph.release();
}

test('the conformance cases have every kernel', () => {
  const kernels = Object.values(vx).flatMap((each) => each?.definition?.name ?? []);
  expect(kernels.filter((name) => !trials.has(name))).toEqual([]);
});

describe.each(TARGETS)('on the %s', (target) => {
  const here = useContext({ target, threads: 2 });
  test.each(target === 'cpu' ? [...trials.keys()] : ON_THE_GPU)('%s gives what a new graph gives', (name) =>
    fc.assert(
      fc.asyncProperty(fc.nat(trials.get(name).length - 1), steps, (index, plan) =>
        check(here.context, target, trials.get(name)[index], plan),
      ),
      {
        seed: [...name].reduce((seed, letter) => (seed * 31 + letter.charCodeAt(0)) | 0, RUNS),
        numRuns: RUNS,
        endOnFailure: true,
      },
    ),
  );
});
