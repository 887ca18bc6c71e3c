// Makes docs/reference/kernels.md. `npm run docs:kernels` writes it.
import * as families from '../conformance/cases/index.js';
import { FEATURE_SETS } from '../conformance/runner/cases.js';
import { describeParameter } from '../src/cli/kernels.js';
import * as kernels from '../src/kernels/index.js';
import type { AnyDefinition } from '../src/nodes/definition.js';
import type { Parameter } from '../src/nodes/parameter.js';

const INTRODUCTION = `# Kernel reference

<!-- Made from the declarations by \`npm run docs:kernels\`. -->

A node is added as \`kernel(graph, parameters, { border, target, name })\`, and its outputs are its properties.
A value after \`=\` is the default. \`like input\` means the format or type of that parameter. An input that is no image or
pyramid also takes a plain value. An output takes an object or a description, or is left out.`;

/** Text as the contents of one cell of a table. */
const cell = (text: string): string => text.replaceAll('|', '\\|').replace(/\s*\n\s*/g, ' ');

function describeKernel({ name, summary, notes, oracle, inputs, outputs }: AnyDefinition): string {
  const isDescribed = Object.values({ ...inputs, ...outputs }).some(({ rules }) => rules.description);
  const row = (...cells: string[]): string => `| ${cells.slice(0, isDescribed ? 4 : 3).join(' | ')} |`;
  const rows = (role: string, parameters: Readonly<Record<string, Parameter>>): string[] =>
    Object.entries(parameters).map(([key, parameter]) => {
      const { isOptional, description = '' } = parameter.rules;
      const takes = describeParameter(parameter).replaceAll('|', ', ');
      return row(`\`${key}\``, `${isOptional ? 'optional ' : ''}${role}`, takes, cell(description));
    });
  const table = [
    row('Parameter', 'Role', 'Takes', 'Meaning'),
    row('---', '---', '---', '---'),
    ...rows('input', inputs),
    ...rows('output', outputs),
  ];
  const paragraphs = [`### ${name}`, summary, table.join('\n'), notes, oracle && `Agrees with ${oracle}.`];
  return paragraphs.filter(Boolean).join('\n\n');
}

/** The page. A kernel stands under the first feature set in which it has conformance cases. */
export function kernelReference(): string {
  const cases = Object.values(families).flat();
  const definitions = Object.values(kernels)
    .map(({ definition }) => definition)
    .sort((a, b) => a.name.localeCompare(b.name, 'en'));
  const setOf = (name: string): string | undefined =>
    FEATURE_SETS.find((set) => cases.some((one) => one.name === name && one.set === set));
  const sections = FEATURE_SETS.map((set) => ({
    set,
    members: definitions.filter(({ name }) => setOf(name) === set),
  })).filter(({ members }) => members.length > 0);
  const contents = sections.map(
    ({ set, members }) =>
      `- **${set}:** ${members.map(({ name }) => `[${name}](#${name.toLowerCase()})`).join(', ')}`,
  );
  const bodies = sections.flatMap(({ set, members }) => [`## ${set}`, ...members.map(describeKernel)]);
  return `${[INTRODUCTION, contents.join('\n'), ...bodies].join('\n\n')}\n`;
}
