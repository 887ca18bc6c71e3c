import { createContext } from 'vxgraph';
import { buildChain } from './pipelines.js';
import { time } from './timing.js';

/** The GPU target, with its data left on the device. A software adapter's time says nothing of a GPU, so it gives nothing. */
export async function hardwareGpu({ width, height, pixels }) {
  const context = await createContext({ target: 'gpu' }).catch(() => undefined);
  if (!context || context.hasSoftwareGpu) return context?.release();
  const photo = context.createImage({ width, height, format: 'U8', data: pixels });
  return {
    name: 'vxgraph GPU, no transfers',
    async measure(steps, duration) {
      const { graph, output } = buildChain(context, photo, steps);
      await graph.process();
      const result = {
        milliseconds: await time(() => graph.process(), duration),
        output: await output.read(),
      };
      graph.release();
      output.release();
      return result;
    },
    close: () => context.release(),
  };
}
