import { show, suggest } from '../base/checks.js';
import { VxError } from '../base/error.js';
import { DataObject } from '../data/data-object.js';
import type { Node } from '../nodes/node.js';

/** A parameter of a node. */
export interface Use {
  readonly node: Node;
  readonly parameter: string;
}

/** The parameters of its nodes that a graph offers under names of its own. */
export class GraphParameters {
  readonly declared = new Map<string, Use>();
  /** With each, the other uses of its object. They are found once, since two parameters may share an object for a while. */
  #linked: Map<string, Use[]> | undefined;

  add(name: string, use: Use): void {
    const { inputs, outputs, name: kernel } = use.node.definition;
    const names = Object.keys({ ...inputs, ...outputs });
    const refuse = (problem: string): never => {
      throw new VxError('VX_ERROR_INVALID_PARAMETERS', problem);
    };
    if (typeof name !== 'string' || this.declared.has(name))
      refuse(`A graph's parameter needs a name that no other has, not ${show(name)}.`);
    if (!names.includes(use.parameter))
      refuse(`${kernel} has no parameter ${show(use.parameter)}.${suggest(use.parameter, names)}`);
    this.declared.set(name, use);
    this.unlink();
  }

  find(name: string): Use {
    const use = this.declared.get(name);
    if (use) return use;
    throw new VxError(
      'VX_ERROR_INVALID_PARAMETERS',
      `The graph has no parameter ${show(name)}.${suggest(name, [...this.declared.keys()])}`,
    );
  }

  /** Every use that changes with the parameter `name`. */
  usesOf(name: string, nodes: readonly Node[]): Use[] {
    this.find(name);
    this.#linked ??= new Map(
      [...this.declared].map(([key, use]) => [key, [use, ...this.#sharing(use, nodes)]]),
    );
    return this.#linked.get(name) as Use[];
  }

  forget(node: Node): void {
    for (const [name, use] of this.declared) if (use.node === node) this.declared.delete(name);
  }

  unlink(): void {
    this.#linked = undefined;
  }

  #sharing(use: Use, nodes: readonly Node[]): Use[] {
    const object = use.node.parameters[use.parameter];
    const declared = [...this.declared.values()];
    if (!(object instanceof DataObject)) return [];
    return nodes
      .flatMap((node) =>
        Object.entries(node.parameters).flatMap(([parameter, value]) =>
          value === object ? [{ node, parameter }] : [],
        ),
      )
      .filter(
        ({ node, parameter }) =>
          !declared.some((other) => other.node === node && other.parameter === parameter),
      );
  }
}
