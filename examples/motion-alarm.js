// Reports what moves in front of a fixed camera, however the light drifts, and boxes it.
// Run `node examples/motion-alarm.js video.mp4 [boxed.mp4]`. It needs ffmpeg.
import * as vx from 'vxgraph';
import { readVideo, writeVideo } from './video.js';

const [videoFile, boxedFile = 'out/motion.mp4'] = process.argv.slice(2);
if (!videoFile) {
  console.error('Usage: node examples/motion-alarm.js video.mp4 [boxed.mp4]');
  process.exit(2);
}

const video = await readVideo(videoFile);
const context = await vx.createContext();
const frame = context.createImage({ width: video.width, height: video.height, format: 'RGB' });
const size = 2 * Math.ceil(video.width / 320) + 1;

const graph = context.createGraph();
const grey = vx.gaussianBlur(graph, { input: vx.colorConvert(graph, { input: frame }), size });
// The average of the last ten frames or so follows the light. If next to nothing differs from it, the run ends early.
const recent = vx.runningAverage(graph, { input: grey, rate: 0.1, output: { format: 'U8' } });
const changed = vx.threshold(graph, { input: vx.absDiff(graph, { a: grey, b: recent }), threshold: 12 });
vx.meanStdDev(graph, { input: changed }).onComplete(({ mean }) =>
  mean.value / 255 < 0.0005 ? 'skip' : 'continue',
);
// The mixture goes on learning in skipped runs. It rules out the trail in the average, and whatever keeps flickering.
const moving = vx.and(graph, { a: changed, b: vx.subtractBackground(graph, { input: grey, history: 100 }) });
const solid = vx.morphology(graph, { input: moving, operation: 'open', size });
const joined = vx.morphology(graph, { input: solid, operation: 'close', size: 7 * size });
const objects = graph.keep(vx.connectedComponents(graph, { input: joined }).components);
const boxed = graph.keep(vx.draw(graph, { input: frame, shapes: objects, color: '#ff00ff', width: 2 }));

const output = await writeVideo(boxedFile, video);
let [count, skipped] = [0, 0];
for await (const pixels of video.frames()) {
  frame.write(pixels);
  const isQuiet = (await graph.process()).status === 'skipped';
  for (const { box } of isQuiet ? [] : await objects.read())
    console.log(
      `Frame ${count}, at ${(count / video.rate).toFixed(2)} s: ${box.width}×${box.height} at ${box.x}, ${box.y}`,
    );
  await output.write(isQuiet ? frame : boxed);
  [count, skipped] = [count + 1, skipped + Number(isQuiet)];
}
await output.end();
console.log(`${skipped} of ${count} frames ended early. Wrote ${boxedFile}.`);
context.release();
