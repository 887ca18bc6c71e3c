import { statSync } from 'node:fs';
import { join, normalize, parse, posix, relative, sep } from 'node:path';
import { glob, isDynamicPattern } from 'tinyglobby';
import { VxError } from '../../base/error.js';
import { CODECS } from '../../io/codecs.js';
import { hasField } from '../template.js';

export const FILE_FIELDS = ['name', 'dir', 'ext'] as const;

export interface Match {
  readonly path: string;
  /** Its name without the extension, its folder below where the pattern starts, and its extension. */
  readonly fields: Readonly<Record<(typeof FILE_FIELDS)[number], string>>;
}

const PICTURES = `*.{${Object.values(CODECS).flatMap(({ extensions }) => extensions)}}`;

function kindOf(path: string): 'folder' | 'file' | undefined {
  try {
    return statSync(path).isDirectory() ? 'folder' : 'file';
  } catch {
    return undefined;
  }
}

/** Whether it stands for many files. A name such as `photo (1).png` is no pattern if that file exists. */
export function isPattern(text: string): boolean {
  const kind = kindOf(text);
  return kind
    ? kind === 'folder'
    : !hasField(text, FILE_FIELDS) && isDynamicPattern(text.replaceAll(sep, '/'));
}

export function matchOf(path: string, base = parse(path).dir): Match {
  const { name, dir, ext } = parse(path);
  return { path, fields: { name, dir: relative(base, dir) || '.', ext: ext.slice(1) } };
}

/** The folders that a pattern starts with are taken by their names, even with brackets in them. */
function split(pattern: string): { base: string; rest: string } {
  if (kindOf(pattern) === 'folder') return { base: pattern, rest: PICTURES };
  const parts = pattern.replaceAll(sep, '/').split('/');
  const folder = (count: number): string => (count > 0 ? `${parts.slice(0, count).join('/')}/` : '.');
  let count = 0;
  while (
    count < parts.length - 1 &&
    (!isDynamicPattern(parts[count]) || kindOf(folder(count + 1)) === 'folder')
  )
    count++;
  return { base: folder(count), rest: posix.join(...parts.slice(count)) };
}

/** The files that a pattern matches, or the pictures in a folder, sorted. Cameras write `.JPG`, so case is ignored. */
export async function findMatches(pattern: string): Promise<Match[]> {
  const { base, rest } = split(pattern);
  const paths = await glob(rest, { cwd: base, caseSensitiveMatch: false, expandDirectories: false });
  if (paths.length === 0) throw new VxError('VX_FAILURE', `No file matches '${pattern}'.`);
  return paths.sort().map((path) => matchOf(normalize(join(base, path)), base));
}
