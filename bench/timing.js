export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

export const geometricMean = (values) =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

/** The median milliseconds of `work`, called for `duration` milliseconds and at least `calls` times. */
export async function time(work, duration, calls = 1) {
  const times = [];
  for (const end = performance.now() + duration; times.length < calls || performance.now() < end; ) {
    const start = performance.now();
    await work();
    times.push(performance.now() - start);
  }
  return median(times);
}
