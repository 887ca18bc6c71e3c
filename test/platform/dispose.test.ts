// Runs bundles of the built package in a realm that has no Symbol.dispose, as Safari has none.
import { runInNewContext } from 'node:vm';
import { buildSync } from 'esbuild';
import ts from 'typescript';
import { expect, test } from 'vitest';

const GLOBALS = {
  TextEncoder,
  TextDecoder,
  performance,
  AbortController,
  AbortSignal,
  MessageChannel,
  setTimeout,
  console,
};

/** Later versions of Node have the symbol in every realm, where it cannot be deleted, so `Symbol` is replaced. */
const WITHOUT_DISPOSE = `{
  const real = Symbol;
  const names = Object.getOwnPropertyNames(real).filter((name) => !/dispose|^(name|length)$/i.test(name));
  globalThis.Symbol = Object.assign((name) => real(name), Object.fromEntries(names.map((name) => [name, real[name]])));
}`;

const program = (polyfill) => `
  import { createContext, not } from 'vxgraph';
  ${polyfill}
  async function main() {
    const seen = [];
    let kept;
    {
      using context = await createContext({ target: 'cpu' });
      kept = context;
      const input = context.createImage({ width: 1, height: 1, format: 'U8', data: [5] });
      const { output } = await context.run(not, { input });
      {
        using mapped = await output.map();
        seen.push(mapped.data[0]);
      }
      seen.push(output.referenceCount);
      using graph = context.createGraph();
      graph.addParameter('in', not(graph, { input, output }), 'input');
      using pipeline = graph.createPipeline();
      using imported = await context.importObjects(await context.exportObjects([{ object: input, use: 'contents' }]));
    }
    return JSON.stringify([...seen, kept.isFreed]);
  }
  main().then(resolve, reject);`;

const COMPILERS = {
  esbuild: (source) => source,
  TypeScript: (source) =>
    ts.transpile(source, { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ES2022 }),
};

test.each([
  ['esbuild', ''],
  ['TypeScript', ''],
  ['esbuild', "Symbol.dispose ??= Symbol.for('Symbol.dispose');"],
  ['TypeScript', "Symbol.dispose ??= Symbol('Symbol.dispose');"],
  ['TypeScript', "Symbol.dispose = Symbol('dispose');"],
])('`using` works as %s compiles it, after "%s"', async (compiler, polyfill) => {
  const [{ text }] = buildSync({
    stdin: { contents: COMPILERS[compiler](program(polyfill)), resolveDir: '.' },
    bundle: true,
    write: false,
    target: 'es2022',
    logLevel: 'error',
  }).outputFiles;
  const result = await new Promise((resolve, reject) =>
    runInNewContext(`${WITHOUT_DISPOSE}${text}`, { ...GLOBALS, resolve, reject }),
  );
  expect(JSON.parse(result)).toEqual([250, 1, true]);
});
