// Runs one use of a kernel several times, and checks its outputs after each run.
import type { Context, DataObject, Node } from '../../src/index.js';
import { objectsIn } from '../../src/nodes/bind.js';
import type { AnyKernel, Values } from '../../src/nodes/definition.js';
import type { Border } from '../reference/picture.js';
import { expectSame, type Tolerance } from './compare.js';
import { Props } from './props.js';
import { contentsOf, dataIn, fromObject } from './samples.js';

/** One use of a kernel, and how to judge it. */
export interface Trial {
  readonly kernel: AnyKernel;
  readonly border?: Border;
  /** Whether its images are regions of larger ones, whose other pixels must neither count nor change. */
  readonly inRegions: boolean;
  readonly runs: number;
  parameters(run: number): Values;
  reference?(parameters: Values, earlier: Values[]): Values;
  tolerance(output: string): Tolerance;
  check?(found: Values, parameters: Values, earlier: Values[]): string | undefined;
}

/** The contents of the parameters of `node` that have these names. */
async function readAll({ parameters }: Node, named: readonly [string, DataObject][]): Promise<Values> {
  const read = async (name: string): Promise<unknown> => {
    const contents = await Promise.all(objectsIn(parameters[name]).map(fromObject));
    return Array.isArray(parameters[name]) ? contents : contents[0];
  };
  return Object.fromEntries(await Promise.all(named.map(async ([name]) => [name, await read(name)])));
}

function referenceOf({ kernel, reference }: Trial, parameters: Values, earlier: Values[]): Values {
  if (!reference) return {};
  const wanted = reference(parameters, earlier);
  const outputs = Object.keys(kernel.definition.outputs);
  const names = Object.keys(wanted ?? {});
  if (names.length > 0 && names.every((name) => outputs.includes(name))) return wanted;
  throw new Error(`The reference must give outputs by name, as in { ${outputs.join(', ')} }.`);
}

/** Runs the node again and again, with new contents in the same objects, and throws if it is ever wrong. */
export async function runTrial(context: Context, trial: Trial): Promise<'cpu' | undefined> {
  const props = new Props(context, trial.inRegions);
  try {
    const first = trial.parameters(1);
    const earlier: Values[] = [];
    const firstWanted = referenceOf(trial, first, earlier);
    const values = props.toArguments(first, firstWanted);
    const graph = props.own(context.createGraph());
    const node = graph.addNode(trial.kernel.definition, values, { border: trial.border });
    for (const [, object] of node.outputObjects) props.own(graph.keep(object));
    const changing = Object.keys(first).filter((name) => dataIn(first[name]).length > 0);
    const readOnly = node.inputObjects.filter(
      ([name, object]) =>
        changing.includes(name) &&
        !first.inPlace &&
        node.outputObjects.every(([, output]) => output !== object),
    );

    const run = async (when: string, parameters: Values, wanted: Values): Promise<void> => {
      for (const name of changing)
        for (const [index, object] of objectsIn(values[name]).entries())
          object.write(contentsOf(dataIn(parameters[name])[index]));
      const before = await readAll(node, readOnly);
      await graph.process();
      const found = await readAll(node, node.outputObjects);
      for (const name of Object.keys(wanted))
        await expectSame(`${when}'${name}'`, found[name], wanted[name], trial.tolerance(name));
      const complaint = trial.check?.(found, parameters, earlier);
      if (complaint) throw new Error(when + complaint);
      for (const [name, after] of Object.entries(await readAll(node, readOnly)))
        await expectSame(`${when}'${name}', an input,`, after, before[name]);
      earlier.push(parameters);
    };
    await run('', first, firstWanted);
    for (let number = 2; number <= trial.runs; number++) {
      const fresh = trial.parameters(number);
      const next = { ...first, ...Object.fromEntries(changing.map((name) => [name, fresh[name]])) };
      const which = number === 2 ? 'the second run' : `run ${number}`;
      await run(`In ${which}, with new inputs, `, next, referenceOf(trial, next, earlier));
    }
    await props.checkFrames();
    return graph.explain().stages.some(({ target }) => target === 'gpu') ? undefined : 'cpu';
  } finally {
    props[Symbol.dispose]();
  }
}
