// Every built-in kernel in a stream with head starts, some of them cut short, against process() in a loop.
import { afterAll, expect, test, vi } from 'vitest';
import * as families from '../../conformance/cases/index.js';
import { contentsOf, fromObject, isData, toObject } from '../../conformance/runner/samples.js';
import * as vx from '../../src/index.js';
import { CpuChain } from '../../src/targets/cpu/chain.js';
import { useContext } from '../support/pictures.js';

const here = useContext({ target: 'cpu', threads: 2 });
// The samples are too small to be given head starts otherwise.
const forced = vi.spyOn(CpuChain.prototype, 'isWorthThreads', 'get').mockReturnValue(true);
afterAll(() => forced.mockRestore());

const trials = new Map();
for (const { trial } of Object.values(families).flatMap((all) => all.flatMap(({ list }) => list('few'))))
  if (trial) trials.set(trial.kernel.definition.name, trial);

/** The trial's node, whose outputs stay virtual and are copied, so that its passes may write them ahead. */
function build({ kernel: { definition }, parameters, border }) {
  const graph = here.context.createGraph();
  const objects = new Map();
  const objectFor = (data) => {
    if (!isData(data)) return data;
    if (!objects.has(data)) objects.set(data, toObject(here.context, data));
    return objects.get(data);
  };
  const values = Object.fromEntries(
    Object.entries(parameters(1)).map(([name, given]) => [
      name,
      Array.isArray(given) ? given.map(objectFor) : objectFor(given),
    ]),
  );
  const node = graph.addNode(definition, values, { border });
  const outputs = node.outputObjects.map(([, input]) => graph.keep(vx.copy(graph, { input }).output));
  const names = Object.keys(definition.inputs).filter((name) =>
    ['image', 'tensor', 'array'].includes(values[name]?.kind),
  );
  for (const name of names) graph.addParameter(name, node, name);
  const look = () => Promise.all(outputs.map(fromObject));
  return { graph, values, names, look };
}

test.each([...trials])('%s', async (_, trial) => {
  const [streamed, plain] = [build(trial), build(trial)];
  const names = plain.names.filter((name, at, all) =>
    all.slice(at + 1).every((other) => plain.values[other] !== plain.values[name]),
  );
  const frames = [2, 3, 4, 5, 6, 7].map((seed) => {
    const parameters = trial.parameters(seed);
    return Object.fromEntries(names.map((name) => [name, contentsOf(parameters[name])]));
  });
  const expected = [];
  for (const frame of frames) {
    for (const name of names) plain.values[name].write(frame[name]);
    await plain.graph.process();
    expected.push(await plain.look());
  }
  const found = [];
  for await (const { index } of streamed.graph.stream(frames, { ahead: 2 })) {
    const { chain } = here.context.scope.cpu.runtime;
    if (chain && index === 2) {
      here.context.scope.cpu.runtime.backgroundLane().help();
      chain.cancel();
    }
    found.push(await streamed.look());
  }
  expect(found).toEqual(expected);
});
