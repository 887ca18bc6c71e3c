import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { node, runProgram } from '../support/node.js';
import { TARGETS } from '../support/pictures.js';

const examples = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
].flatMap((page) =>
  [...readFileSync(page, 'utf8').matchAll(/^```ts\n(.*?)^```/gms)].map(([, source], index) => [
    `${page.replace(/\W/g, '-')}-${index + 1}`,
    source,
  ]),
);

const runnable = examples.filter(
  ([, source]) => TARGETS.includes('gpu') || !source.includes("target: 'gpu'"),
);

test.each(runnable)('the example %s runs, and prints what it says', (name, source) => {
  const { status, stdout, stderr } = runProgram(name, source);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  for (const [, printed] of source.matchAll(/\/\/ prints (.*)/g)) expect(stdout).toContain(printed);
});

test('a program gains no globals or listeners, and ends by itself without releasing anything', () => {
  const program = `
    const snapshot = () => JSON.stringify([Reflect.ownKeys(globalThis).filter((key) => typeof key === 'string'), process.eventNames().map(String)]);
    const before = snapshot();
    const { createContext, box3x3 } = await import('vxgraph');
    const context = await createContext({ threads: 3 });
    await context.run(box3x3, { input: context.createImage({ width: 2000, height: 2000, format: 'U8' }) });
    await new Promise((resolve) => setTimeout(resolve, 200));
    process.stdout.write(String(before === snapshot()));`;
  expect(runProgram('tidy', program)).toMatchObject({ status: 0, stdout: 'true', stderr: '' });
});

test('the published types accept and refuse what they should', () => {
  const flags = ['--noEmit', '--strict', '--target', 'esnext', '--module', 'nodenext', '--types', 'node'];
  expect(
    node(
      'node_modules/typescript/bin/tsc',
      ...flags,
      'test/package/types.ts',
      'test/package/signal-types.ts',
    ),
  ).toMatchObject({
    status: 0,
    stdout: '',
  });
});
