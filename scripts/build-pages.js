// Builds the sites in pages/, each into one flat folder that any web server can serve.
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build } from 'esbuild';

const filesIn = (folder, pattern) =>
  readdirSync(folder)
    .filter((name) => pattern.test(name))
    .map((name) => join(folder, name));

const SITES = {
  window: { scripts: ['main.ts'], files: [] },
  playground: {
    scripts: ['main.tsx', 'conformance-worker.ts', '../bench/bench-worker.ts'],
    files: [...filesIn('examples/photos', /./), ...filesIn('examples/pipelines', /\.json$/)],
  },
};

/** The licences of ours and of the packages that went into a bundle, which must travel with it. */
function licensesOf({ inputs }) {
  const packages = Object.keys(inputs).flatMap(
    (path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
  );
  const texts = ['.', ...new Set(packages)].map((folder) => {
    const { name } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    return [name, ...filesIn(folder, /^licen[cs]e/i).map((file) => readFileSync(file, 'utf8'))].join('\n\n');
  });
  return texts.join('\n\n');
}

/** `options` are those of the library. */
export async function buildPages(options) {
  for (const [name, { scripts, files }] of Object.entries(SITES)) {
    const [folder, outdir] = [join('pages', name), join('dist/pages', name)];
    const entryPoints = scripts.map((script) => join(folder, script));
    const { metafile } = await build({
      ...options,
      entryPoints,
      outdir,
      entryNames: '[name]',
      chunkNames: '[name]-[hash]',
      minify: true,
      metafile: true,
    });
    writeFileSync(join(outdir, 'licenses.txt'), licensesOf(metafile));
    for (const file of [...filesIn(folder, /\.(html|css)$/), ...files])
      copyFileSync(file, join(outdir, basename(file)));
  }
}
