import { expect, onTestFinished, test, vi } from 'vitest';
import { generate, pixelAt } from '../../conformance/reference/picture.js';
import { defineKernel, param } from '../../src/index.js';
import { expectPixels, noise, TARGETS, toImage, useContext } from '../support/pictures.js';

const here = useContext();

const scaled = (gain, offset, shift) =>
  defineKernel({
    name: 'scaled',
    inputs: { input: param.image() },
    outputs: { output: param.image('S16') },
    pixel: ({ input }, { x, argument, floatArgument }) => ({
      output: input
        .at(1, -1)
        .mul(floatArgument(gain))
        .saturate('S16')
        .add(x.mul(argument(offset, { least: -100, most: 100 })))
        .shr(input.argument(shift, { least: 0, most: 7 }))
        .saturate('S16'),
    }),
  });

test.each(TARGETS)(
  'one module serves all values of arguments and constant borders on the %s',
  async (target) => {
    const picture = noise({ width: 37, height: 9 });
    const modules = vi.spyOn(WebAssembly, 'Module');
    onTestFinished(() => modules.mockRestore());
    const codes = [];
    // Equal values among them must not be merged.
    for (const [first, second, constant] of [
      [[1.5, -7, 2], [-0.25, 100, 0], 0],
      [[3, 3, 3], [3, 3, 3], 200],
    ]) {
      const graph = here.context.createGraph();
      const options = { target, border: { constant } };
      const input = toImage(here.context, picture);
      const middle = scaled(...first)(graph, { input }, options).output;
      const output = graph.keep(
        scaled(...second)(graph, { input: middle }, { target, border: 'mirror' }).output,
      );
      await graph.process();
      const step = (source, [gain, offset, shift], border) =>
        generate(
          source,
          'S16',
          (x, y) => (Math.trunc(pixelAt(source, x + 1, y - 1, border) * gain) + x * offset) >> shift,
        );
      await expectPixels(output, step(step(picture, first, { constant }), second, 'mirror'));
      const [{ wgsl }] = graph.explain({ code: true }).stages;
      codes.push(target === 'gpu' ? wgsl : modules.mock.calls.length);
    }
    expect(codes[0]).toBeTruthy();
    expect(codes[1]).toEqual(codes[0]);
  },
);

test('an argument outside its range is refused', async () => {
  const input = toImage(here.context, noise({ width: 4, height: 4 }));
  await expect(here.context.run(scaled(1, 101, 0), { input })).rejects.toThrow('from -100 to 100');
});
