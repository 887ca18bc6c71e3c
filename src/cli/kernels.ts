// The `kernels` command, and the short text that says what a parameter takes.

import * as z from 'zod';
import { show } from '../base/checks.js';
import type { Context } from '../context/context.js';
import type { AnyDefinition } from '../nodes/definition.js';
import type { Parameter } from '../nodes/parameter.js';

/** What an option takes. A schema says that in its complaint about a wrong value. */
function describeOption(schema: z.ZodType): string {
  if (schema instanceof z.ZodLiteral) return [...schema.values].map(show).join('|');
  const complaint = schema.safeParse(null).error?.issues[0].message ?? '';
  return /^[a-z\d'{[]/.test(complaint) ? complaint : 'option';
}

/** A parameter's kind, formats and default in a few words. */
export function describeParameter(parameter: Parameter): string {
  const { fallback } = parameter.rules;
  const plain =
    typeof fallback === 'object' && !Array.isArray(fallback) ? JSON.stringify(fallback) : show(fallback);
  const ending = fallback === undefined ? '' : ` = ${plain}`;
  if (parameter.kind === 'option') return describeOption(parameter.schema) + ending;
  const { types, like, table, list, alternatives = [] } = parameter.rules;
  const takes = table ? `${types.join('|')} to suit ${like}` : like ? `like ${like}` : types.join('|');
  const own = [list && 'list of', parameter.rules.takesImages && 'image or', parameter.kind, takes]
    .filter(Boolean)
    .join(' ');
  return [own, ...alternatives.map(describeParameter)].join('; or ') + ending;
}

const describe = ([name, parameter]: [string, Parameter]): string =>
  `${name}${parameter.rules.isOptional ? '?' : ''}: ${describeParameter(parameter)}`;

/** The lines that say what a kernel's parameters mean, with its notes and its oracle. */
function details({ inputs, outputs, notes, oracle }: AnyDefinition): string[] {
  const described = Object.entries({ ...inputs, ...outputs }).filter(([, { rules }]) => rules.description);
  const width = Math.max(0, ...described.map(([name]) => name.length));
  return [
    ...described.map(([name, { rules }]) => `  ${name.padEnd(width)}  ${rules.description}`),
    ...(notes?.split('\n') ?? []),
    ...(oracle ? [`Agrees with ${oracle}.`] : []),
  ];
}

/** Prints every kernel with its parameters, or the one called `name` with what they mean too. */
export function listKernels(context: Context, name: string | undefined): void {
  for (const { definition } of name ? [context.getKernel(name)] : context.kernels) {
    const [inputs, outputs] = [definition.inputs, definition.outputs].map((parameters) =>
      Object.entries(parameters).map(describe).join(', '),
    );
    const lines = [definition.name, definition.summary, `in:  ${inputs}`, `out: ${outputs}`];
    console.log([...lines, ...(name ? details(definition) : [])].filter(Boolean).join('\n  '));
  }
}
