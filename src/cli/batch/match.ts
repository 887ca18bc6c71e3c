// Finds the files that a folder or a pattern stands for.
import { statSync } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { extname, join, normalize, parse, posix, relative, sep } from 'node:path';
import { glob, isDynamicPattern } from 'tinyglobby';
import { locate, VxError } from '../../base/error.js';
import { READABLE_EXTENSIONS } from '../../io/codecs.js';
import { hasField } from '../template.js';
import { describeOmissions, type Omission } from './omissions.js';

export const FILE_FIELDS = ['name', 'dir', 'ext'] as const;

export interface Match {
  readonly path: string;
  /** Its name without the extension, its folder below where the pattern starts, and its extension. */
  readonly fields: Readonly<Record<(typeof FILE_FIELDS)[number], string>>;
}

export interface Listing {
  readonly matches: Match[];
  readonly omissions: Omission[];
}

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

/** Why an entry of a folder is not one of its images, unless it is. */
async function reasonToSkip(folder: string, name: string): Promise<string | undefined> {
  if (name.startsWith('.')) return 'the name starts with a dot';
  const status = await stat(join(folder, name)).catch((error: NodeJS.ErrnoException) => error);
  if (status instanceof Error)
    return status.code === 'ENOENT' ? 'a broken link' : `not accessible (${status.code})`;
  if (status.isDirectory())
    return `a subfolder, which takes a pattern such as '${join(folder, '**', '*.jpg')}'`;
  if (!status.isFile()) return 'not a regular file';
  const extension = extname(name).toLowerCase();
  if (READABLE_EXTENSIONS.includes(extension.slice(1))) return undefined;
  return extension ? `${extension} is not an image type that can be read` : 'the name has no extension';
}

async function listFolder(folder: string): Promise<Listing> {
  const names = await readdir(folder).catch((error) => {
    throw locate(`Cannot read '${folder}'`, error);
  });
  const listing: Listing = { matches: [], omissions: [] };
  for (const name of names.sort()) {
    const [path, reason] = [join(folder, name), await reasonToSkip(folder, name)];
    if (reason) listing.omissions.push({ path, reason });
    else listing.matches.push(matchOf(path, folder));
  }
  return listing;
}

async function listPattern(pattern: string): Promise<Listing> {
  const { base, rest } = split(pattern);
  const paths = await glob(rest, { cwd: base, caseSensitiveMatch: false, expandDirectories: false });
  return { matches: paths.sort().map((path) => matchOf(normalize(join(base, path)), base)), omissions: [] };
}

/** The files that a pattern matches, or the images in a folder, sorted. Cameras write `.JPG`, so case is ignored. */
export async function findMatches(pattern: string): Promise<Listing> {
  const listing = await (kindOf(pattern) === 'folder' ? listFolder : listPattern)(pattern);
  if (listing.matches.length > 0) return listing;
  throw new VxError(
    'VX_FAILURE',
    [`No file matches '${pattern}'.`, ...describeOmissions(listing.omissions)].join(' '),
  );
}
