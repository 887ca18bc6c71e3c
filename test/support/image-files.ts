import { readFileSync } from 'node:fs';
import { readImage } from '../../src/io/index.js';
import { list } from './pictures.js';

export const imageFixture = (name) => readFileSync(`test/fixtures/images/${name}`);

/** What reading a file gives: its format, size and pixels, and the warnings as one text. */
export async function readAll(context, source, options = {}) {
  let warnings = '';
  const listener = ({ message }) => {
    warnings += message;
  };
  context.on('log', listener);
  try {
    const image = await readImage(context, source, options);
    const found = { format: image.format, width: image.width, pixels: await list(image), warnings };
    image.release();
    return found;
  } finally {
    context.off('log', listener);
  }
}
