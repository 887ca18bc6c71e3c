import type { Explanation } from '../graph/explain.js';

/** A plan for people to read. */
export function planText({ stages, scratchBytes }: Explanation): string {
  const lines = stages.flatMap(({ nodes, target, reason, milliseconds, wat }, index) => [
    `Stage ${index + 1} (${target}${milliseconds === undefined ? '' : `, ${milliseconds.toFixed(2)} ms`}): ${nodes.join(' + ')}`,
    `  ends because ${reason}`,
    ...(wat ? [wat] : []),
  ]);
  return [...lines, `Scratch memory: ${Math.ceil(scratchBytes / 1024)} KiB`].join('\n');
}
