// vxgraph's own side of a row: process() on a verified graph.
import { onDemand } from '../inputs.js';
import { time, turn } from '../timing.js';

const bytesOf = (contents) =>
  Array.isArray(contents)
    ? contents.reduce((sum, item) => sum + bytesOf(item), 0)
    : (contents?.byteLength ?? 0);

/** What a run must at least read and write: the graph's objects that are not virtual. */
async function trafficOf(graph) {
  const objects = new Set(graph.nodes.flatMap(({ parameters }) => Object.values(parameters)));
  const stored = [...objects].filter((object) => object?.read && !object.isVirtual);
  return bytesOf(await Promise.all(stored.map((object) => object.read())));
}

export const vxgraph = (name, context) => ({
  name,
  threads: context.threads,
  isOurs: true,
  forms: [{}],
  async prepare(row, inputs) {
    const before = new Set(context.references());
    const { values } = onDemand((key) =>
      context[inputs[key].dims ? 'createTensor' : 'createImage'](inputs[key]),
    );
    const graph = context.createGraph();
    const [output] = [await row.vxgraph(graph, values, context)].flat().map((object) => graph.keep(object));
    // V8 swaps in optimised code only between calls.
    await time(() => graph.process(), 100, row.warmUpRuns ?? 3);
    return {
      output: await output.read(),
      bytes: await trafficOf(graph),
      nodes: graph.nodes.length,
      time: (duration) => turn(() => graph.process(), duration),
      release() {
        graph.release();
        for (const object of context.references()) if (!before.has(object)) object[Symbol.dispose]();
      },
    };
  },
  close: () => context.release(),
});
