import * as z from 'zod';
import { show } from '../context/checks.js';
import type { Context } from '../context/context.js';
import type { Parameter } from '../kernels/parameter.js';

function describe([name, parameter]: [string, Parameter]): string {
  const { isOptional, fallback } = parameter.rules;
  const choices =
    parameter.kind !== 'option'
      ? parameter.rules.types
      : parameter.schema instanceof z.ZodLiteral
        ? [...parameter.schema.values].map(show)
        : [];
  const type = [parameter.kind === 'option' ? '' : parameter.kind, choices.join('|')]
    .filter(Boolean)
    .join(' ');
  return `${name}${isOptional ? '?' : ''}: ${type || 'option'}${fallback === undefined ? '' : ` = ${show(fallback)}`}`;
}

/** Prints every kernel, or the one called `name`, with its parameters. */
export function listKernels(context: Context, name: string | undefined): void {
  for (const { definition } of name ? [context.getKernel(name)] : context.kernels) {
    const [inputs, outputs] = [definition.inputs, definition.outputs].map((parameters) =>
      Object.entries(parameters).map(describe).join(', '),
    );
    console.log(`${definition.name}\n  ${definition.summary}\n  in:  ${inputs}\n  out: ${outputs}`);
  }
}
