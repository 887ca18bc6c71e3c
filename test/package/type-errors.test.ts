import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { node } from '../support/node.js';

const MISTAKES = [
  [
    'vx.equalizeHist(graph, { input: colour })',
    /'input' is RGB \(colorConvert makes it grey\), but must be": "U8"/,
  ],
  ['context.run(vx.equalizeHist, { input: wide })', /'input' is S16, but must be": "U8"/],
  ['vx.absDiff(graph, { a: grey, b: wide })', /'b' is S16, but must be": "U8"/],
  ["vx.box3x3(graph, { input: grey, border: 'mirror' })", /'border' goes in the argument after/],
  ["context.run(vx.box3x3, { input: grey, target: 'cpu' })", /'target' goes in the argument after/],
  ["vx.not(graph, { input: grey, name: 'inverse' })", /'name' goes in the argument after/],
  ['vx.not(graph, { input: grey, extra: 1 })', /'extra' is no parameter; the names are": "(in|out)put" \|/],
] as const;

test('a type error says what is needed', () => {
  const start = `import * as vx from 'vxgraph';
    declare const context: vx.Context, graph: vx.Graph;
    declare const grey: vx.Image<'U8'>, wide: vx.Image<'S16'>, colour: vx.Image<'RGB'>;`;
  writeFileSync('build/type-errors.ts', [start, ...MISTAKES.map(([line]) => `${line};`)].join('\n'));
  const flags = '--noEmit --strict --target esnext --module nodenext --types node --skipLibCheck'.split(' ');
  const { stdout } = node('node_modules/typescript/bin/tsc', ...flags, 'build/type-errors.ts');
  expect(stdout.match(/^build.*/gm)).toEqual(MISTAKES.map(([, message]) => expect.stringMatching(message)));
});
