// Follows a video's range and colour space through a graph, to the images that were given none of their own.

import type { LoadedGraph } from '../context/file/load.js';
import type { DataObject } from '../data/data-object.js';
import { Image } from '../data/image.js';
import type { Node } from '../nodes/node.js';
import { isYuv } from '../shape/format.js';

/** The kernels whose results start at 0, whatever level black has in their inputs. */
const MEASURING_KERNELS = [
  'absDiff',
  'adaptiveThreshold',
  'cannyEdgeDetector',
  'clahe',
  'compare',
  'connectedComponents',
  'denseFlow',
  'distanceTransform',
  'dog',
  'equalizeHist',
  'findTemplate',
  'gradient',
  'inRange',
  'integralImage',
  'laplacian',
  'lbp',
  'magnitude',
  'matchTemplate',
  'normalize',
  'otsuThreshold',
  'phase',
  'sobel3x3',
  'subtract',
  'subtractBackground',
  'templateDistance',
  'threshold',
  'toColorModel',
  'watershed',
];

const isChroma = (channel: unknown): boolean => channel === 'u' || channel === 'v';
function hasYuvFormat(object: DataObject): boolean {
  const format = object instanceof Image ? object.description.format : undefined;
  return format !== undefined && isYuv(format);
}

/** Whether an output of `node` has black and white at the levels of its inputs. */
function keepsLevels(node: Node, output: DataObject): boolean {
  const { name } = node.definition;
  if (name === 'colorConvert') return hasYuvFormat(output);
  if (name === 'floodFill') return output !== node.parameters.mask;
  if (name === 'channelExtract') {
    const [{ input, channel }] = node.replicaValues;
    return !isChroma(
      typeof channel === 'number' && hasYuvFormat(input as DataObject) ? 'yuv'[channel] : channel,
    );
  }
  return ['image', 'pyramid', 'objectArray'].includes(output.kind) && !MEASURING_KERNELS.includes(name);
}

const imagesOf = (graph: LoadedGraph): Image[] =>
  [
    ...Object.values(graph.outputs),
    ...graph.nodes.flatMap((node) =>
      [...node.inputObjects, ...node.outputObjects].map(([, object]) => object),
    ),
  ]
    .flatMap((object) => [object, ...object.members])
    .filter((object) => object instanceof Image);

/** Marks as restricted what is filtered from a restricted image, so that `colorConvert` and the writers read it right. */
export function propagateRange(graph: LoadedGraph): void {
  // Slots, levels and views share the range of the object that they belong to.
  const restricted = new Set<DataObject>();
  const hasOwnRange = (object: DataObject): object is Image =>
    object instanceof Image && object.hasChannelRange;
  const isRestricted = (object: DataObject): boolean => {
    if (hasOwnRange(object)) return object.channelRange === 'restricted';
    if (object.view?.recipe[0] === 'channel' && isChroma(object.view.recipe[1])) return false;
    const outer = object.enclosing;
    return outer ? isRestricted(outer) : restricted.has(object);
  };
  // Nodes come in any order, and a delay leads back to an earlier one.
  for (let count = -1; count < restricted.size; ) {
    count = restricted.size;
    for (const node of graph.nodes) {
      if (!node.inputObjects.some(([, input]) => isRestricted(input))) continue;
      for (const [, output] of node.outputObjects)
        if (!hasOwnRange(output) && keepsLevels(node, output)) restricted.add(output.outermost);
    }
  }
  for (const image of imagesOf(graph).filter(isRestricted)) image.channelRange = 'restricted';
}

/** Gives the colour space of `source`, if it was given one, to the YUV images that have none. */
export function propagateSpace(graph: LoadedGraph, source: Image): void {
  if (!source.hasColorSpace) return;
  for (const image of imagesOf(graph))
    if (hasYuvFormat(image) && !image.hasColorSpace) image.colorSpace = source.colorSpace;
}
