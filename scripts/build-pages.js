// Builds the sites in pages/, each into one flat folder that any web server can serve.
import { copyFileSync, readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { build } from 'esbuild';

const filesIn = (folder, pattern) => readdirSync(folder).filter((name) => pattern.test(name)).map((name) => join(folder, name));

const SITES = {
  window: { scripts: ['main.ts'], files: [] },
  playground: {
    scripts: ['main.tsx', 'conformance-worker.ts'],
    files: [...filesIn('examples/photos', /./), ...filesIn('examples/pipelines', /\.json$/)],
  },
};

/** `options` are those of the library. */
export async function buildPages(options) {
  for (const [name, { scripts, files }] of Object.entries(SITES)) {
    const [folder, outdir] = [join('pages', name), join('dist/pages', name)];
    const entryPoints = scripts.map((script) => join(folder, script));
    await build({ ...options, entryPoints, outdir, chunkNames: '[name]-[hash]', minify: true });
    for (const file of [...filesIn(folder, /\.(html|css)$/), ...files]) copyFileSync(file, join(outdir, basename(file)));
  }
}
