// The pages of the kernel reference, from the kernels' declarations.
import { describeParameter } from '../../src/cli/kernels.js';
import { type Context, createContext } from '../../src/index.js';
import * as colour from '../../src/kernels/colour/index.js';
import * as control from '../../src/kernels/control/index.js';
import * as drawing from '../../src/kernels/drawing/index.js';
import * as features from '../../src/kernels/features/index.js';
import * as filters from '../../src/kernels/filters/index.js';
import * as geometry from '../../src/kernels/geometry/index.js';
import * as motion from '../../src/kernels/motion/index.js';
import * as pixelwise from '../../src/kernels/pixelwise/index.js';
import * as shapes from '../../src/kernels/shapes/index.js';
import * as signal from '../../src/kernels/signal/index.js';
import * as statistics from '../../src/kernels/statistics/index.js';
import * as tensors from '../../src/kernels/tensors/index.js';
import * as tone from '../../src/kernels/tone/index.js';
import type { AnyDefinition, AnyKernel } from '../../src/nodes/definition.js';
import type { Parameter } from '../../src/nodes/parameter.js';
import { captionOf, SHOWN } from './shown.js';
import { traitsOf } from './traits.js';

/** Each folder of the catalogue gets a page of its name. */
const SUBJECTS: Record<string, [title: string, kernels: Record<string, AnyKernel>]> = {
  filters: ['Filters', filters],
  tone: ['Tone and masks', tone],
  colour: ['Colour', colour],
  pixelwise: ['Arithmetic on pixels', pixelwise],
  geometry: ['Resizing and warping', geometry],
  shapes: ['Shapes and searching', shapes],
  drawing: ['Drawing', drawing],
  statistics: ['Statistics', statistics],
  features: ['Edges and features', features],
  motion: ['Motion', motion],
  tensors: ['Tensors', tensors],
  signal: ['Signal processing', signal],
  control: ['Control', control],
};

const GENERATED = '<!-- Made from the declarations by `npm run docs:reference`. -->';

const INTRODUCTION = `A node is added as \`kernel(graph, parameters, { border, target, name })\`, and its outputs are its properties.
\`context.run(kernel, parameters)\` runs one at once. An editor shows these same words on hover, and \`vxgraph kernels NAME\` prints them.

- An input that is no image or pyramid also takes a plain value. An output takes an object or a description, or is left out.
- A value after \`=\` is the default. \`like input\` means the format or type of that parameter.
- **Everyday formats** are U8, U16, S16, F32, RGB, RGBX, RGBA, RGB16, RGBA16 and RGBF32; see [Data](../guide/data.md).
- A kernel that **fuses** shares one pass over the image with its neighbours of the same size, so what lies between them is never stored.
- Under the GPU target, 64-bit types and work past a device's limits still go to the CPU. \`graph.explain()\` gives the reason.`;

const EVERYDAY = 'U8|U16|S16|F32|RGB|RGBX|RGBA|RGB16|RGBA16|RGBF32';
const FUSING = { all: 'Fuses.', some: 'Fuses in part, or for some parameters.', none: 'Does not fuse.' };
const TARGETS = {
  all: 'Runs on the CPU or the GPU.',
  some: 'Runs on the CPU, or on the GPU with some steps or parameters left to the CPU.',
  none: 'Runs on the CPU.',
};

const row = (...cells: string[]): string =>
  `| ${cells.map((text) => text.replaceAll('|', '\\|').replace(/\s*\n\s*/g, ' ')).join(' | ')} |`;

const table = (titles: string[], rows: string[][]): string =>
  [titles, titles.map(() => '---'), ...rows].map((cells) => row(...cells)).join('\n');

const parameterRows = (role: string, parameters: Readonly<Record<string, Parameter>>): string[][] =>
  Object.entries(parameters).map(([key, parameter]) => {
    const { isOptional, description = '' } = parameter.rules;
    const takes = describeParameter(parameter)
      .replaceAll(EVERYDAY, 'in everyday formats')
      .replaceAll('|', ', ');
    return [`\`${key}\``, `${isOptional ? 'optional ' : ''}${role}`, takes, description];
  });

async function entryOf(context: Context, definition: AnyDefinition): Promise<string> {
  const { name, summary, notes, oracle, inputs, outputs } = definition;
  const { fuses, onGpu } = await traitsOf(context, definition);
  const rows = [...parameterRows('input', inputs), ...parameterRows('output', outputs)];
  return [
    `## ${name}`,
    summary,
    name in SHOWN && `![The input and the result of ${name}](../../images/kernels/${name}.webp)`,
    name in SHOWN && captionOf(name),
    table(['Parameter', 'Role', 'Takes', 'Meaning'], rows),
    notes,
    [FUSING[fuses], TARGETS[onGpu], oracle && `Agrees with ${oracle}.`].filter(Boolean).join(' '),
  ]
    .filter(Boolean)
    .join('\n\n');
}

/** The text of each page, by its path under docs/reference. */
export async function kernelPages(): Promise<Record<string, string>> {
  using context = await createContext({ target: 'cpu', threads: 1 });
  context.isLogging = false;
  const pages: Record<string, string> = {};
  const index = ['# Kernels', GENERATED, INTRODUCTION];
  for (const [subject, [title, kernels]] of Object.entries(SUBJECTS)) {
    const path = `kernels/${subject}.md`;
    const definitions = Object.values(kernels)
      .map(({ definition }) => definition)
      .sort((a, b) => a.name.localeCompare(b.name, 'en'));
    const entries = [
      `# ${title}`,
      GENERATED,
      '[Kernels](../kernels.md) lists all subjects, and says how to read an entry.',
    ];
    for (const definition of definitions) entries.push(await entryOf(context, definition));
    pages[path] = `${entries.join('\n\n')}\n`;
    const rows = definitions.map(({ name, summary = '' }) => [
      `[${name}](${path}#${name.toLowerCase()})`,
      summary,
    ]);
    index.push(`## ${title}`, table(['Kernel', 'What it does'], rows));
  }
  return { ...pages, 'kernels.md': `${index.join('\n\n')}\n` };
}
