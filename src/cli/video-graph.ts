// Fits a graph file to the videos that it runs on: the formats and ranges of its images, going in and coming out.
import { VxError } from '../base/error.js';
import type { LoadedGraph } from '../context/file/load.js';
import { Image } from '../data/image.js';
import type { GraphFile, ObjectEntry } from '../graph/file/schema.js';
import { SAMPLINGS, statedRange, type VideoHeader } from '../io/y4m.js';
import {
  ASSUMED_SPACE,
  type FrameOptions,
  frameToPixels,
  NATURAL_FORMATS,
  sampleRange,
  samplingOf,
  spaceOr,
} from '../io/y4m-pixels.js';
import { type Format, isRgb, isYuv } from '../shape/format.js';
import { type Bindings, declaredImage } from './open.js';
import type { InputImage, Processor, Recipe } from './processor.js';
import { readImages } from './task.js';
import { propagateRange, propagateSpace } from './video-attributes.js';

export interface VideoInput {
  readonly name: string;
  readonly header: VideoHeader;
}

export interface VideoGraph extends Disposable {
  /** Runs it on a frame of each video, and lets `collect` read its outputs. */
  run(
    frames: readonly Uint8Array[],
    collect: (outputs: LoadedGraph['outputs']) => Promise<void>,
  ): Promise<void>;
  /** How an output is written to a video. */
  frameOptions(name: string): FrameOptions;
  /** The outputs that have the restricted range from a video, and so are expanded for an image file. */
  readonly expanded: readonly string[];
}

const formatOf = (file: GraphFile, { name, header }: VideoInput): Format =>
  declaredImage(file, name).format ?? NATURAL_FORMATS[header.sampling];

/** The file with YUV4, which has any size, in place of the subsampled formats. An image of a fixed size stays. */
function withoutSubsampling(file: GraphFile, videos: readonly VideoInput[]): GraphFile {
  const replace = (entry: ObjectEntry): ObjectEntry => {
    if (entry.exemplar) return { ...entry, exemplar: replace(entry.exemplar as ObjectEntry) };
    const isFree = entry.format && isYuv(entry.format as Format) && !(entry.width && entry.height);
    return isFree ? { ...entry, format: 'YUV4' } : entry;
  };
  const inputs = videos.map((video) => [
    video.name,
    { kind: 'image', ...declaredImage(file, video.name), format: formatOf(file, video) },
  ]);
  const entries = [...Object.entries(file.objects ?? {}), ...inputs] as [string, ObjectEntry][];
  return { ...file, objects: Object.fromEntries(entries.map(([name, entry]) => [name, replace(entry)])) };
}

const isOddSizeError = (error: unknown): boolean =>
  error instanceof VxError &&
  error.status === 'VX_ERROR_INVALID_DIMENSION' &&
  /needs an even/.test(error.message);

async function load(
  processor: Processor,
  recipe: Recipe,
  videos: readonly VideoInput[],
  stills: Bindings,
): Promise<{ graph: LoadedGraph; run: VideoGraph['run'] }> {
  const { file } = recipe;
  const stillImages = await readImages(file, stills);
  const inputs = videos.map((video) => ({
    ...video,
    format: formatOf(file, video),
    attributes: declaredImage(file, video.name).attributes ?? {},
  }));
  const imagesOf = (frames: readonly Uint8Array[]): Map<string, InputImage> => {
    const images = new Map(stillImages);
    for (const [index, { name, header, format, attributes }] of inputs.entries()) {
      const description = { width: header.width, height: header.height, format };
      images.set(name, {
        description,
        pixels: () => frameToPixels(header, frames[index], format, attributes),
      });
    }
    return images;
  };
  const graph = await processor.load(recipe, imagesOf([]));
  try {
    for (const { name, header, format, attributes } of inputs) {
      if (!attributes.channelRange && !isRgb(format) && format !== 'U1')
        (graph.inputs[name] as Image).channelRange = sampleRange(header, format, attributes);
    }
    propagateRange(graph);
    propagateSpace(graph, graph.inputs[videos[0].name] as Image);
    await graph.verify();
  } catch (error) {
    graph.release();
    throw error;
  }
  return {
    graph,
    run: (frames, collect) => processor.runLoaded(graph, imagesOf(frames), collect),
  };
}

/**
 * A colour output goes back by the matrix that the first video was read with, and in its range. A tag alone would
 * not do: ffmpeg does not convert the range of YUV for a codec that cannot state it.
 */
function frameOptionsOf(file: GraphFile, graph: LoadedGraph, first: VideoInput, name: string): FrameOptions {
  const format = formatOf(file, first);
  const { attributes: input = {} } = declaredImage(file, first.name);
  const { attributes: output = {}, format: declared = format } = declaredImage(file, name);
  const image = graph.outputs[name] as Image;
  const isDecodedByGraph =
    isYuv(format) && graph.nodes.some(({ definition }) => definition.name === 'colorConvert');
  const inputSpace = spaceOr(input.colorSpace, isDecodedByGraph ? 'bt709' : ASSUMED_SPACE);
  const space = spaceOr(output.colorSpace, inputSpace);
  const range = sampleRange(first.header, format, input);
  if (isRgb(image.format)) {
    const isUntaggedGrey = !SAMPLINGS[first.header.sampling].colour && !statedRange(first.header);
    return { coding: { space, range: isUntaggedGrey ? 'restricted' : range } };
  }
  return {
    // Unless it was given RGB, the graph itself has used that matrix.
    coding: {
      space: isRgb(format) ? space : spaceOr(image.colorSpace, space),
      range: output.channelRange ?? range,
    },
    sampling: image.format === 'YUV4' && isYuv(declared) ? samplingOf(declared) : undefined,
  };
}

/** Loads and verifies the graph of `recipe` for these videos and still images. */
export async function openVideoGraph(
  processor: Processor,
  recipe: Recipe,
  videos: readonly VideoInput[],
  stills: Bindings,
): Promise<VideoGraph> {
  const { file } = recipe;
  const { graph, run } = await load(processor, recipe, videos, stills).catch((error) => {
    if (!isOddSizeError(error)) throw error;
    return load(processor, { ...recipe, file: withoutSubsampling(file, videos) }, videos, stills);
  });
  const expanded = Object.entries(graph.outputs).flatMap(([name, output]) => {
    const isInherited = output instanceof Image && !declaredImage(file, name).attributes?.channelRange;
    return isInherited && output.channelRange === 'restricted' && output.format !== 'U1' ? [name] : [];
  });
  return {
    run,
    expanded,
    frameOptions: (name) => frameOptionsOf(file, graph, videos[0], name),
    [Symbol.dispose]: () => graph[Symbol.dispose](),
  };
}
