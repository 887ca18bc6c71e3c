// Reads `.cube` files of colour lookup tables.
import { show } from '../base/checks.js';
import { locate, VxError } from '../base/error.js';
import { encodingOf } from '../base/text.js';
import type { Context } from '../context/context.js';
import {
  MOST_ENTRIES,
  type MultidimensionalTable,
  type MultidimensionalTableDescription,
} from '../data/multidimensional-table.js';
import { type ByteSource, bytesFrom, nameOf } from './files.js';

// The format is Adobe's "Cube LUT Specification" 1.0, with the keyword for the domain that DaVinci Resolve writes.

/** Enough for 129 points a side with long lines, and short of the longest string. */
const MOST_BYTES = 2 ** 28;
/** Colours are clamped to this and its negative, so that 16 bits over their range stay finer than a step of U8. */
const MOST_COLOUR = 64;
const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

function refuse(message: string): never {
  throw new VxError('VX_ERROR_INVALID_FORMAT', message);
}

function numbersOf(words: readonly string[], count: number): number[] {
  const wrong = words.find((word) => !NUMBER.test(word));
  if (wrong !== undefined) {
    const hint = /[,;]/.test(wrong)
      ? ' Write numbers with a decimal point, and put spaces between them.'
      : '';
    refuse(`${show(wrong)} is not a number.${hint}`);
  }
  if (words.length !== count) refuse(`It has ${words.length} numbers, but must have ${count}.`);
  return words.map(Number);
}

class CubeReader {
  #size = 0;
  #least = [0, 0, 0];
  #most = [1, 1, 1];
  #colours = new Float64Array(0);
  #rows = 0;

  constructor(private readonly characters: number) {}

  readLine(words: readonly string[]): void {
    const [first, ...rest] = words;
    const keyword = first.toUpperCase();
    if (!/^[A-Z]/.test(keyword)) this.#addRow(numbersOf(words, 3));
    else if (keyword === 'LUT_3D_SIZE') this.#setSize(numbersOf(rest, 1)[0]);
    else if (keyword === 'DOMAIN_MIN') this.#least = numbersOf(rest, 3);
    else if (keyword === 'DOMAIN_MAX') this.#most = numbersOf(rest, 3);
    else if (keyword === 'LUT_3D_INPUT_RANGE')
      [this.#least, this.#most] = numbersOf(rest, 2).map((end) => [end, end, end]);
    else if (keyword.startsWith('LUT_1D_'))
      refuse('It starts a 1-D table, which is not supported. Export the grade as a 3-D table alone.');
    else if (!keyword.startsWith('TITLE'))
      refuse(
        `${show(first)} is not TITLE, LUT_3D_SIZE, DOMAIN_MIN, DOMAIN_MAX or LUT_3D_INPUT_RANGE. Start a comment with #.`,
      );
  }

  finish(): MultidimensionalTableDescription & { data: Uint16Array } {
    const size = this.#size;
    if (size === 0) refuse('It has no LUT_3D_SIZE line, so it is not a .cube file.');
    if (this.#rows !== size ** 3)
      refuse(`It has ${this.#rows} rows of colours, but a LUT_3D_SIZE of ${size} needs ${size ** 3}.`);
    const domain = this.#least.map((least, axis) => [least, this.#most[axis]] as const);
    domain.forEach(([least, most], axis) => {
      if (least >= most)
        refuse(`The domain of ${['red', 'green', 'blue'][axis]} is ${least} to ${most}, but must rise.`);
    });
    const isPlain = domain.every(([least, most]) => least === 0 && most === 1);
    // Colours beyond 0 and 1 are kept: clamping them before they are mixed would bend the cells in which a grade clips.
    const low = this.#colours.reduce((least, value) => Math.min(least, value), 0);
    const high = this.#colours.reduce((most, value) => Math.max(most, value), 1);
    const data = new Uint16Array(this.#colours.length);
    return {
      entries: [size, size, size],
      outputChannels: 3,
      domain: isPlain ? undefined : domain,
      range: high - low > 1 ? [low, high] : undefined,
      data: data.map((_, at) => Math.round((65_535 * (this.#colours[at] - low)) / (high - low))),
    };
  }

  #setSize(size: number): void {
    if (this.#size > 0) refuse('It is a second LUT_3D_SIZE, but a file holds one table.');
    if (!(Number.isInteger(size) && size >= 2 && size <= MOST_ENTRIES))
      refuse(`The size is ${size}, but must be a whole number from 2 to ${MOST_ENTRIES}.`);
    this.#size = size;
    // A file that is too short for its size is refused in the end, and gets no memory meanwhile.
    this.#colours = new Float64Array(Math.min(3 * size ** 3, this.characters));
  }

  /** In the file red varies fastest, and in a table the first input varies slowest. */
  #addRow(colour: readonly number[]): void {
    const size = this.#size;
    if (size === 0) refuse('It is a row of colours, but no LUT_3D_SIZE line comes before it.');
    const row = this.#rows++;
    const point =
      (row % size) * size * size + (Math.floor(row / size) % size) * size + Math.floor(row / (size * size));
    colour.forEach((value, channel) => {
      this.#colours[3 * point + channel] = Math.min(Math.max(value, -MOST_COLOUR), MOST_COLOUR);
    });
  }
}

function parseCube(bytes: Uint8Array): MultidimensionalTableDescription & { data: Uint16Array } {
  if (bytes.length > MOST_BYTES) refuse(`It has ${bytes.length} bytes, but may have ${MOST_BYTES} at most.`);
  // Only a title or a comment can be outside ASCII, so no code page does any harm.
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes);
  const reader = new CubeReader(text.length);
  let number = 0;
  for (const [, line] of text.matchAll(/([^\r\n]*)(?:\r\n?|\n|$)/g)) {
    number++;
    const content = line.split('#', 1)[0].trim();
    try {
      if (content) reader.readLine(content.split(/\s+/, 16));
    } catch (error) {
      throw locate(`Line ${number}`, error);
    }
  }
  return reader.finish();
}

/** Reads a `.cube` file as a table from red, green and blue to the same. */
export async function readCube(context: Context, source: ByteSource): Promise<MultidimensionalTable> {
  try {
    return context.createMultidimensionalTable(parseCube(await bytesFrom(source, MOST_BYTES)));
  } catch (error) {
    throw locate(`Cannot read ${nameOf(source, 'the .cube file')}`, error);
  }
}
