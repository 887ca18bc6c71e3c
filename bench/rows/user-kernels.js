// Kernels that are written on the public interface alone, against the same algorithms in Halide.
import { harris } from '../../examples/kernels/harris.js';
import { localLaplacian, remappingTable, SCALES, STEPS } from '../../examples/kernels/local-laplacian.js';
import { unsharp, WEIGHTS } from '../../examples/kernels/unsharp.js';
import { FRAME } from '../inputs.js';

const replicate = { border: 'replicate' };
const canvas = ({ rgbx }) => ({ rgba: { ...rgbx, format: 'RGBA' } });
const halide = (call) => ({
  setup: `import halide_kernels\nrun = halide_kernels.${call}`,
  run: 'out = run()',
});

/** At the outermost pixels, vxgraph repeats the products of the gradients, and Halide the image. */
function agreesInside(ours, theirs) {
  const { width, height } = FRAME;
  const largest = ours.reduce((most, value) => Math.max(most, value));
  return ours.every((value, at) => {
    const [x, y] = [at % width, Math.floor(at / width)];
    const isInside = x > 0 && y > 0 && x < width - 1 && y < height - 1;
    return !isInside || Math.abs(value - theirs[at]) <= 1e-4 * largest;
  });
}

export const set = 'User kernels';

export const rows = [
  {
    name: 'unsharp mask',
    warmUpRuns: 60,
    inputs: canvas,
    tolerance: 1,
    vxgraph: (graph, { rgba }) => unsharp(graph, { input: rgba }, replicate).output,
    halide: halide(`unsharp(threads, rgba, ${JSON.stringify(WEIGHTS)})`),
  },
  {
    name: 'Harris response',
    warmUpRuns: 60,
    inputs: canvas,
    agrees: agreesInside,
    vxgraph: (graph, { rgba }) => harris(graph, { input: rgba }, replicate).output,
    halide: halide('harris(threads, rgba)'),
  },
  {
    name: 'local Laplacian filter',
    warmUpRuns: 40,
    inputs: (shared) => ({ ...canvas(shared), table: remappingTable(1) }),
    tolerance: 1,
    vxgraph: (graph, { rgba, table }) => localLaplacian(graph, { input: rgba, table }).output,
    halide: halide(`local_laplacian(threads, rgba, table, ${SCALES}, ${STEPS})`),
  },
];
