// An esbuild plugin for dist/browser, which lets an application's bundler drop the kernels that it does not use.
import { readdir, readFile, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { build } from 'esbuild';
import ts from 'typescript';

const INDEX = resolve('src/kernels/index.ts');
const BUILT_IN = resolve('src/context/built-in.bundled.ts');

/** A bundler must keep any call at the top of a module, such as `defineKernel(…)`, unless it is marked as pure. */
function markConstantsAsPure(path, text) {
  const values = ts
    .createSourceFile(path, text, ts.ScriptTarget.Latest, true)
    .statements.filter(ts.isVariableStatement)
    .flatMap(({ declarationList }) => declarationList.declarations)
    .map(({ initializer }) => initializer)
    .filter((value) => value && !ts.isArrowFunction(value) && !ts.isLiteralExpression(value));
  return values.reduceRight(
    (marked, value) =>
      `${marked.slice(0, value.getStart())}/* @__PURE__ */ (() => (${value.getText()}))()${marked.slice(value.end)}`,
    text,
  );
}

/** The index of the kernels, in which each makes itself known by name if it is kept. */
async function enlistingIndex(options) {
  const { metafile } = await build({
    ...options,
    entryPoints: [INDEX],
    outdir: 'build',
    write: false,
    metafile: true,
  });
  const { exports } = Object.values(metafile.outputs).find(({ entryPoint }) =>
    entryPoint?.endsWith('kernels/index.ts'),
  );
  return [
    `import * as kernels from ${JSON.stringify(INDEX)};`,
    `import { enlist } from ${JSON.stringify(BUILT_IN)};`,
    ...exports.map((name) => `export const ${name} = /* @__PURE__ */ enlist(kernels.${name});`),
  ].join('\n');
}

/** Takes out of a finished chunk what a bundler would take for side effects. */
const withoutSideEffects = (text) =>
  text
    // Splitting leaves imports that take nothing. A bundler drops them, but warns of each.
    .replace(/^import "\..*";\n/gm, '')
    // The object for an `export * as` is filled by a statement, which would keep all that it names.
    .replace(
      /^var (\w+) = \{\};\n(__export\(\1, \{\n.*?\n\}\));/gms,
      'var $1 = /* @__PURE__ */ (($1) => ($2, $1))({});',
    );

export const droppableKernels = (options) => ({
  name: 'droppable-kernels',
  setup({ initialOptions: { outdir }, onResolve, onLoad, onEnd }) {
    onResolve({ filter: /^\.\/built-in\.js$/ }, () => ({ path: BUILT_IN }));
    onResolve({ filter: /\/kernels\/index\.js$/ }, ({ importer }) =>
      importer.endsWith('standing-kernels.ts') ? undefined : { path: 'kernels', namespace: 'enlisting' },
    );
    onLoad({ filter: /./, namespace: 'enlisting' }, async () => ({
      contents: await enlistingIndex(options),
      resolveDir: '.',
    }));
    onLoad({ filter: /src[\\/]kernels[\\/].*\.ts$/ }, async ({ path }) => ({
      contents: markConstantsAsPure(path, await readFile(path, 'utf8')),
      loader: 'ts',
    }));
    onEnd(async ({ errors }) => {
      const names = errors.length > 0 ? [] : await readdir(outdir, { recursive: true });
      for (const path of names.filter((name) => name.endsWith('.js')).map((name) => join(outdir, name)))
        await writeFile(path, withoutSideEffects(await readFile(path, 'utf8')));
    });
  },
});
