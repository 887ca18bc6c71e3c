// The list of all the functions of the interface.

import type { CFunction } from '../declare.js';
import { compatibilityFunctions } from './compatibility.js';
import { contextFunctions } from './contexts.js';
import { exportFunctions } from './exports.js';
import { graphFunctions } from './graphs.js';
import { imageFunctions } from './images.js';
import { kernelFunctions } from './kernels.js';
import { nodeFunctions } from './nodes.js';
import { pipeliningFunctions } from './pipelining.js';
import { referenceFunctions } from './references.js';
import { scalarFunctions } from './scalars.js';
import { tableFunctions } from './tables.js';
import { tensorFunctions } from './tensors.js';

/** Every function of the interface. A stub knows its own by its index here. */
export const FUNCTIONS: readonly [string, CFunction][] = Object.entries({
  ...contextFunctions,
  ...referenceFunctions,
  ...imageFunctions,
  ...scalarFunctions,
  ...tableFunctions,
  ...tensorFunctions,
  ...graphFunctions,
  ...nodeFunctions,
  ...kernelFunctions,
  ...pipeliningFunctions,
  ...exportFunctions,
  ...compatibilityFunctions,
});
