// Graph parameters: names under which a graph exposes parameters of its nodes.
import { warn } from '../base/announce.js';
import { show, suggest } from '../base/checks.js';
import { VxError } from '../base/error.js';
import { DataObject } from '../data/data-object.js';
import { objectsIn } from '../nodes/bind.js';
import type { Node } from '../nodes/node.js';

/** A parameter of a node. */
export interface Use {
  /** The node. */
  readonly node: Node;
  /** The name of the parameter in the node's kernel. */
  readonly parameter: string;
}

/** A use of an object by a node, perhaps as one of a list. */
interface Link extends Use {
  readonly index?: number;
}

/** The parameters of its nodes that a graph offers under names of its own. */
export class GraphParameters {
  readonly declared = new Map<string, Use>();
  /** With each, the other uses of its object. They are found once, since two parameters may share an object for a while. */
  #linked: Map<string, Link[]> | undefined;
  /** For a parameter, a use of a region or a member of its object, which does not change with it. */
  readonly #stranded = new Map<string, Use>();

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

  /** Gives `value` to every use that changes with the parameter `name`, or to none. */
  set(name: string, value: unknown, nodes: readonly Node[]): void {
    this.#linked ??= new Map([...this.declared].map(([key, use]) => [key, this.#linksOf(key, use, nodes)]));
    const undo: [Link, unknown][] = [];
    const held: DataObject[] = [];
    try {
      for (const link of this.#linked.get(name) as Link[]) {
        const { node, parameter, index } = link;
        const previous = node.parameters[parameter];
        held.push(...objectsIn(previous).map((object) => object.hold()));
        node.exchangeParameter(
          parameter,
          index === undefined ? value : (previous as unknown[]).with(index, value),
        );
        undo.unshift([link, previous]);
      }
    } catch (error) {
      for (const [{ node, parameter }, previous] of undo) node.exchangeParameter(parameter, previous);
      throw error;
    } finally {
      for (const object of held) object.drop();
    }
    const stranded = this.#stranded.get(name);
    if (stranded && undo.at(-1)?.[1] !== value)
      warn([stranded.node, stranded.node.graph], strandedWarning(name, stranded));
    this.#stranded.delete(name);
  }

  forget(node: Node): void {
    for (const [name, use] of this.declared) if (use.node === node) this.declared.delete(name);
  }

  unlink(): void {
    this.#linked = undefined;
  }

  /** `use`, and every other use of its object that is no parameter of the graph itself. */
  #linksOf(name: string, use: Use, nodes: readonly Node[]): Link[] {
    const value = use.node.parameters[use.parameter];
    const links: Link[] = [use];
    this.#stranded.delete(name);
    if (!(value instanceof DataObject)) return links;
    const object = value.asGiven;
    const declared = [...this.declared.values()];
    for (const node of nodes) {
      for (const [parameter, bound] of Object.entries(node.parameters)) {
        if (declared.some((other) => other.node === node && other.parameter === parameter)) continue;
        objectsIn(bound).forEach(({ asGiven }, index) => {
          if (asGiven === object)
            links.push({ node, parameter, index: Array.isArray(bound) ? index : undefined });
          else if (isPartOf(asGiven, object)) this.#stranded.set(name, { node, parameter });
        });
      }
    }
    return links;
  }
}

function isPartOf(part: DataObject, whole: DataObject): boolean {
  const outer = part.enclosing;
  return outer !== undefined && (outer === whole || isPartOf(outer, whole));
}

const strandedWarning = (name: string, { node, parameter }: Use): string =>
  `The graph's parameter ${show(name)} has another object, but '${parameter}' of the ${node.label} is a part of the old one, and stays with that. Make it a parameter too.`;
