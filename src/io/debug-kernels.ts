import { VxError } from '../context/error.js';
import type { Image } from '../data/image.js';
import { defineKernel } from '../kernels/define.js';
import { param } from '../kernels/parameter.js';
import { toPixels } from './convert.js';
import { readRaster, writeImage } from './images.js';

const readImageFile = defineKernel({
  name: 'readImageFile',
  summary:
    'Reads a picture file at every run. The output must be given its size; its format is U8 unless it is given one.',
  inputs: { path: param.text() },
  outputs: { output: param.image() },
  validate: ({ output }) => ({ output: { format: output.description.format ?? 'U8' } }),
  async run({ path, output: { width, height, format } }, { node }) {
    const raster = await readRaster(path);
    if (raster.width !== width || raster.height !== height) {
      throw new VxError(
        'VX_ERROR_INVALID_DIMENSION',
        `'${path}' is ${raster.width}×${raster.height}, but 'output' is ${width}×${height}.`,
      );
    }
    (node.parameters.output as Image).write(toPixels(raster, format));
  },
});

const writeImageFile = defineKernel({
  name: 'writeImageFile',
  summary: 'Writes its input, which may be virtual, to a picture file at every run.',
  inputs: { input: param.image('U8', 'U1', 'U16', 'RGB', 'RGBX'), path: param.text() },
  outputs: {},
  run: ({ path }, { node }) => writeImage(node.parameters.input as Image, path),
});

/** Nodes that touch files. No context knows them by name until `context.loadKernels(debugKernels)`. */
export const debugKernels = { readImageFile, writeImageFile };
