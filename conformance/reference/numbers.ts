// Plain arithmetic for the references, which share no code with the engine that they check.

export const total = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0);

export const dot = (a: readonly number[], b: readonly number[]): number =>
  total(a.map((value, at) => value * b[at]));

export const clamp = (value: number, least: number, most: number): number =>
  Math.max(least, Math.min(most, value));
