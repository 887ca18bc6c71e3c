// sharp (native libvips) on raw pixels: no decoding or encoding is timed.
import sharp from 'sharp';
import { onDemand, shapeOf } from '../inputs.js';
import { turn } from '../timing.js';

/** A row's `sharp` is a function from its inputs, each opened as a pipeline, to the pipeline to run. */
export function sharpPeer(threads) {
  sharp.cache(false);
  return {
    name: 'sharp',
    threads,
    async prepare(_, inputs, { run }) {
      const open = (key) => {
        const { width, height, data } = inputs[key];
        const { channels } = shapeOf(inputs[key]);
        const pipeline = sharp(data, { raw: { width, height, channels } });
        return channels === 1 ? pipeline.toColourspace('b-w') : pipeline;
      };
      const work = () => run(onDemand(open).values).raw().toBuffer();
      return {
        output: await work(),
        time(duration) {
          sharp.concurrency(threads);
          return turn(work, duration);
        },
        release() {},
      };
    },
    close() {},
  };
}
