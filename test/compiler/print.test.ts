import { expect, test, vi } from 'vitest';
import { Expression } from '../../src/compiler/expression.js';
import { fuse } from '../../src/compiler/fuse.js';
import { printStage, printTerm } from '../../src/compiler/print.js';
import { coordinate } from '../../src/compiler/term.js';
import { defineKernel, param } from '../../src/index.js';
import { useContext } from '../support/pictures.js';

vi.mock('../../src/compiler/fuse.js', { spy: true });

const here = useContext({ target: 'cpu' });
const [x, y] = ['x', 'y'].map((axis) => new Expression(coordinate(axis, 999)));

test.each([
  [x.add(y).sub(3).mul(5), '(x + y - 3) * 5'],
  [x.sub(y.sub(3)), 'x - (y - 3)'],
  [x.lt(y).select(x, 7).wrap('U8'), 'wrap(select(x < y, x, 7), 0..255)'],
  [x.mul(0.1).add(2).max(-Infinity), 'max((toFloat(x) * 0.1) + 2.0, -Infinity)'],
  [x.sub(y).mul(x.sub(y)), 't0 = x - y\nt0 * t0'],
])('a term prints as a formula (%#)', ({ term }, text) => expect(printTerm(term)).toBe(text));

test('the text grows with the number of terms, in short lines', () => {
  let [shared, chain] = [x, x];
  for (let step = 0; step < 500; step++)
    [shared, chain] = [shared.xor(shared.add(y)), chain.xor(y.add(step))];
  expect(printTerm(shared.term).split('\n')).toHaveLength(500);
  for (const line of printTerm(chain.term).split('\n')) expect(line.length).toBeLessThan(100);
});

test('a stage prints its inputs, arguments, buffers, outputs and passes', async () => {
  const { context } = here;
  const kernel = (pixel) =>
    defineKernel({
      name: 'test',
      inputs: { input: param.image(), table: param.image().anySize() },
      outputs: { output: param.image('U8') },
      pixel: (...args) => ({ output: pixel(...args) }),
    });
  const first = kernel(({ input }, { argument }) =>
    input.channel('r').shr(argument(2, { least: 0, most: 7 })),
  );
  const second = kernel(({ input, table }) => table.lookup(input.at(-1, 2)).min(table.element(3)));
  const graph = context.createGraph();
  const table = context.createImage({ width: 256, height: 1, format: 'U8' });
  const input = context.createImage({ width: 40, height: 30, format: 'RGB' });
  const middle = first(graph, { input, table }).output;
  graph.keep(second(graph, { input: middle, table }, { border: { constant: 9 } }).output);
  await graph.verify();
  expect(printStage(vi.mocked(fuse).mock.results.at(-1).value)).toBe(`stage 40×30
  input0: 40×30 U8, 3 channels
  input1: 256×1 U8
  argument0: int = 2
  argument1: int = 256
  buffer0: 0..255, reach (1, 2), border constant 9
  output0: 40×30 U8
  pass 0, 2 rows ahead:
    buffer0 = input0(x, y)[0] >> argument0
  pass 1:
    t0 = input1(min(buffer0(x - 1, y + 2), min(argument1 - 1, 255)), 0)
    output0 = min(t0, input1(3, 0))`);
});
