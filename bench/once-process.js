// Does one job of once-jobs.js with one library, and prints its milliseconds and a measure of each result as JSON.
// Usage: node bench/once-process.js <number of the job> <vxgraph | opencvJs> [threads]
import { createRequire } from 'node:module';
import { colourPhoto } from './inputs.js';
import { JOBS } from './once-jobs.js';

const PHOTOS = ['coffee.png', 'rocket.jpg', 'camera.png'];
const SOURCE = { width: 720, height: 480 };

/** Parts of the photographs of about 600×400, no two of which have the same width. */
async function cutImages(count) {
  const photos = await Promise.all(PHOTOS.map((name) => colourPhoto(name, SOURCE)));
  return Array.from({ length: count }, (_, index) => {
    const [width, height] = [525 + ((index * 37) % 151), 350 + ((index * 53) % 101)];
    const { data: source } = photos[index % photos.length];
    const data = new Uint8Array(4 * width * height);
    for (let y = 0; y < height; y++) {
      const start = 4 * ((y + (index % 29)) * SOURCE.width + (index % 43));
      data.set(source.subarray(start, start + 4 * width), 4 * width * y);
    }
    return { width, height, format: 'RGBX', data };
  });
}

/** Each loads its library, and gives a function that copies an image in, does the job and copies the result out. */
const LIBRARIES = {
  async vxgraph(job, threads) {
    const vx = await import('vxgraph');
    const context = await vx.createContext({ target: 'cpu', threads });
    return async (image, index) => {
      const input = context.createImage(image);
      const result = await job.vxgraph(vx, context, input, index);
      input.release();
      return result;
    };
  },
  async opencvJs(job) {
    const cv = await createRequire(import.meta.url)('@techstark/opencv-js');
    const [input, work] = [new cv.Mat(), job.opencvJs(cv)];
    return ({ width, height, data }, index) => {
      input.create(height, width, cv.CV_8UC4);
      input.data.set(data);
      return work(input, index);
    };
  },
};

const [number, library, threads] = process.argv.slice(2);
const job = JOBS[number];
const images = await cutImages(job.count);
const work = await LIBRARIES[library](job, threads && Number(threads));
const results = [];
const start = performance.now();
let first;
for (const [index, image] of images.entries()) {
  results.push(await work(image, index));
  first ??= performance.now() - start;
}
const milliseconds = performance.now() - start;
console.log(JSON.stringify({ milliseconds, first, measures: results.map(job.measure) }));
