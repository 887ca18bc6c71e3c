// Counts what a program asks of a GPU device. It has no imports, so that pages can load it too.

/** How many turns of the event loop without a new request show that the program is waiting. */
const QUIET_TURNS = 4;

/**
 * Watches `device` until `stop()`. `take()` gives the counts since it was last called, and `events` lists submits
 * and answers in order. Answers are held back until the program can go no further and are then given together,
 * so `waits` is the number of round trips that it awaited one after another.
 */
export function countGpu(device) {
  const zeros = () => ({
    waits: 0,
    submits: 0,
    uploads: 0,
    downloads: 0,
    copies: 0,
    dispatches: 0,
    workgroups: 0,
    buffers: 0,
    textures: 0,
    textureUploads: 0,
    shaderModules: 0,
    pipelines: 0,
    blockingPipelines: 0,
  });
  let counts = zeros();
  const events = [];
  const restorers = [];
  let round;

  const settle = async (answers) => {
    for (let known = 0; known < answers.length; ) {
      known = answers.length;
      await Promise.allSettled(answers);
      for (let turn = 0; turn < QUIET_TURNS; turn++) await new Promise((resolve) => setTimeout(resolve));
    }
    round = undefined;
    counts.waits++;
    events.push('answer');
  };
  const holdBack = (answer) => {
    if (round) round.answers.push(answer);
    else {
      const answers = [answer];
      round = { answers, done: settle(answers) };
    }
    answer.catch(() => undefined);
    return round.done.then(() => answer);
  };
  const patch = (sample, method, after) => {
    const prototype = Object.getPrototypeOf(sample);
    const original = prototype[method];
    prototype[method] = function (...args) {
      return after(original.apply(this, args), args);
    };
    restorers.push(() => Object.assign(prototype, { [method]: original }));
  };
  const count = (sample, method, name, then = (result) => result) =>
    patch(sample, method, (result, args) => {
      counts[name]++;
      return then(result, args);
    });

  const buffer = device.createBuffer({ size: 4, usage: 8 });
  const encoder = device.createCommandEncoder();
  const pass = encoder.beginComputePass();
  pass.end();
  buffer.destroy();
  const { queue } = device;
  count(device, 'createBuffer', 'buffers');
  count(device, 'createTexture', 'textures');
  count(device, 'createShaderModule', 'shaderModules');
  count(device, 'createComputePipelineAsync', 'pipelines');
  count(device, 'createRenderPipelineAsync', 'pipelines');
  count(device, 'createComputePipeline', 'blockingPipelines');
  count(device, 'createRenderPipeline', 'blockingPipelines');
  count(queue, 'writeBuffer', 'uploads');
  count(queue, 'copyExternalImageToTexture', 'textureUploads');
  count(queue, 'submit', 'submits', () => void events.push('submit'));
  count(encoder, 'copyBufferToBuffer', 'copies');
  count(pass, 'dispatchWorkgroups', 'dispatches', (_, [x, y = 1, z = 1]) => {
    counts.workgroups += x * y * z;
  });
  count(buffer, 'mapAsync', 'downloads', holdBack);
  patch(queue, 'onSubmittedWorkDone', holdBack);
  patch(device, 'popErrorScope', holdBack);

  const stop = () => {
    for (const restore of restorers.splice(0)) restore();
  };
  const take = () => {
    const taken = counts;
    counts = zeros();
    return taken;
  };
  return { take, stop, events, [Symbol.dispose]: stop };
}
