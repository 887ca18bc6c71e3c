// Which peer a row is set against, and by what ratio.

/** The native peers, by the field of a row that holds their code. Halide is compared apart. */
export const NATIVES = { opencv: 'OpenCV', scipy: 'SciPy', numpy: 'NumPy', pillow: 'Pillow', sharp: 'sharp' };

export const ours = ({ timings }, threads) =>
  timings.find((one) => one.library === 'vxgraph' && one.threads === threads)?.milliseconds;

/**
 * The fastest timing among `libraries` with at most `threads` threads, since a peer may be faster on fewer.
 * One that does other work counts only if none does the same.
 */
export function fastest({ timings }, threads, libraries = Object.keys(NATIVES)) {
  const all = timings.filter((one) => libraries.includes(one.library) && one.threads <= threads);
  const alike = all.filter(({ differs }) => !differs);
  return (alike.length > 0 ? alike : all).toSorted((a, b) => a.milliseconds - b.milliseconds)[0];
}

/** How many times as fast as that peer vxgraph is. Not a number if the row has none. */
export const ratio = (row, threads, libraries) =>
  fastest(row, threads, libraries)?.milliseconds / ours(row, threads);

export const isComparable = (row, libraries) => {
  const peer = fastest(row, Number.POSITIVE_INFINITY, libraries);
  return peer !== undefined && !peer.differs;
};
