// The warning of a kernel that looks past its input's edges by a rule of its own.

import { warn } from '../base/announce.js';
import type { Node } from '../nodes/node.js';
import type { Border } from '../shape/border.js';

/** Warns if `node` was given a border other than the kernel's `own`. `rule` says what the kernel does instead. */
export function warnOfUnusedBorder(node: Node | undefined, rule: string, own: Border = 'undefined'): void {
  if (!node || node.border === 'undefined' || JSON.stringify(node.border) === JSON.stringify(own)) return;
  warn([node, node.graph], `The border of the ${node.label} has no effect: ${rule}.`);
}
