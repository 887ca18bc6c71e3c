// Kernels that read or write an image file at every run, for debugging a graph.
import type { Image } from '../data/image.js';
import { defineKernel } from '../nodes/define.js';
import { param } from '../nodes/parameter.js';
import { RGB_FORMATS } from '../shape/format.js';
import { updateImage, writeImage } from './images.js';

const readImageFile = defineKernel({
  name: 'readImageFile',
  summary:
    'Reads an image file at every run. The output must be given its size; its format is U8 unless it is given one.',
  inputs: { path: param.text() },
  outputs: { output: param.image() },
  validate: ({ output }) => ({ output: { format: output.description.format ?? 'U8' } }),
  run: ({ path }, { node }) => updateImage(node.parameters.output as Image, path),
});

const writeImageFile = defineKernel({
  name: 'writeImageFile',
  summary: 'Writes its input, which may be virtual, to an image file at every run.',
  inputs: {
    input: param.image('U8', 'U1', 'U16', 'S16', 'U32', 'S32', 'F32', ...RGB_FORMATS),
    path: param.text(),
  },
  outputs: {},
  run: ({ path }, { node }) => writeImage(node.parameters.input as Image, path),
});

/** Nodes that touch files. No context knows them by name until `context.loadKernels(debugKernels)`. */
export const debugKernels = { readImageFile, writeImageFile };
