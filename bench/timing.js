export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The median milliseconds of `work`, called for `duration` milliseconds and at least three times. */
export async function time(work, duration) {
  const times = [];
  for (const end = performance.now() + duration; times.length < 3 || performance.now() < end; ) {
    const start = performance.now();
    await work();
    times.push(performance.now() - start);
  }
  return median(times);
}
