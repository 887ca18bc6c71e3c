// The formats that the kernels take from C. The engine's own kernels take more, which OpenVX says to refuse.
import type { DataObject, Node } from '../src/index.js';
import { refuse } from './declare.js';

const YUV = 'NV12 NV21 UYVY YUYV IYUV YUV4';

/** Kernels, the formats of their first image, and those of their other images if they are others. */
// biome-ignore format: a row for each group
const ROWS: readonly (readonly [kernels: string, first: string, others?: string])[] = [
  ['colorConvert', `U8 RGB RGBX ${YUV}`],
  ['channelExtract', `RGB RGBX ${YUV}`, 'U8'],
  ['channelCombine', 'U8', `U8 RGB RGBX ${YUV}`],
  ['box3x3 gaussian3x3 gaussianPyramid histogram weightedAverage', 'U8'],
  ['and or xor not median3x3 erode3x3 dilate3x3 meanStdDev', 'U8 U1'],
  ['add subtract multiply absDiff min max minMaxLoc tableLookup', 'U8 S16'],
  ['halfScaleGaussian', 'U8 S16 U1'],
  ['laplacianPyramid laplacianReconstruct', 'U8 S16'],
  ['convertDepth', 'U8 S16 U1'],
  ['threshold', 'U8 S16', 'U8 U1'],
  ['cannyEdgeDetector', 'U8', 'U8 U1'],
  ['sobel3x3', 'U8', 'S16'],
  ['convolve', 'U8', 'U8 S16'],
  ['magnitude', 'S16'],
  ['phase', 'S16', 'S16 U8'],
  ['scaleImage warpAffine warpPerspective remap', 'U8 U1 RGB RGBX'],
  ['bilateralFilter', 'U8 S16 Q78'],
];

const FORMATS = new Map(
  ROWS.flatMap(([kernels, first, others = first]) =>
    kernels.split(' ').map((kernel) => [kernel, [first.split(' '), others.split(' ')]] as const),
  ),
);

/** Refuses a node with a format that its kernel does not take from C. That of a virtual image is known once it is verified. */
export function checkFormats({ definition, parameters, label }: Node): void {
  const allowed = FORMATS.get(definition.name);
  if (!allowed) return;
  const images = Object.entries(parameters as Record<string, DataObject | undefined>).filter(([, object]) =>
    ['image', 'pyramid', 'tensor'].includes(object?.kind as string),
  );
  for (const [index, [name, object]] of images.entries()) {
    const { type, format = type } = (object as DataObject).description as { format?: string; type?: string };
    const formats = allowed[Math.min(index, 1)];
    if (format && !formats.includes(format))
      refuse(
        `The ${label}: '${name}' is ${format}, but OpenVX takes only ${formats.join(', ')}.`,
        type ? 'VX_ERROR_INVALID_TYPE' : 'VX_ERROR_INVALID_FORMAT',
      );
  }
}
