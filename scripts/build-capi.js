// Builds build/capi: libopenvx.so, libvxu.so, and the program that they pass their calls to.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';

const folder = process.argv[2] ?? 'build/capi';
const { optionalDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
mkdirSync(folder, { recursive: true });
await build({
  entryPoints: ['capi/server.ts', 'capi/stubs.ts'],
  outdir: folder,
  outExtension: { '.js': '.mjs' },
  bundle: true,
  format: 'esm',
  platform: 'node',
  mainFields: ['module', 'main'],
  target: 'node20',
  external: Object.keys(optionalDependencies),
  loader: { '.wgsl': 'text' },
  logLevel: 'warning',
});
const { stubs } = await import(pathToFileURL(resolve(folder, 'stubs.mjs')));
rmSync(resolve(folder, 'stubs.mjs'));

function compile(name, isImmediate, ...more) {
  const source = `${folder}/${name}.c`;
  writeFileSync(
    source,
    stubs((function_) => function_.startsWith('vxu') === isImmediate),
  );
  const flags = [
    '-std=gnu11',
    '-O1',
    '-Wall',
    '-shared',
    '-fPIC',
    `-Wl,-soname,lib${name}.so`,
    '-o',
    `${folder}/lib${name}.so`,
  ];
  execFileSync(process.env.CC ?? 'cc', [...flags, source, ...more], { stdio: 'inherit' });
}

compile('openvx', false, 'capi/bridge.c', `-DNODE=${JSON.stringify(process.execPath)}`, '-pthread', '-ldl');
compile('vxu', true, `-L${folder}`, '-lopenvx', '-Wl,-rpath,$ORIGIN');
