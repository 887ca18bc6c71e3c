// Finds the line and column of a value in the text of a graph file, for messages.
import { findNodeAtLocation, type Node, parseTree } from 'jsonc-parser';
import { blamedPath, type Path, VxError } from '../../base/error.js';

/** The text of a graph file. Nothing is worked out until a message needs it. */
export class SourceText {
  readonly #text: string;
  #tree: Node | undefined;
  #lineStarts: number[] | undefined;

  constructor(text: string) {
    this.#text = text;
  }

  at(offset: number): string {
    this.#lineStarts ??= [
      0,
      ...Array.from(this.#text.matchAll(/\r\n?|\n/g), (end) => end.index + end[0].length),
    ];
    const starts = this.#lineStarts;
    let [line, after] = [0, starts.length];
    while (after - line > 1) {
      const middle = (line + after) >> 1;
      if (starts[middle] <= offset) line = middle;
      else after = middle;
    }
    return `line ${line + 1}, column ${offset - starts[line] + 1}`;
  }

  /** The line and column of a field or an item or, if the text lacks it, of what should hold it. */
  of(path: Path): string {
    this.#tree ??= parseTree(this.#text, [], { allowTrailingComma: true });
    let node = this.#tree as Node;
    for (const step of path) {
      const inner = findNodeAtLocation(node, [step as string | number]);
      if (!inner) break;
      node = inner;
    }
    return this.at((node.parent?.type === 'property' ? node.parent : node).offset);
  }

  /** `error` with its line and column, if a part of the file was blamed for it. */
  locate(error: unknown): unknown {
    const path = blamedPath(error);
    if (!path || !(error instanceof VxError)) return error;
    const problem = error.message.replace(/^The graph file[,:] /, '').replace(/^The graph file /, 'it ');
    return new VxError(error.status, `The graph file, ${this.of(path)}: ${problem}`, { cause: error.cause });
  }
}

/** The texts that checked graph files were read from. */
export const sourceTexts = /* @__PURE__ */ new WeakMap<object, SourceText>();
