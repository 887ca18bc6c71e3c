// Runs a graph on the frames of Y4M videos, and writes videos, image files and JSON Lines.
import { createReadStream } from 'node:fs';
import { addAbortSignal, type Readable } from 'node:stream';
import { show } from '../base/checks.js';
import { locate } from '../base/error.js';
import type { Image } from '../data/image.js';
import { typeOfPath } from '../io/codecs.js';
import { encodeHeader, FRAME_HEADER, Y4mReader } from '../io/y4m.js';
import { imageToFrame } from '../io/y4m-pixels.js';
import { Lines } from './lines.js';
import { type Bindings, UsageError } from './open.js';
import { destinationsOf, refuseOverwrites } from './paths.js';
import type { Processor } from './processor.js';
import { Progress } from './progress.js';
import type { Request } from './request.js';
import { STANDARD, withSinks } from './sink.js';
import { stopSignal } from './stop.js';
import { takeOutputs } from './task.js';
import { fill, hasField } from './template.js';
import { openVideoGraph, type VideoInput } from './video-graph.js';

export const isVideo = (path: string): boolean => path === STANDARD || /\.y4m$/i.test(path);

const only = (bindings: Bindings, test: (name: string, path: string) => boolean): Bindings =>
  new Map([...bindings].filter(([name, path]) => test(name, path)));

const frameFiles = (templates: Bindings, index: number): Bindings =>
  new Map(
    [...templates].map(([name, path]) => [name, fill(path, { frame: String(index).padStart(6, '0') })]),
  );

interface Outputs {
  readonly videos: Bindings;
  /** Those that get a file for each frame. */
  readonly templates: Bindings;
  readonly lines: Lines;
}

async function planOutputs(request: Request): Promise<Outputs> {
  const { images, outputs, valueOutputs, programFiles } = request;
  const videos = only(outputs, (name, path) => !valueOutputs.includes(name) && isVideo(path));
  const templates = only(
    outputs,
    (name, path) => !videos.has(name) && (!valueOutputs.includes(name) || hasField(path, ['frame'])),
  );
  for (const [name, path] of frameFiles(templates, 0)) {
    if (path === templates.get(name))
      throw new UsageError(
        `Each frame would overwrite '${path}'. Write ${show(name)} to -, to a .y4m file, or to a name with {frame}.`,
      );
    if (!valueOutputs.includes(name)) typeOfPath(path);
  }
  const lines = new Lines(
    'frame',
    valueOutputs.filter((name) => !templates.has(name)),
    outputs,
  );
  const destinations = [...destinationsOf(videos), ...lines.destinations];
  const [first, second] = destinations.filter(({ path }) => path === STANDARD);
  if (second) {
    const ending = videos.has(second.name) ? 'y4m' : 'jsonl';
    throw new UsageError(
      `Both ${show(first.name)} and ${show(second.name)} would go to standard output. Add --out ${second.name}=FILE.${ending}.`,
    );
  }
  await refuseOverwrites(
    [...programFiles, ...images.values()],
    [...destinations.filter(({ path }) => path !== STANDARD), ...destinationsOf(frameFiles(templates, 0))],
  );
  return { videos, templates, lines };
}

interface Source extends VideoInput {
  next(): Promise<Uint8Array | undefined>;
}

async function openSource(name: string, path: string, stream: Readable): Promise<Source> {
  const blame = (error: unknown): never => {
    throw locate(`Cannot read ${path === STANDARD ? 'standard input' : `'${path}'`}`, error);
  };
  const reader = new Y4mReader(stream);
  const header = await reader.header().catch(blame);
  return { name, header, next: () => reader.frame(header).catch(blame) };
}

/** The next frame of each video, unless one has ended. */
async function nextFrames(sources: readonly Source[]): Promise<Uint8Array[] | undefined> {
  const frames: Uint8Array[] = [];
  for (const { next } of sources) {
    const frame = await next();
    if (!frame) return undefined;
    frames.push(frame);
  }
  return frames;
}

async function processFrames(
  processor: Processor,
  request: Request,
  sources: readonly Source[],
  { videos, templates, lines }: Outputs,
  progress: Progress,
): Promise<void> {
  const stills = only(request.images, (_, path) => !isVideo(path));
  const [{ header }] = sources;
  await withSinks(async (open) => {
    const addLine = lines.open(open);
    const sinks = [...videos].map(([name, path]) => ({ name, sink: open(path) }));
    let frames = await nextFrames(sources);
    if (!frames) return;
    // Images are allocated only once a whole frame has shown that the size in the header is true.
    using graph = await openVideoGraph(processor, request.recipe, sources, stills);
    for (let index = 0; frames; index++, frames = await nextFrames(sources)) {
      const files = frameFiles(templates, index);
      if (files.size > 0) await refuseOverwrites(stills.values(), destinationsOf(files));
      await graph.run(frames, async (outputs) => {
        for (const { name, sink } of sinks) {
          const { layout, range, frame } = await imageToFrame(
            outputs[name] as Image,
            header,
            graph.frameOptions(name),
          );
          if (index === 0) await sink.write(encodeHeader(layout, range, header));
          await sink.write(FRAME_HEADER);
          await sink.write(frame);
        }
        const { values, save } = await takeOutputs(outputs, files, graph.expanded);
        await save();
        await addLine(index, values);
      });
      progress.advance();
    }
  });
}

/** Runs one graph on frame after frame, until the shortest video ends. Its delays and kernels carry state from each to the next. */
export async function runVideo(processor: Processor, request: Request): Promise<void> {
  const paths = [...only(request.images, (_, path) => isVideo(path))];
  if (paths.filter(([, path]) => path === STANDARD).length > 1)
    throw new UsageError('Only one input can come from standard input.');
  if (paths.some(([, path]) => path === STANDARD) && process.stdin.isTTY)
    throw new UsageError('Standard input is a terminal. Pipe a Y4M video in.');
  const outputs = await planOutputs(request);
  const signal = stopSignal();
  const streams: Readable[] = [];
  const progress = new Progress('frames');
  try {
    const sources: Source[] = [];
    for (const [name, path] of paths) {
      const stream = addAbortSignal(
        signal,
        path === STANDARD ? process.stdin : createReadStream(path, { highWaterMark: 2 ** 20 }),
      );
      streams.push(stream);
      sources.push(await openSource(name, path, stream));
    }
    await processFrames(processor, request, sources, outputs, progress);
  } catch (error) {
    throw signal.reason ?? error;
  } finally {
    progress.clear();
    for (const stream of streams) stream.destroy();
  }
}
