// The list of all built-in kernels, which a context knows by name.
import { glyphOf } from '../kernels/drawing/font.js';
import { setFont } from '../kernels/drawing/text.js';
import * as kernels from '../kernels/index.js';
import type { AnyKernel } from '../nodes/definition.js';

/** The build for bundlers takes built-in.bundled.ts in place of this file. */
export const BUILT_IN: readonly AnyKernel[] = Object.values(kernels);

/** What to add to the message about a name that no kernel has. */
export const ADVICE = '';

// Graph files may draw text. A bundle gets the font only with `textShape`.
setFont(glyphOf);
