// The applications on video, on videos that are made from the photographs with a known truth.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Random } from '../../conformance/runner/random.js';
import * as vx from '../../src/index.js';
import { readImage } from '../../src/io/index.js';
import { command, describeWithTool, parseLines, writeFiles } from '../support/command.js';
import { useFolder } from '../support/folder.js';
import { node } from '../support/node.js';
import { useContext } from '../support/pictures.js';

const here = useContext({ target: 'cpu' });
const file = useFolder();
const SIZE = { width: 320, height: 240 };
const RAW = ['-f', 'rawvideo', '-pix_fmt', 'rgb24'];
const FRAME_BYTES = 3 * SIZE.width * SIZE.height;

const ffmpeg = (options, input?) =>
  execFileSync('ffmpeg', ['-v', 'error', ...options], { input, maxBuffer: 2 ** 28 });
const encode = (frames, name) =>
  ffmpeg(
    [...RAW, '-s', '320x240', '-i', '-', '-pix_fmt', 'yuv420p', '-q:v', '2', file(name)],
    Buffer.concat(frames),
  );

function decode(name) {
  const bytes = ffmpeg(['-i', file(name), ...RAW, '-']);
  return Array.from({ length: bytes.length / FRAME_BYTES }, (_, at) =>
    bytes.subarray(at * FRAME_BYTES, (at + 1) * FRAME_BYTES),
  );
}

async function partOf(name, rectangle) {
  return (await readImage(here.context, `examples/photos/${name}`, { format: 'RGB' }))
    .region(rectangle)
    .read();
}

function paste(frame, sprite, { x, y, width, height }) {
  for (let row = 0; row < height; row++)
    frame.set(sprite.subarray(3 * width * row, 3 * width * (row + 1)), 3 * ((y + row) * SIZE.width + x));
}

describeWithTool('ffmpeg', 'the examples on video', () => {
  /** Where the intruder is in a frame. It is there from frame 90 to 119 of 150. */
  const intruderAt = (time) =>
    time >= 90 && time < 120 && { x: 24 + 8 * (time - 90), y: 150, width: 40, height: 56 };

  async function encodeYard(name) {
    const scene = await partOf('rocket.jpg', { x: 160, y: 150, ...SIZE });
    const intruder = await partOf('text.png', { x: 150, y: 60, width: 40, height: 56 });
    const noise = new Random('noise').values('F32', 10_007, [-5, 5]);
    const frames = Array.from({ length: 150 }, (_, time) => {
      const lit = Uint8ClampedArray.from(scene);
      if (intruderAt(time))
        paste(
          lit,
          intruder.map((value) => Math.min(255, value + 60)),
          intruderAt(time),
        );
      for (let at = 0; at < lit.length; at++)
        lit[at] = lit[at] * (0.6 + time / 250) + noise[(at + 997 * time) % noise.length];
      return new Uint8Array(lit.buffer);
    });
    encode(frames, name);
  }

  /** Expects one box on the intruder in each frame that has it, and none in any other. */
  function expectIntruder(boxes) {
    expect(boxes.map(({ frame }) => frame)).toEqual(Array.from({ length: 30 }, (_, at) => 90 + at));
    for (const { frame, ...box } of boxes) {
      const truth = intruderAt(frame);
      const shared = (start, side) =>
        Math.max(
          0,
          Math.min(box[start] + box[side], truth[start] + truth[side]) - Math.max(box[start], truth[start]),
        );
      const both = shared('x', 'width') * shared('y', 'height');
      // A part of it is as bright as the rocket that it passes.
      expect(
        both / (box.width * box.height + truth.width * truth.height - both),
        `frame ${frame}`,
      ).toBeGreaterThan(0.6);
    }
  }

  test('the alarm finds an intruder and nothing else while the light doubles, as its graph file does', async () => {
    await encodeYard('yard.avi');
    const { status, stdout, stderr } = node('examples/motion-alarm.js', file('yard.avi'), file('boxed.y4m'));
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    expectIntruder(
      [...stdout.matchAll(/Frame (\d+), .*: (\d+)×(\d+) at (\d+), (\d+)/g)].map((match) => {
        const [frame, width, height, x, y] = match.slice(1).map(Number);
        return { frame, x, y, width, height };
      }),
    );
    expect(Number(/(\d+) of 150 frames ended early/.exec(stdout)[1])).toBeGreaterThan(100);
    const hasBox = (frame) =>
      frame.some(
        (red, at) => at % 3 === 0 && red - frame[at + 1] > 100 && frame[at + 2] - frame[at + 1] > 100,
      );
    const boxed = decode('boxed.y4m');
    expect([boxed.length, ...[50, 100, 149].map((time) => hasBox(boxed[time]))]).toEqual([
      150,
      false,
      true,
      false,
    ]);

    writeFiles(file(), { 'alarm.json': readFileSync('examples/pipelines/motion-alarm.json') });
    ffmpeg(['-i', file('yard.avi'), file('yard.y4m')]);
    const lines = await command(file(), 'run alarm.json --in frame=yard.y4m --out boxed=again.y4m');
    expectIntruder(
      parseLines(lines.stdout).flatMap(({ frame, objects }) => objects.map(({ box }) => ({ frame, ...box }))),
    );
  });

  test('a shaky pan, which something crosses, becomes a smooth one', async () => {
    const { context } = here;
    const photo = await readImage(context, 'examples/photos/coffee.png', { format: 'RGB' });
    const sprite = await partOf('camera.png', { x: 200, y: 100, width: 50, height: 60 });
    const random = new Random('shake');
    const frames = [];
    for (let time = 0; time < 60; time++) {
      const [angle, x, y] = [
        random.number(-0.015, 0.015),
        70 + 2 * time + random.number(-5, 5),
        80 + random.number(-5, 5),
      ];
      const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
      const transform = vx.invertTransform([
        [cos, -sin, x],
        [sin, cos, y],
      ]);
      using shot = await context.run(vx.warp, { input: photo, transform, output: SIZE });
      frames.push(await shot.output.read());
      paste(frames[time], sprite, { x: 4 * time, y: 170, width: 50, height: 60 });
    }
    encode(frames, 'shaky.avi');
    expect(node('examples/steady-video.js', file('shaky.avi'), file('steady.y4m'))).toMatchObject({
      status: 0,
      stderr: '',
    });

    /** How far the motion of a patch from one frame to the next differs from a steady pan, by a search that owes nothing to tracking. */
    async function greatestJolt(video, speed) {
      const images = video.slice(15, 45).map((data) => context.createImage({ ...SIZE, format: 'RGB', data }));
      const template = images[0].region({ x: 110, y: 40, width: 150, height: 100 });
      const places = [];
      for (const input of images) {
        using result = await context.run(vx.findTemplate, { input, template });
        places.push(...(await result.matches.read()));
      }
      return Math.max(
        ...places.slice(1).map(({ x, y }, at) => Math.hypot(x - places[at].x + speed, y - places[at].y)),
      );
    }
    const steady = decode('steady.y4m');
    expect(steady.length).toBe(60);
    expect(await greatestJolt(frames, 2)).toBeGreaterThan(7);
    // The margin magnifies the pan, and the search gives whole pixels.
    expect(await greatestJolt(steady, 2 / 0.9)).toBeLessThan(1.6);
  });

  test('a file that is no video is named', () => {
    expect(node('examples/steady-video.js', 'README.md')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching('README.md'),
    });
  });
});
