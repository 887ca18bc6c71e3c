// Every program in the manual runs in a folder of its own, on the built package.
import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { PROGRAMS, promisedOutput, RECIPE_PICTURES } from '../../scripts/manual.js';
import { runInFolder } from '../../scripts/run-in-folder.js';
import { TARGETS } from '../support/pictures.js';

const runnable = PROGRAMS.filter(
  ({ source }) => TARGETS.includes('gpu') || !source.includes("target: 'gpu'"),
);

test.each(runnable)('the example $name runs, and prints what it says', (program) => {
  const folder = `build/programs/${program.name}`;
  const { status, stdout, stderr } = runInFolder(folder, program);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  for (const printed of promisedOutput(program)) expect(stdout).toContain(printed);
  for (const { name } of RECIPE_PICTURES.filter((picture) => picture.program === program))
    expect([name, existsSync(`${folder}/${name}.png`)]).toEqual([name, true]);
});

test("each recipe's picture is written by a program on its page", () => {
  expect(RECIPE_PICTURES.length).toBeGreaterThan(10);
  expect(RECIPE_PICTURES.filter(({ program }) => !program)).toEqual([]);
});
