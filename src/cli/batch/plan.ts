// Works out the tasks of a batch: which files each reads and writes.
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
import type { Omission } from './omissions.js';

export interface BatchTask extends Task {
  /** The input file that names it in messages. */
  readonly source: string;
  /** Why it cannot be done, if that is known beforehand. */
  readonly problem?: string;
}

export interface BatchPlan {
  readonly tasks: BatchTask[];
  readonly omissions: Omission[];
  readonly lines: Lines;
}

export const isBatch = ({ images, outputs }: Request): boolean =>
  [...images.values()].some(isPattern) ||
  (images.size > 0 && [...outputs.values()].some((path) => hasField(path, FILE_FIELDS)));

const pairingKey = ({ fields }: Match): string => `${fields.dir}/${fields.name}`;

interface Partners {
  /** The file that goes with a match of the leading input. */
  find(leader: Match): string | undefined;
  readonly omissions: readonly Omission[];
}

/** The files of another input that pair with the matches of the leading one. */
async function findPartners(text: string, leader: string, leaders: readonly Match[]): Promise<Partners> {
  if (!isPattern(text)) {
    const find = ({ fields }: Match): string =>
      hasField(text, FILE_FIELDS) ? normalize(fill(text, fields)) : text;
    return { find, omissions: [] };
  }
  const { matches, omissions } = await findMatches(text);
  const partners = new Map<string, string>();
  const wanted = new Set(leaders.map(pairingKey));
  for (const match of matches) {
    const rival = partners.get(pairingKey(match));
    if (rival)
      throw new UsageError(`Files are paired by name, but '${rival}' and '${match.path}' have the same.`);
    partners.set(pairingKey(match), match.path);
    if (!wanted.has(pairingKey(match)))
      omissions.push({ path: match.path, reason: `the input ${show(leader)} has no file of the same name` });
  }
  return { find: (match) => partners.get(pairingKey(match)), omissions };
}

async function listTasks(images: Bindings, templates: Bindings): Promise<Omit<BatchPlan, 'lines'>> {
  const inputs = [...images];
  const leading =
    inputs.find(([, text]) => isPattern(text)) ?? inputs.find(([, text]) => !hasField(text, FILE_FIELDS));
  if (!leading) throw new UsageError('A batch needs an input that is a file, a folder or a pattern.');
  const [leader, pattern] = leading;
  const { matches, omissions } = isPattern(pattern)
    ? await findMatches(pattern)
    : { matches: [matchOf(pattern)], omissions: [] };
  const others = await Promise.all(
    inputs
      .filter(([name]) => name !== leader)
      .map(async ([name, text]) => ({ name, text, ...(await findPartners(text, leader, matches)) })),
  );
  const tasks = matches.map((match) => {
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
  // Inputs may share a folder, and what one of them skips, another may read.
  const skipped = new Map(
    [...omissions, ...others.flatMap((other) => other.omissions)].map((each) => [each.path, each]),
  );
  for (const task of tasks) for (const path of task.inputs.values()) skipped.delete(normalize(path));
  return { tasks, omissions: [...skipped.values()] };
}

/** Everything that a batch will read and write. It refuses one that would lose a file, before any is touched. */
export async function planBatch(request: Request): Promise<BatchPlan> {
  const { images, outputs, valueOutputs, programFiles } = request;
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
  const { tasks, omissions } = await listTasks(images, templates);
  await refuseOverwrites(
    [...programFiles, ...tasks.flatMap(({ inputs }) => [...inputs.values()])],
    [
      ...lines.destinations.filter(({ path }) => path !== STANDARD),
      ...tasks.flatMap(({ source, outputs }) => destinationsOf(outputs, source)),
    ],
  );
  return { tasks, omissions, lines };
}
