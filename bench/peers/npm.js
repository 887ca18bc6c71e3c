// Peers from npm other than OpenCV.js and sharp.
import { time, turn } from '../timing.js';

/** The packages that a row names under `npm`. Each takes the inputs, and gives a function that gives its output. */
export const npmPeers = ({ npm = {} }) =>
  Object.entries(npm).map(([name, setUp]) => ({
    name: `npm:${name}`,
    forms: [{}],
    async prepare(_, inputs) {
      const work = await setUp(inputs);
      await time(work, 100);
      return { output: work(), time: (duration) => turn(work, duration), release() {} };
    },
  }));
