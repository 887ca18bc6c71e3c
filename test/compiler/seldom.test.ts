import { expect, test } from 'vitest';
import { generate, pixelAt } from '../../conformance/reference/picture.js';
import { seldom } from '../../src/compiler/expression.js';
import { defineKernel, param } from '../../src/index.js';
import { expectPixels, noise, TARGETS, toImage, useContext } from '../support/pictures.js';

const here = useContext();

// `shared` is first needed inside both branches, and then again outside them, where it must be computed anew.
const nested = defineKernel({
  name: 'nested',
  inputs: { input: param.image('U8') },
  outputs: { output: param.image('S16') },
  pixel({ input }) {
    const shared = input.at(0, 1).sub(input.at(-1, 0));
    const inner = seldom(input.at(1, 0).lt(128), shared.mul(3));
    return { output: seldom(input.eq(7), inner.add(shared)).add(shared) };
  },
});

test.each(TARGETS)(
  'what is seldom needed is right where it is and where it is not, on the %s',
  async (target) => {
    const plain = noise({ width: 70, height: 21 });
    const picture = generate(plain, 'U8', (_x, _y, at) => (at % 41 ? plain.pixels[at] : 7));
    const graph = here.context.createGraph();
    const output = graph.keep(nested(graph, { input: toImage(here.context, picture) }, { target }).output);
    await graph.process();
    const wanted = generate(picture, 'S16', (x, y) => {
      const at = (dx, dy) => pixelAt(picture, x + dx, y + dy, 'replicate');
      return (at(0, 1) - at(-1, 0)) * (at(0, 0) !== 7 ? 1 : at(1, 0) < 128 ? 5 : 2);
    });
    await expectPixels(output, wanted);
    if (target === 'cpu') expect(graph.explain({ code: true }).stages[0].wat).toContain('v128.any_true');
  },
);
