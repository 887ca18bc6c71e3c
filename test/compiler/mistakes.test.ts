import { expect, test } from 'vitest';
import { defineKernel, param, sum } from '../../src/index.js';
import { noise, toImage, useContext } from '../support/pictures.js';

const here = useContext({ target: 'cpu' });

async function warningsOf(format, pixel) {
  const messages = [];
  here.context.on('log', ({ message }) => messages.push(message));
  const kernel = defineKernel({
    name: 'mine',
    inputs: { input: param.image() },
    outputs: { output: param.image(format) },
    pixel,
  });
  await here.context.run(kernel, { input: toImage(here.context, noise({ width: 4, height: 4 })) });
  return messages;
}

/** As a helper function does, this hides the text of `body`. */
const hidden =
  (body) =>
  ({ input }, tools) => ({ output: body(input, tools) });

test.each([
  (p) => p.div(255.0),
  (p) => p.div(256),
  (p) => p.div(1000),
  (p) => p.div(p.at(1, 0)),
  (p) => p.div(255).toFloat(),
  (p) => p.div(255).mul(2).sub(1),
  (p) => p.div(255).sub(0.5).abs().sqrt(),
  (p) => sum(p.window(3).flat()).div(9),
  (p) => p.gt(0).select(p.div(3), 0),
])('a quotient of integers stored as F32 gives a warning: %s', async (body) =>
  expect(await warningsOf('F32', hidden(body))).toEqual([expect.stringMatching(/mine .*toFloat\(\)\.div/)]),
);

test.each([
  hidden((p) => (p.gt(128) ? 255 : 0)),
  hidden((p) => (p.ge(0.5).and(p.lt(9)) ? p : 0)),
  ({ input }) => {
    const isBright = input.gt(128);
    if (isBright) return { output: input };
    return { output: 0 };
  },
  ({ input }) => ({ output: (input.gt(input.at(1, 0)) && input.lt(200)).select(255, 0) }),
  ({ input }) => ({ output: input.eq(0).select(1, input.ne(9) ? 2 : 3) }),
])("a condition in JavaScript's own operators gives a warning (%#)", async (pixel) =>
  expect(await warningsOf('U8', pixel)).toEqual([expect.stringMatching(/mine .*select\(yes, no\)/)]),
);

const options = { side: 'above', isMasked: false };

test.each([
  ['U8', hidden((p) => p.div(3))],
  ['F32', hidden((p) => p.toFloat().div(255))],
  ['F32', hidden((p) => p.div(2.5))],
  ['F32', hidden((p) => p.div(3).floor())],
  ['F32', hidden((p) => p.div(10).mul(10))],
  ['F32', hidden((p, { x }) => p.lookup(x.div(2)).add(x.sub(x.div(8).mul(8))))],
  ['F32', hidden((p, { x }) => x.div(8).eq(1).select(p, 0.5))],
  ['U8', hidden((p) => p.le(0.5).or(p.ne(3).not()).select(1, 0))],
  ['U8', hidden((p) => ({ above: p.gt(9), below: p.lt(9) })[options.side].select(255, 0))],
  [
    'U8',
    ({ input }) => {
      const isBright = input.gt(128);
      return { output: options.isMasked ? isBright.select(input, 0) : input };
    },
  ],
])('a reasonable kernel gives none (%#)', async (format, pixel) =>
  expect(await warningsOf(format, pixel)).toEqual([]),
);
