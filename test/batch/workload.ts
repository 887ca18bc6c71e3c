import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'vitest';
import { CLI, pgm } from '../support/command.js';

/** A graph file that passes the picture through `kernel`, and finds its brightest pixel. */
export const graphOf = (kernel: string, format: string | undefined = 'U8') => ({
  version: 1,
  inputs: ['photo'],
  outputs: ['result', 'brightest'],
  objects: { photo: { kind: 'image', format } },
  nodes: [
    { kernel, parameters: { input: 'photo', output: 'result' } },
    { kernel: 'minMaxLoc', parameters: { input: 'photo', maxValue: 'brightest' } },
  ],
});

/** A module whose kernel `gated` inverts, but first waits while a picture brighter than 9 meets a file called `closed`. */
export const GATED = `
  import { existsSync, writeFileSync } from 'node:fs';
  import { setTimeout } from 'node:timers/promises';
  import { defineKernel, param } from '${pathToFileURL(join(CLI, '../index.js'))}';
  export const gated = defineKernel({
    name: 'gated',
    inputs: { input: param.image('U8') },
    outputs: { output: param.image('U8') },
    async run({ input, output }) {
      while (input.data[0] > 9 && existsSync('closed')) {
        writeFileSync('waiting', '');
        await setTimeout(20);
      }
      for (let x = 0; x < input.width; x++) output.data[x] = 255 - input.data[x];
    },
  });`;

const NUMBERS = Array.from({ length: 24 }, (_, index) => index);
const nameOf = (number: number) => `${String(number).padStart(2, '0')}.pgm`;
const row = (number: number, value: number) => pgm(1 + (number % 3), new Array(1 + (number % 3)).fill(value));

/** Pictures of three sizes, each of which has its number for a value. */
export const NUMBERED = Object.fromEntries(
  NUMBERS.map((number) => [`in/${nameOf(number)}`, row(number, number)]),
);
export const NUMBERED_LINES = NUMBERS.map((number) => ({ file: `in/${nameOf(number)}`, brightest: number }));

/** Each numbered picture is there, inverted, and nothing else is. */
export function expectInverted(folder: string): void {
  const found = readdirSync(folder)
    .sort()
    .map((name) => [name, readFileSync(join(folder, name))]);
  expect(found).toEqual(NUMBERS.map((number) => [nameOf(number), row(number, 255 - number)]));
}

export const PATIENTLY = { timeout: 60_000, interval: 20 };
