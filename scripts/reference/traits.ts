// Whether a kernel fuses and where it runs, found from its declaration and from those of its steps.
import * as families from '../../conformance/cases/index.js';
import { Props } from '../../conformance/runner/props.js';
import type { Trial } from '../../conformance/runner/trial.js';
import type { Context } from '../../src/index.js';
import type { AnyDefinition } from '../../src/nodes/definition.js';

export type Extent = 'all' | 'some' | 'none';

export interface Traits {
  /** How many of its steps are pixel expressions. */
  readonly fuses: Extent;
  /** How many of its steps have a form for the GPU. */
  readonly onGpu: Extent;
}

const TRIALS = Object.values(families)
  .flat()
  .flatMap((cases) => cases.list('few'))
  .flatMap(({ trial }) => trial ?? []);

/** `definition`, with its steps watched: each that is not composed itself is added to `steps`. */
function watched(definition: AnyDefinition, isOnGpu: boolean, steps: AnyDefinition[]): AnyDefinition {
  const { compose } = definition;
  if (!compose) {
    steps.push(definition);
    return definition;
  }
  return {
    ...definition,
    compose: (values, add, tools) =>
      compose(
        values,
        (step, parameters, options) =>
          add({ definition: watched(step.definition, isOnGpu, steps) }, parameters, options),
        { ...tools, isOnGpu },
      ),
  };
}

/** The steps that a composed kernel takes in one of its conformance cases. */
async function stepsOf(context: Context, trial: Trial, isOnGpu: boolean): Promise<AnyDefinition[]> {
  const steps: AnyDefinition[] = [];
  using props = new Props(context);
  const values = props.toArguments(trial.parameters(1));
  using graph = context.createGraph();
  // No output is kept, so the steps are expanded and then dropped, and nothing is compiled.
  graph.addNode(watched(trial.kernel.definition, isOnGpu, steps), values, { border: trial.border });
  await graph.verify();
  return steps;
}

export async function traitsOf(context: Context, definition: AnyDefinition): Promise<Traits> {
  const trials = TRIALS.filter(({ kernel }) => kernel.definition.name === definition.name);
  const extent = async (isOnGpu: boolean, holds: (step: AnyDefinition) => unknown): Promise<Extent> => {
    const steps = definition.compose ? [] : [definition];
    if (definition.compose)
      for (const trial of trials) steps.push(...(await stepsOf(context, trial, isOnGpu)));
    if (steps.length === 0)
      throw new Error(`${definition.name} needs a conformance case, from which its steps are read.`);
    return steps.every(holds) ? 'all' : steps.some(holds) ? 'some' : 'none';
  };
  return {
    fuses: await extent(false, ({ pixel }) => pixel),
    onGpu: await extent(true, ({ pixel, wgsl }) => pixel ?? wgsl),
  };
}
