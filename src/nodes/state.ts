// The objects that a built-in kernel carries from run to run. They belong to a node, since plans and bindings are
// shared between graphs, and the engine numbers and binds them as it does the node's parameters.
import { createData } from '../data/create.js';
import type { DataKind } from '../data/data-kind.js';
import type { DataObject } from '../data/data-object.js';

export type StateObjects = Readonly<Record<string, DataObject>>;

export interface StateDeclaration<Parameters> {
  /** The input that the state is learnt from. When its size or format changes, the state starts again from zeros. */
  readonly follows: string;
  /** The objects by name. They may depend on nothing but the description of that input. */
  describe(parameters: Parameters): Record<string, readonly [kind: DataKind, description: object]>;
}

type Values = Readonly<Record<string, unknown>>;

export class NodeState {
  /** The objects of each replica. */
  replicas: readonly StateObjects[] = [];
  #key = '';

  get objects(): DataObject[] {
    return this.replicas.flatMap((objects) => Object.values(objects));
  }

  /** Creates the objects for these arguments, unless the existing ones still suit them. */
  fit({ follows, describe }: StateDeclaration<Values>, replicaValues: readonly Values[]): void {
    const models = replicaValues.map((values) => values[follows] as DataObject);
    const key = JSON.stringify(models.map(({ kind, summary }) => [kind, summary]));
    if (key === this.#key) return;
    this.free();
    const replicas: Record<string, DataObject>[] = replicaValues.map(() => ({}));
    this.replicas = replicas;
    const home = { scope: models[0].scope, ownership: 'hidden' } as const;
    for (const [index, values] of replicaValues.entries())
      for (const [name, [kind, description]] of Object.entries(describe(values)))
        replicas[index][name] = createData(kind, home, description).hold();
    this.#key = key;
  }

  free(): void {
    for (const object of this.objects) object.drop();
    this.replicas = [];
    this.#key = '';
  }
}
