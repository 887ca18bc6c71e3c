// Small tools for writing and scanning the text of WGSL.

export const block = (head: string, lines: readonly string[]): string[] => [
  `${head} {`,
  ...lines.map((line) => `  ${line}`),
  '}',
];

export const withoutComments = (wgsl: string): string => wgsl.replace(/\/\/.*/g, '');

/** The names that `wgsl` mentions and does not declare as a function, an alias or a struct. */
export function namesUsedIn(wgsl: string): Set<string> {
  const code = withoutComments(wgsl);
  const names = new Set(code.match(/\w+/g));
  for (const [, declared] of code.matchAll(/\b(?:fn|alias|struct)\s+(\w+)/g)) names.delete(declared);
  return names;
}

/** A comment, a struct, or a name that is not called and is not a member, an attribute or an address space. */
const TOKEN =
  /\/\/.*|\bstruct\s+\w+\s*\{[^}]*\}|(?<![\p{XID_Continue}.@]|\b(?:var|ptr)\s*<\s*)[A-Za-z]\w*(?!\p{XID_Continue}|\s*\()/gu;
const NAME_IN_STRUCT = /\b[A-Za-z]\w*\b(?!\s*[:({])/g;

/** `wgsl`, line for line, with the name of each value replaced by what `replace` gives for it, if anything. */
export function replaceValues(wgsl: string, replace: (name: string) => string | undefined): string {
  const rename = (token: string): string => replace(token) ?? token;
  return wgsl.replace(TOKEN, (token) =>
    /^struct\s/.test(token) ? token.replace(NAME_IN_STRUCT, rename) : rename(token),
  );
}
