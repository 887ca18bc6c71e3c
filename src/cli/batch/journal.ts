// The journal of a batch, which lets an interrupted one resume.
import {
  closeSync,
  createReadStream,
  mkdirSync,
  openSync,
  readdirSync,
  rmSync,
  statSync,
  writeSync,
} from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { messageOf } from '../../base/error.js';
import type { Bindings } from '../open.js';
import { digest, type Request } from '../request.js';
import type { Values } from '../task.js';

const KEPT_MILLISECONDS = 30 * 24 * 3600 * 1000;

/** Changes whenever one of the files does. */
export async function stamp(files: Bindings): Promise<string> {
  const states = [...files].map(async ([name, path]) => {
    const status = await stat(path).catch(() => undefined);
    return [name, path, status?.size, status?.mtimeMs];
  });
  return digest(await Promise.all(states));
}

/** The version of the package is part of it, so a journal is only ever read by the code that wrote it. */
async function nameFor({ recipe, images, outputs, programFiles }: Request): Promise<string> {
  const { version } = createRequire(import.meta.url)('vxgraph/package.json') as { version: string };
  const modules = await Promise.all(programFiles.slice(1).map((path) => readFile(path, 'utf8')));
  return `${digest([version, recipe.id, modules, process.cwd(), [...images], [...outputs]])}.jsonl`;
}

function removeOldJournals(folder: string): void {
  for (const name of readdirSync(folder).filter((each) => each.endsWith('.jsonl'))) {
    const changed = statSync(join(folder, name), { throwIfNoEntry: false })?.mtimeMs ?? 0;
    if (Date.now() - changed > KEPT_MILLISECONDS) rmSync(join(folder, name), { force: true });
  }
}

/**
 * The tasks that a command has done, by the stamps of their inputs and outputs, so that it can resume. It is a
 * cache: losing it costs only time, and so trouble with it never stops a run.
 */
export class Journal {
  /** The lines unparsed, which takes less memory than their values would. */
  readonly #lines = new Map<string, string>();
  readonly #warn: (message: string) => void;
  #file: number | undefined;

  private constructor(warn: (message: string) => void) {
    this.#warn = warn;
  }

  static async open(
    request: Request,
    startsAfresh: boolean,
    warn: (message: string) => void,
  ): Promise<Journal> {
    const journal = new Journal(warn);
    try {
      const folder = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'vxgraph');
      const path = join(folder, await nameFor(request));
      mkdirSync(folder, { recursive: true, mode: 0o700 });
      removeOldJournals(folder);
      journal.#file = openSync(path, startsAfresh ? 'w' : 'a');
      for await (const line of createInterface({ input: createReadStream(path) })) {
        const space = line.indexOf(' ');
        journal.#lines.set(line.slice(0, space), line.slice(space + 1));
      }
    } catch (error) {
      journal.#giveUp(error);
    }
    return journal;
  }

  find(key: string): Values | undefined {
    try {
      return JSON.parse(this.#lines.get(key) ?? '') as Values;
    } catch {
      // It is not there, or a crash cut its line short.
      return undefined;
    }
  }

  record(key: string, values: Values): void {
    try {
      if (this.#file !== undefined) writeSync(this.#file, `\n${key} ${JSON.stringify(values)}`);
    } catch (error) {
      this.#giveUp(error);
    }
  }

  close(): void {
    if (this.#file !== undefined) closeSync(this.#file);
    this.#file = undefined;
  }

  #giveUp(error: unknown): void {
    this.close();
    this.#warn(
      `This run cannot be resumed: ${messageOf(error)}. Set XDG_CACHE_HOME to a folder that can be written.`,
    );
  }
}
