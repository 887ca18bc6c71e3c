import { time } from '../timing.js';

/** The packages that a row names under `npm`. Each takes the inputs, and gives a function that gives its output. */
export const npmPeers = ({ npm = {} }) =>
  Object.entries(npm).map(([name, setUp]) => ({
    name: `npm:${name}`,
    async prepare(_, inputs) {
      const work = await setUp(inputs);
      await time(work, 100);
      return { output: work(), time: (duration) => time(work, duration), release() {} };
    },
  }));
