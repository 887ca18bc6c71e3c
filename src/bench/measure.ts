// Times the everyday pipelines on the CPU and the GPU of this machine, with the transfers of each frame.
import { messageOf } from '../base/error.js';
import { yieldToEventLoop } from '../base/platform.js';
import { type Context, createContext } from '../index.js';
import type { Size } from '../shape/rectangle.js';
import { EVERYDAY_PIPELINES, type EverydayPipeline } from './pipelines.js';

export interface BenchOptions {
  /** By default 1920×1080, and far smaller for a software adapter. */
  readonly size?: Size;
  readonly threads?: number;
  onProgress?(done: number, total: number, name: string): void;
}

export interface Timing {
  /** The median time to write a frame, run the graph and read its result. */
  readonly milliseconds: number;
  /** The nodes with a stage on the CPU. */
  readonly nodesOnCpu: readonly string[];
  /** The result of the second frame. */
  readonly bytes: Uint8Array;
}

export interface Measurement {
  readonly name: string;
  readonly cpu: Timing;
  /** Why it failed, if it did. Absent without an adapter. */
  readonly gpu?: Timing | string;
}

export interface Measurements {
  readonly size: Size;
  readonly threads: number;
  readonly adapter: { readonly name: string; readonly isSoftware: boolean } | { readonly whyMissing: string };
  readonly pipelines: readonly Measurement[];
}

const FULL_SIZE = { width: 1920, height: 1080 };
const SOFTWARE_SIZE = { width: 320, height: 180 };
/** A pipeline is timed on a target for about this long, within these numbers of frames. */
const MILLISECONDS = 1000;
const SOFTWARE_MILLISECONDS = 100;
const LEAST_FRAMES = 3;
const MOST_FRAMES = 100;

/** Shaded colours with some noise, and six orange discs that lie `shift` of a cell further right. */
function drawFrame({ width, height }: Size, shift: number): Uint8Array {
  const pixels = new Uint8Array(4 * width * height).fill(255);
  const [cellWidth, cellHeight] = [width / 3, height / 2];
  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0; x < width; x++, at += 4) {
      const noise = Math.imul(at ^ (at >> 7), 0x9e3779b1) >>> 28;
      const [dx, dy] = [(x % cellWidth) - cellWidth * (0.3 + shift), (y % cellHeight) - cellHeight / 2];
      const isDisc = dx * dx + dy * dy < (cellHeight / 5) ** 2;
      pixels[at] = noise + (isDisc ? 220 : (120 * x) / width);
      pixels[at + 1] = noise + (isDisc ? 120 : (120 * y) / height);
      pixels[at + 2] = noise + (isDisc ? 40 : 140);
    }
  }
  return pixels;
}

async function time(
  context: Context,
  pipeline: EverydayPipeline,
  size: Size,
  frames: readonly Uint8Array[],
): Promise<Timing> {
  const input = context.createImage({ ...size, format: 'RGBA' });
  const graph = context.createGraph();
  const output = graph.keep(pipeline.build(graph, input));
  const runFrame = async (index: number): Promise<Uint8Array> => {
    input.write(frames[index % frames.length]);
    await graph.process();
    return output.readBytes();
  };
  try {
    await runFrame(0);
    const bytes = await runFrame(1);
    const times: number[] = [];
    const end = performance.now() + (context.hasSoftwareGpu ? SOFTWARE_MILLISECONDS : MILLISECONDS);
    while (times.length < LEAST_FRAMES || (times.length < MOST_FRAMES && performance.now() < end)) {
      await yieldToEventLoop();
      const start = performance.now();
      await runFrame(times.length);
      times.push(performance.now() - start);
    }
    const onCpu = graph.explain().stages.flatMap(({ target, nodes }) => (target === 'cpu' ? nodes : []));
    const milliseconds = times.sort((a, b) => a - b)[times.length >> 1];
    return { milliseconds, nodesOnCpu: [...new Set(onCpu)], bytes };
  } finally {
    for (const object of [graph, output, input]) object.release();
  }
}

function adapterOf({ device, hasSoftwareGpu }: Context): Measurements['adapter'] {
  const { vendor, architecture, description } = device?.adapterInfo ?? {};
  const kind = [vendor, architecture].filter(Boolean).join(' ');
  const name =
    description && kind ? `${description} (${kind})` : description || kind || 'an adapter with no name';
  return { name, isSoftware: hasSoftwareGpu };
}

export async function measureTargets({
  size: given,
  threads,
  onProgress,
}: BenchOptions): Promise<Measurements> {
  const cpu = await createContext({ target: 'cpu', threads });
  const opened = await createContext({ target: 'gpu', threads }).catch((error) =>
    messageOf(error.cause ?? error),
  );
  const gpu = typeof opened === 'string' ? undefined : opened;
  try {
    const size = given ?? (gpu?.hasSoftwareGpu ? SOFTWARE_SIZE : FULL_SIZE);
    const frames = [0, 0.4].map((shift) => drawFrame(size, shift));
    const all = Object.entries<EverydayPipeline>(EVERYDAY_PIPELINES);
    const pipelines: Measurement[] = [];
    for (const [name, pipeline] of all) {
      onProgress?.(pipelines.length, all.length, name);
      pipelines.push({
        name,
        cpu: await time(cpu, pipeline, size, frames),
        gpu: await (gpu && time(gpu, pipeline, size, frames).catch(messageOf)),
      });
    }
    const adapter = gpu ? adapterOf(gpu) : { whyMissing: String(opened) };
    return { size, threads: cpu.threads, adapter, pipelines };
  } finally {
    cpu.release();
    gpu?.release();
  }
}
