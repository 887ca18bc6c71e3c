import { expect, test } from 'vitest';
import { compile } from 'watr';
import { defineKernel, param } from '../../src/index.js';
import { toBinary, toText } from '../../src/targets/cpu/assemble.js';
import { instruction, WasmFunction } from '../../src/targets/cpu/code.js';
import { OPCODES } from '../../src/targets/cpu/opcodes.js';
import { list, TARGETS, useContext } from '../support/pictures.js';

const holder = useContext({ threads: 2 });

test('every opcode is the one that another assembler gives', () => {
  const immediatesOf = (op) => {
    if (/shuffle|v128.const/.test(op)) return new Array(16).fill(1);
    if (/(load|store)\d+_lane/.test(op)) return [4, 1];
    return /const|load|store|atomic|_lane/.test(op) ? [1] : [];
  };
  for (const op of OPCODES.keys()) {
    if (!op.includes('.') || op.startsWith('local')) continue;
    const target = new WasmFunction(0);
    target.body.push(instruction(op, immediatesOf(op)));
    const tail = (bytes) => [
      op,
      ...bytes.slice(-OPCODES.get(op).length - 1 - (op.includes('.const') ? 0 : 2)),
    ];
    expect(tail(toBinary([target]))).toEqual(tail(compile(toText([target]))));
  }
});

// The sum of the squares of each row's elements, up to its first negative one and without its zeros and nines.
const rowEnergy = defineKernel({
  name: 'rowEnergy',
  inputs: { input: param.tensor('F32') },
  outputs: { output: param.tensor('F32') },
  validate: ({ input }) => ({ output: { dims: [input.length / input.dims[0]] } }),
  loops({ input, output }, plan) {
    const sums = plan.scratch({ type: 'F64', width: output.length });
    plan.split(output.length, { work: 1e7 }, (f, start, end) => {
      const source = f.plane(input.plane);
      f.for(start, end, (y) => {
        const total = f.variable('f64');
        f.for(0, f.argument(input.dims[0]), (x, loop) => {
          const value = source.get(x, y);
          f.if(value.lt(0), loop.break, () => f.if(value.eq(9), loop.continue));
          total.set(
            total.add(
              f
                .of('f32x4', value)
                .mul(f.vector('f32x4', [0.25]))
                .reduce('add')
                .mul(value)
                .to('f64'),
            ),
          );
        });
        f.plane(sums).set(y, 0, total);
      });
    });
    plan.host(() => output.plane.data.set(sums.data));
  },
  wgsl: `
    fn square(x: i32, y: i32) { let v = input_at(x, y); squares_set(x, y, select(v * abs(v), 0.0, v == skipped_at(0, 0))); }
    fn total(y: i32, unused: i32, width: i32) {
      var sum = 0.0;
      for (var x = 0; x < width && squares_at(x, y) >= 0.0; x++) { sum += squares_at(x, y); }
      output_set(y, 0, sum);
    }`,
  dispatch: ({ input: { plane } }) => ({
    scratch: { squares: plane },
    tables: { skipped: Float32Array.of(9) },
    calls: [
      { entry: 'square', width: plane.width, height: plane.height },
      { entry: 'total', width: plane.height, values: [plane.width] },
    ],
  }),
});

test.each(TARGETS)(
  'a kernel of several passes takes a tensor, a scattered region and an image on the %s',
  async (target) => {
    const { context } = holder;
    const energies = async (input) => list((await context.run(rowEnergy, { input }, { target })).output);
    const data = [1, 2, 3, 4, -1, 5, 9, 2, 0, 1, 1, 1];
    const tensor = context.createTensor({ type: 'F32', dims: [3, 2, 2], data });
    expect(await energies(tensor)).toEqual([14, 16, 4, 3]);
    expect(await energies(context.createImage({ width: 3, height: 4, format: 'F32', data }))).toEqual([
      14, 16, 4, 3,
    ]);
    const cube = context.createTensor({ type: 'F32', dims: [2, 3, 2], data });
    expect(await energies(cube.region({ start: [1, 0, 0], end: [2, 2, 2] }))).toEqual([4, 16, 4, 1]);
  },
);
