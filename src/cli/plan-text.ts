// Formats a graph's plan for the terminal.
import type { Explanation } from '../graph/explain.js';

/** A plan for people to read. */
export function planText({ stages, scratchBytes, auto }: Explanation): string {
  const lines = stages.flatMap(
    ({ nodes, target, reason, milliseconds, dispatches, transfers, ir, wat, wgsl }, index) => [
      `Stage ${index + 1} (${target}${milliseconds === undefined ? '' : `, ${milliseconds.toFixed(2)} ms`}): ${nodes.join(' + ')}`,
      ...transfers.map(({ direction, bytes, when }) => `  ${direction}s ${bytes} bytes first, ${when}`),
      ...(dispatches ? [`  dispatches: ${dispatches}`] : []),
      `  ends because ${reason}`,
      ...[ir, wat, wgsl].filter(Boolean),
    ],
  );
  const choice = auto ? [`'auto' chose the ${auto.target.toUpperCase()}: ${auto.reason}`] : [];
  return [...lines, ...choice, `Scratch memory: ${Math.ceil(scratchBytes / 1024)} KiB`].join('\n');
}
