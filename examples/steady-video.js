// Takes the shake out of a video, and keeps its pans. It tracks corners from frame to frame, and then shows each frame
// as from the mean position of the camera over the second around it.
// Run `node examples/steady-video.js shaky.mp4 [steady.mp4]`. It needs ffmpeg.
import * as vx from 'vxgraph';
import { readVideo, writeVideo } from './video.js';

/** The share of each side that is cut off, to hide the edges that the correction moves. */
const MARGIN = 0.05;
const STILL = [1, 0, 0, 0, 1, 0, 0, 0, 1];

const [shakyFile, steadyFile = 'out/steady.mp4'] = process.argv.slice(2);
if (!shakyFile) {
  console.error('Usage: node examples/steady-video.js shaky.mp4 [steady.mp4]');
  process.exit(2);
}

const video = await readVideo(shakyFile);
const { width, height } = video;
const context = await vx.createContext();
let [previous, next] = [0, 1].map(() => context.createImage({ width, height, format: 'RGB' }));

const track = context.compile((graph, frames) => {
  const points = vx.goodFeatures(graph, { input: frames.previous, maxCorners: 300, minDistance: width / 40 });
  const { tracked, found } = vx.trackPoints(graph, { ...frames, points });
  return { points, tracked, found };
});

/** The transform from `previous` to `next`. Where too little is tracked, as in the dark or at a cut, it is none. */
async function findMotion() {
  const result = await track({ previous, next });
  const [points, tracked, found] = await Promise.all(Object.values(result).map((list) => list.read()));
  result[Symbol.dispose]();
  const [from, to] = [points, tracked].map((list) => list.filter((_, index) => found[index]));
  const fit = await context.run(vx.homography, { from, to, threshold: 1.5 }).catch(() => undefined);
  const motion =
    fit?.inlierCount.value >= Math.max(12, points.length / 5) ? await fit.transform.read() : STILL;
  fit?.[Symbol.dispose]();
  return motion;
}

// motions[n] leads to frame n from the one before.
const motions = [];
for await (const pixels of video.frames()) {
  [previous, next] = [next, previous];
  next.write(pixels);
  motions.push(await findMotion());
}

const cornersAt = (share) =>
  [
    [share, share],
    [1 - share, share],
    [share, 1 - share],
  ].map(([x, y]) => ({ x: x * (width - 1), y: y * (height - 1) }));

/** Where the views of the frames around frame `index` lie in it, on average. */
function meanView(index, radius = Math.round(video.rate / 2)) {
  const views = [];
  for (
    let other = Math.max(0, index - radius);
    other <= Math.min(motions.length - 1, index + radius);
    other++
  ) {
    const back = motions
      .slice(index + 1, other + 1)
      .reverse()
      .map(vx.invertTransform);
    const steps = [...motions.slice(other + 1, index + 1), ...back];
    views.push(steps.reduce((corners, step) => vx.transformPoints(step, corners), cornersAt(MARGIN)));
  }
  const mean = (corner, axis) => views.reduce((sum, view) => sum + view[corner][axis], 0) / views.length;
  return [0, 1, 2].map((corner) => ({ x: mean(corner, 'x'), y: mean(corner, 'y') }));
}

const output = await writeVideo(steadyFile, video);
let index = 0;
for await (const pixels of video.frames()) {
  next.write(pixels);
  const transform = vx.affineTransform(meanView(index++), cornersAt(0));
  const result = await context.run(
    vx.warp,
    { input: next, transform, interpolation: 'cubic' },
    { border: 'mirror' },
  );
  await output.write(result.output);
  result[Symbol.dispose]();
}
await output.end();
console.log(`Steadied ${index} frames. Wrote ${steadyFile}.`);
context.release();
