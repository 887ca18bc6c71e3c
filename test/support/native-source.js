// Lets Node load the source itself. Vitest's loader reaches every import through a getter, which slows the compiler and the references.
import { dirname, relative, resolve, sep } from 'node:path';
import { build } from 'esbuild';

const FOLDERS = ['src', 'conformance'];
export const NATIVE_FOLDER = 'build/native';

/** Compiles each file by itself, with its shaders inlined. */
export const setup = async () => {
  await build({
    entryPoints: FOLDERS.map((folder) => `${folder}/**/*.ts`),
    outdir: NATIVE_FOLDER,
    outbase: '.',
    bundle: true,
    packages: 'external',
    external: ['*.js'],
    format: 'esm',
    platform: 'node',
    target: 'node20',
    loader: { '.wgsl': 'text' },
    sourcemap: true,
    ignoreAnnotations: true,
  });
};

/** A Vite plugin that sends the tests' imports of the source to those files. */
export const nativeSource = {
  name: 'native-source',
  enforce: 'pre',
  resolveId(specifier, importer) {
    if (!importer || !specifier.startsWith('.')) return undefined;
    const path = relative('.', resolve(dirname(importer), specifier));
    return FOLDERS.includes(path.split(sep)[0]) ? resolve(NATIVE_FOLDER, path) : undefined;
  },
};
