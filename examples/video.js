// Reads and writes video files as RGB frames, through ffmpeg. The examples on video share it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdir } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';

const RAW = ['-f', 'rawvideo', '-pix_fmt', 'rgb24'];

/** Starts ffmpeg. If it fails, it has said why, and the program ends. */
function ffmpeg(...options) {
  const child = spawn('ffmpeg', ['-v', 'error', '-nostdin', ...options], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  child.stdin.on('error', () => {});
  const ended = once(child, 'close').then(
    ([status]) => status === 0 || process.exit(1),
    () => {
      console.error('This example needs ffmpeg on the PATH.');
      process.exit(1);
    },
  );
  return { child, ended };
}

/** The `width`, `height` and `rate` of a video, and `frames()`, which gives the pixels of each in one reused buffer. */
export async function readVideo(file) {
  // The header of a Y4M stream has the size after ffmpeg has turned a phone's video upright.
  const probe = ffmpeg('-i', file, '-frames:v', '1', '-pix_fmt', 'gray', '-f', 'yuv4mpegpipe', '-');
  const [chunks] = await Promise.all([probe.child.stdout.toArray(), probe.ended]);
  const header = /W(\d+) H(\d+) F(\d+):(\d+)/.exec(Buffer.concat(chunks).toString('latin1', 0, 100));
  const [width, height, count, seconds] = header.slice(1).map(Number);
  async function* frames() {
    const { child, ended } = ffmpeg('-i', file, ...RAW, '-');
    const frame = Buffer.alloc(3 * width * height);
    let filled = 0;
    for await (const chunk of child.stdout) {
      for (let used = 0; used < chunk.length; ) {
        const copied = chunk.copy(frame, filled, used);
        [used, filled] = [used + copied, (filled + copied) % frame.length];
        if (filled === 0) yield frame;
      }
    }
    await ended;
  }
  return { file, width, height, rate: count / seconds, frames };
}

/** Starts a video of the size and rate of `source`, without sound. Await `write(image)` for each frame, and then `end()`. */
export async function writeVideo(file, source) {
  if (resolve(file) === resolve(source.file)) throw new Error(`Writing ${file} would destroy the input.`);
  await mkdir(dirname(file), { recursive: true });
  const input = [...RAW, '-s', `${source.width}x${source.height}`, '-r', `${source.rate}`, '-i', '-'];
  // Players want 4:2:0, which needs even sides.
  const { child, ended } = ffmpeg(
    ...input,
    '-vf',
    'pad=ceil(iw/2)*2:ceil(ih/2)*2',
    '-pix_fmt',
    'yuv420p',
    '-y',
    file,
  );
  return {
    async write(image) {
      const pixels = await image.read();
      await new Promise((written) => child.stdin.write(pixels, written));
    },
    async end() {
      child.stdin.end();
      await ended;
    },
  };
}
