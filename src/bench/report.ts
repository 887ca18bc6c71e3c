// The measurements of a machine as a table for people, and as Markdown.
import manifest from '../../package.json' with { type: 'json' };
import type { Measurement, Measurements } from './measure.js';

export interface BenchReport {
  /** What was measured, and on what. */
  readonly facts: readonly string[];
  /** Said if there is no adapter, or only a software one. */
  readonly warning?: string;
  /** The first row has the headings. */
  readonly table: readonly (readonly string[])[];
  readonly notes: readonly string[];
}

const figure = (value: number): string => (value < 100 ? value.toPrecision(3) : value.toFixed(0));

function gpuCells({ cpu, gpu }: Measurement, isHardware: boolean): string[] {
  if (typeof gpu !== 'object') return ['failed', ...(isHardware ? [''] : []), ''];
  const isSame =
    cpu.bytes.length === gpu.bytes.length && cpu.bytes.every((byte, at) => byte === gpu.bytes[at]);
  const ratio = isHardware ? [`${figure(cpu.milliseconds / gpu.milliseconds)}×`] : [];
  return [figure(gpu.milliseconds), ...ratio, isSame ? 'yes' : 'no'];
}

function noteOn({ name, gpu }: Measurement): string[] {
  if (typeof gpu === 'string') return [`${name} failed: ${gpu}`];
  return gpu?.nodesOnCpu.length
    ? [`In ${name}, steps of ${gpu.nodesOnCpu.join(', ')} run on the CPU either way.`]
    : [];
}

/** `platform` names the processor and the runtime, as far as they are known. */
export function reportOn({ size, threads, adapter, pipelines }: Measurements, platform: string): BenchReport {
  const hasAdapter = 'name' in adapter;
  const isHardware = hasAdapter && !adapter.isSoftware;
  const gpuHeadings = isHardware ? ['GPU, ms', 'GPU speed-up'] : ['Software adapter, ms'];
  const software =
    'This adapter is software: it imitates a GPU on the CPU, so its times say nothing about a real GPU.';
  return {
    facts: [
      `vxgraph ${manifest.version} on ${platform}, ${threads} ${threads === 1 ? 'thread' : 'threads'}`,
      `Adapter: ${hasAdapter ? adapter.name : 'none'}`,
      `The median time to write a frame of ${size.width}×${size.height} RGBA, run the pipeline and read its result`,
    ],
    warning: !hasAdapter
      ? `There is no GPU adapter (${adapter.whyMissing}), so only the CPU was timed.`
      : adapter.isSoftware
        ? software
        : undefined,
    table: [
      ['Pipeline', 'CPU, ms', ...(hasAdapter ? [...gpuHeadings, 'Same bytes'] : [])],
      ...pipelines.map((each) => [
        each.name,
        figure(each.cpu.milliseconds),
        ...(hasAdapter ? gpuCells(each, isHardware) : []),
      ]),
    ],
    notes: pipelines.flatMap(noteOn),
  };
}

export function toMarkdown({ facts, warning, table, notes }: BenchReport): string {
  const [headings, ...rows] = table;
  const widths = headings.map((_, column) => Math.max(...table.map((row) => row[column].length)));
  const pad = (cell: string, column: number): string =>
    column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column]);
  const rule = widths.map((width, column) => (column === 0 ? '' : ':').padStart(width, '-'));
  const lines = [headings, rule, ...rows].map((row) => `| ${row.map(pad).join(' | ')} |`);
  const list = facts.map((fact) => `- ${fact}`).join('\n');
  return [list, ...(warning ? [`**${warning}**`] : []), lines.join('\n'), ...notes].join('\n\n');
}
