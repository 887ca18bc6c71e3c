// Runs in a page or a worker, with the package as it was loaded there.

export async function digest(image) {
  const hash = await crypto.subtle.digest('SHA-256', await image.read());
  return new Uint8Array(hash).join();
}

export async function edges(vx, io, target, source) {
  const context = await vx.createContext({ target });
  const photo = await io.readImage(context, source, { format: 'U8' });
  const graph = context.createGraph();
  const { gradientX, gradientY } = vx.sobel3x3(graph, {
    input: vx.gaussian3x3(graph, { input: photo }).output,
  });
  const result = graph.keep(
    vx.convertDepth(graph, { input: vx.magnitude(graph, { gradientX, gradientY }).output }).output,
  );
  // Several runs, so that workers have started and take their share.
  for (let run = 0; run < (target === 'cpu' ? 50 : 1); run++) {
    await graph.process();
    await new Promise((resolve) => setTimeout(resolve));
  }
  const outcome = {
    digest: await digest(result),
    target: graph.explain().stages[0].target,
    threads: context.threads,
  };
  context.release();
  return outcome;
}
