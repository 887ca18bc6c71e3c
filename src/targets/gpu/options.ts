// A kernel's options as WGSL constants.

import * as z from 'zod';
import type { AnyDefinition, Values } from '../../nodes/definition.js';
import { namesUsedIn, replaceValues } from './text.js';

/** The constants are declared under this prefix, so that an option may share its name with a word or a function of WGSL. */
export const OPTION_PREFIX = 'vx_option_';

/** Keywords and types, which keep their meaning in a kernel's WGSL even if an option has their name. */
const KEYWORDS = new Set(
  `alias break case const const_assert continue continuing default diagnostic discard else enable false fn for if let
  loop override requires return struct switch true var while array atomic f32 i32 u32 vec2 vec3 vec4`.split(
    /\s+/,
  ),
);

export interface OptionConstant {
  readonly name: string;
  readonly value: number | boolean;
  readonly isFloat: boolean;
}

function takesFractions(schema: z.ZodType): boolean {
  if (schema instanceof z.ZodLiteral)
    return [...schema.values].some((value) => typeof value === 'number' && !Number.isInteger(value));
  return !(schema instanceof z.ZodNumber && schema.isInt);
}

/** A choice among words is its index among them, so that no text of the user's becomes code. */
export function optionConstants({ inputs }: AnyDefinition, values: Values): OptionConstant[] {
  return Object.entries(inputs).flatMap(([name, parameter]): OptionConstant[] => {
    const value = values[name];
    if (parameter.kind !== 'option' || value === undefined) return [];
    const { schema } = parameter;
    if (typeof value === 'boolean') return [{ name, value, isFloat: false }];
    if (typeof value === 'number') return [{ name, value, isFloat: takesFractions(schema) }];
    if (!(schema instanceof z.ZodLiteral)) return [];
    return [{ name, value: [...schema.values].indexOf(value as string), isFloat: false }];
  });
}

/** `wgsl` with its uses of the options under their prefix, line for line, and then the declarations of those that it uses. */
export function withOptions(wgsl: string, options: readonly OptionConstant[]): string {
  const names = new Set(options.map(({ name }) => name).filter((name) => !KEYWORDS.has(name)));
  const renamed = replaceValues(wgsl, (name) => (names.has(name) ? OPTION_PREFIX + name : undefined));
  const used = namesUsedIn(renamed);
  const declarations = options
    .filter(({ name }) => used.has(OPTION_PREFIX + name))
    .map(({ name, value, isFloat }) => {
      const point = isFloat && /^-?\d+$/.test(`${value}`) ? '.0' : '';
      return `const ${OPTION_PREFIX}${name} = ${value}${point};`;
    });
  return [renamed, ...declarations].join('\n');
}

/** For WGSL that uses whole floats as integers: the options with the fewest of those made integers, if it then compiles. */
export async function withIntegers(
  options: readonly OptionConstant[],
  compiles: (options: readonly OptionConstant[]) => Promise<boolean>,
): Promise<readonly OptionConstant[] | undefined> {
  const whole = options.filter(({ value, isFloat }) => isFloat && Number.isInteger(value));
  let best = options.map((option) => (whole.includes(option) ? { ...option, isFloat: false } : option));
  if (whole.length === 0 || !(await compiles(best))) return undefined;
  for (const option of whole) {
    const tried = best.map((each) => (each.name === option.name ? option : each));
    if (await compiles(tried)) best = tried;
  }
  return best;
}
