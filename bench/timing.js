// Timing, and the statistics that the benchmarks use.
const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.floor(values.length * share)];

export const median = (values) => quantile(values, 0.5);

/** Noise only adds time, so the lower quartile holds on a busy machine. Unlike the least, it needs no lucky moment. */
export const lowerQuartile = (values) => quantile(values, 0.25);

export const geometricMean = (values) =>
  Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);

/** The lower quartile of the milliseconds of `work`, called for `duration` milliseconds and at least `calls` times. */
export async function time(work, duration, calls = 1) {
  const times = [];
  for (const end = performance.now() + duration; times.length < calls || performance.now() < end; ) {
    const start = performance.now();
    await work();
    times.push(performance.now() - start);
  }
  return lowerQuartile(times);
}

/** One turn of a library in this process: its milliseconds, and how many cores it kept busy. */
export async function turn(work, duration) {
  const [usage, start] = [process.cpuUsage(), performance.now()];
  const milliseconds = await time(work, duration);
  const { user, system } = process.cpuUsage(usage);
  return { milliseconds, cores: (user + system) / 1000 / (performance.now() - start) };
}
