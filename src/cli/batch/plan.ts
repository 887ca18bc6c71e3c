import { normalize } from 'node:path';
import { show } from '../../base/checks.js';
import { typeOfPath } from '../../io/codecs.js';
import { Lines } from '../lines.js';
import { type Bindings, UsageError } from '../open.js';
import { destinationsOf, refuseOverwrites } from '../paths.js';
import type { Request } from '../request.js';
import { STANDARD } from '../sink.js';
import type { Task } from '../task.js';
import { fill, hasField } from '../template.js';
import { FILE_FIELDS, findMatches, isPattern, type Match, matchOf } from './match.js';

export interface BatchTask extends Task {
  /** The file that it is known by. */
  readonly source: string;
  /** Why it cannot be done, if that is known beforehand. */
  readonly problem?: string;
}

export const isBatch = ({ pictures, outputs }: Request): boolean =>
  [...pictures.values()].some(isPattern) ||
  (pictures.size > 0 && [...outputs.values()].some((path) => hasField(path, FILE_FIELDS)));

const pairingKey = ({ fields }: Match): string => `${fields.dir}/${fields.name}`;

/** Gives the file of an input that goes with each match of the leading one. */
async function partnerFinder(text: string): Promise<(leader: Match) => string | undefined> {
  if (!isPattern(text))
    return ({ fields }) => (hasField(text, FILE_FIELDS) ? normalize(fill(text, fields)) : text);
  const partners = new Map<string, string>();
  for (const match of await findMatches(text)) {
    const rival = partners.get(pairingKey(match));
    if (rival)
      throw new UsageError(`Files are paired by name, but '${rival}' and '${match.path}' have the same.`);
    partners.set(pairingKey(match), match.path);
  }
  return (leader) => partners.get(pairingKey(leader));
}

async function listTasks(pictures: Bindings, templates: Bindings): Promise<BatchTask[]> {
  const inputs = [...pictures];
  const leading =
    inputs.find(([, text]) => isPattern(text)) ?? inputs.find(([, text]) => !hasField(text, FILE_FIELDS));
  if (!leading) throw new UsageError('A batch needs an input that is a file, a folder or a pattern.');
  const [leader, pattern] = leading;
  const matches = isPattern(pattern) ? await findMatches(pattern) : [matchOf(pattern)];
  const others = await Promise.all(
    inputs
      .filter(([name]) => name !== leader)
      .map(async ([name, text]) => ({ name, text, find: await partnerFinder(text) })),
  );
  return matches.map((match) => {
    const files = new Map([[leader, match.path]]);
    let problem: string | undefined;
    for (const { name, text, find } of others) {
      const partner = find(match);
      if (partner) files.set(name, partner);
      else problem = `'${text}' matches no file of the same name, for the input ${show(name)}.`;
    }
    const outputs = new Map(
      [...templates].map(([name, path]) => [name, normalize(fill(path, match.fields))]),
    );
    return { source: match.path, inputs: files, outputs, problem };
  });
}

/** Everything that a batch will read and write. It refuses one that would lose a file, before any is touched. */
export async function planBatch(request: Request): Promise<{ tasks: BatchTask[]; lines: Lines }> {
  const { pictures, outputs, valueOutputs, programFiles } = request;
  const templates = new Map(
    [...outputs].filter(([name, path]) => !valueOutputs.includes(name) || /\{\w+\}/.test(path)),
  );
  for (const [name, path] of templates)
    if (!valueOutputs.includes(name) && !hasField(path, ['ext'])) typeOfPath(path);
  const lines = new Lines(
    'file',
    valueOutputs.filter((name) => !templates.has(name)),
    outputs,
  );
  const tasks = await listTasks(pictures, templates);
  await refuseOverwrites(
    [...programFiles, ...tasks.flatMap(({ inputs }) => [...inputs.values()])],
    [
      ...lines.destinations.filter(({ path }) => path !== STANDARD),
      ...tasks.flatMap(({ source, outputs }) => destinationsOf(outputs, source)),
    ],
  );
  return { tasks, lines };
}
