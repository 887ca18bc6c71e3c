// Generates the C functions of the libraries.

import { FUNCTIONS } from './functions/index.js';

/** The C source of the functions whose names pass `belongs`. Each hands its arguments to bridge.c. */
export function stubs(belongs: (name: string) => boolean): string {
  const functions = FUNCTIONS.flatMap(([name, { takes, returns }], index) => {
    const parameters = takes.map(({ type }, position) => `${type} a${position}`).join(', ');
    const message = [index, ...takes.map((_, position) => `a${position}`)].join(', ');
    const onFailure = returns === 'status' || name === 'vxGetStatus' ? -1 : 0;
    return belongs(name)
      ? [
          `intptr_t ${name}(${parameters || 'void'}) { return vxgraph_call((double[14]){${message}}, ${onFailure}); }`,
        ]
      : [];
  });
  return [
    '#include <stdint.h>',
    'intptr_t vxgraph_call(double *message, intptr_t on_failure);',
    ...functions,
    '',
  ].join('\n');
}
