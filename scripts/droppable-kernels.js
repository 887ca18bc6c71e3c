// An esbuild plugin for dist/browser, which lets an application's bundler drop the kernels that it does not use.
// It annotates the source, so kernel files need no marks of their own. The chunks are left as esbuild wrote them:
// "sideEffects" in package.json lists them, since they import each other for the order in which they run.
import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { build } from 'esbuild';
import ts from 'typescript';

const LIBRARY = resolve('src/index.ts');
const CONFORMANCE = resolve('conformance');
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

export const droppableKernels = (options) => ({
  name: 'droppable-kernels',
  setup({ onResolve, onLoad }) {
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
    // The object for an `export * as` names every kernel. This puts it with its user, not in the library's chunk.
    onResolve({ filter: /\/src\/index\.js$/ }, ({ importer }) =>
      importer.startsWith(CONFORMANCE) ? { path: 'library', namespace: 'forwarding' } : undefined,
    );
    onLoad({ filter: /./, namespace: 'forwarding' }, () => ({
      contents: `export * from ${JSON.stringify(LIBRARY)};`,
      resolveDir: '.',
    }));
  },
});
