import { expect, test } from 'vitest';
import { node, runProgram } from '../support/node.js';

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
