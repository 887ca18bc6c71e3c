// The functions of the extension for export and import.

import {
  type Context,
  type DataObject,
  type ExportItem,
  type Graph,
  type Imported,
  LIMITS,
} from '../../src/index.js';
import { family } from '../constants.js';
import { action, type CFunctions, handle, maker, object, refuse, text, word } from '../declare.js';
import { headers } from '../format-codes.js';
import { handleOf, Local, thingOf } from '../handles.js';
import { inStep } from '../host-memory.js';
import type { Link } from '../link.js';
import { verifyGraph } from './graphs.js';

const USE_NAMES = ['supplied', 'contents', 'description'] as const;
/** OpenVX 1.3.2 gave these other numbers. */
const [OLD_USES, USES] = [family('use', 0x18, USE_NAMES), family('use', 0x1f, USE_NAMES)];

function useOf(value: number): (typeof USE_NAMES)[number] {
  if (OLD_USES.has(value)) return OLD_USES.nameOf(value);
  headers.areCurrent ||= USES.has(value);
  return USES.nameOf(value);
}

class CImport extends Local {
  constructor(
    context: Context,
    readonly imported: Imported,
  ) {
    super('import', context, () => imported[Symbol.dispose]());
  }
}

function readUses(link: Link, address: number, count: number): Imported['uses'] {
  if (count < 1 || count > LIMITS.nodes)
    refuse(`The list must have from 1 to ${LIMITS.nodes} references, not ${count}.`);
  return Array.from(new Int32Array(link.read(address, 4 * count).buffer), useOf);
}

const list = [object('context'), word, word, word] as const;

export const exportFunctions: CFunctions = {
  vxExportObjectsToMemory: action(
    [...list, word, word],
    async (link, context, count, references, usesAddress, address, length) => {
      const uses = readUses(link, usesAddress, count);
      const items: ExportItem[] = [];
      for (const [index, given] of link.readWords(references, count).entries()) {
        const thing = thingOf(given) as Graph | DataObject;
        if (thing.kind === 'graph') await verifyGraph(link, thing as Graph);
        else await inStep(link, thing as DataObject, 'read', () => undefined);
        items.push(thing.kind === 'graph' ? thing : { object: thing as DataObject, use: uses[index] });
      }
      const bytes = await context.exportObjects(items);
      link.writeWords(length, [bytes.length]);
      link.writeWords(address, [link.allocate(bytes)]);
    },
  ),
  vxReleaseExportedMemory: action([object('context'), word], (link, _, pointer) => {
    link.free(link.readWords(pointer, 1)[0]);
    link.writeWords(pointer, [0]);
  }),
  vxImportObjectsFromMemory: maker(
    [...list, word, word],
    async (link, context, count, references, usesAddress, address, length) => {
      const uses = readUses(link, usesAddress, count);
      if (length > LIMITS.fileBytes) refuse(`An export has ${LIMITS.fileBytes} bytes at most.`);
      const supplied = link
        .readWords(references, count)
        .map((given, index) => (uses[index] === 'supplied' ? (thingOf(given) as DataObject) : undefined));
      const imported = await context.importObjects(link.read(address, length), { supplied });
      const { items } = imported;
      if (
        items.length !== count ||
        items.some(({ kind }, index) => kind !== 'graph' && imported.uses[index] !== uses[index])
      ) {
        imported[Symbol.dispose]();
        refuse(`The export has ${items.length} references, with the uses ${imported.uses.join(', ')}.`);
      }
      link.writeWords(
        references,
        items.map((item, index) => handleOf(supplied[index] ?? item.retain())),
      );
      return new CImport(context, imported);
    },
  ),
  vxGetImportReferenceByName: maker([handle<CImport>('import'), text], (_, { imported }, name) =>
    imported.find(name).retain(),
  ),
};
