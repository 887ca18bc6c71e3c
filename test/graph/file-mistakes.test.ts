import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { useContext } from '../support/pictures.js';

const here = useContext();
const text = readFileSync('examples/motion.json', 'utf8');

async function messageFor(source): Promise<string> {
  const frame = here.context.createImage({ width: 4, height: 4, format: 'U8' });
  const verify = async () => here.context.loadGraph(source, { objects: { frame } }).verify();
  return verify().then(
    () => 'no mistake',
    ({ message }) => message,
  );
}

/** Each row spoils the example. `^` marks the place that the message must give. */
const MISTAKES = [
  ['"name"', '^"nmae"', /has no 'nmae'. Did you mean 'name'/],
  ['"kernel": "absDiff"', '^"kernel": "absDif"', /Did you mean 'absDiff'/],
  ['"kernel": "absDiff"', '^"kernal": "absDiff"', /kernel is missing.*Did you mean 'kernel'/],
  ['"border"', '^"boarder"', /Did you mean 'border'/],
  ['"border": "replicate"', '^"border": "replicat"', /Did you mean 'replicate'/],
  ['"threshold": 20', '^"treshold": 20', /Did you mean 'threshold'/],
  ['"threshold": 20', '^"threshold": true', /parameter 'threshold'/],
  ['"b": "before"', '^"b": "befor"', /Did you mean 'before'/],
  ['["moved"]', '[^"movd"]', /Did you mean 'moved'/],
  ['["history"]', '[^"histroy"]', /Did you mean 'history'/],
  ['"format"', '^"fromat"', /Did you mean 'format'/],
  ['"kind": "delay"', '^"kind": "dealy"', /Did you mean 'delay'/],
  ['"slots": 2', '^"slots": 0', /slots is 0/],
  ['"index": -1', '^"indx": -1', /Did you mean 'index'/],
  [
    '"before": { "kind": "image", "part": { "of": "history"',
    '^"before": { "kind": "image", "part": { "of": "story"',
    /Did you mean 'history'/,
  ],
  [
    '{ "kernel": "absDiff", "parameters": { "a": "now", ',
    '^{ "kernel": "absDiff", "parameters": { ',
    /node 'absDiff'.*'a'/,
  ],
  ['"version": 1', '^"version": "1"', /must be the number 1\.$/],
  ['20', '^NaN', /invalid symbol 'NaN'/],
  ['"motion"', '^“motion”', /straight double quotes/],
];

test.each(MISTAKES)('%s written as %s is reported with its place', async (good, bad, message) => {
  const marked = text.replace(good, bad);
  const lines = marked.slice(0, marked.indexOf('^')).split('\n');
  const place = new RegExp(`line ${lines.length}, column ${lines.at(-1).length + 1}\\b`);
  const spoilt = marked.replace('^', '');
  for (const source of [spoilt, Buffer.from(`\uFEFF${spoilt.replaceAll('\n', '\r\n')}`, 'utf16le')]) {
    const found = await messageFor(source);
    expect(found).toMatch(place);
    expect(found).toMatch(message);
  }
});

test('a byte of another code page is reported with its place', async () => {
  expect(await messageFor(Buffer.from(text.replace('motion', 'café'), 'latin1'))).toMatch(
    /line 3, column 15. Save it as UTF-8/,
  );
});
