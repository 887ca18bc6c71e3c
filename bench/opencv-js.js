import { createRequire } from 'node:module';
import { THRESHOLD } from './pipelines.js';
import { time } from './timing.js';

export async function openCvJs({ width, height, pixels }) {
  const cv = await createRequire(import.meta.url)('@techstark/opencv-js');
  const source = new cv.Mat(height, width, cv.CV_8UC1);
  source.data.set(pixels);
  const [dx, dy, strength, bytes, ...buffers] = Array.from({ length: 6 }, () => new cv.Mat());
  const [size, centre, square, border] = [
    new cv.Size(3, 3),
    new cv.Point(-1, -1),
    cv.Mat.ones(3, 3, cv.CV_8U),
    cv.BORDER_REPLICATE,
  ];
  const STEPS = {
    box: (from, to) => cv.blur(from, to, size, centre, border),
    gaussian: (from, to) => cv.GaussianBlur(from, to, size, 0, 0, border),
    median: (from, to) => cv.medianBlur(from, to, 3),
    erode: (from, to) => cv.erode(from, to, square, centre, 1, border),
    dilate: (from, to) => cv.dilate(from, to, square, centre, 1, border),
    edge(from, to) {
      cv.Sobel(from, dx, cv.CV_32F, 1, 0, 3, 1, 0, border);
      cv.Sobel(from, dy, cv.CV_32F, 0, 1, 3, 1, 0, border);
      cv.magnitude(dx, dy, strength);
      strength.convertTo(bytes, cv.CV_8U);
      cv.threshold(bytes, to, THRESHOLD, 255, cv.THRESH_BINARY);
    },
  };
  return {
    name: 'OpenCV.js',
    async measure(steps, duration) {
      const run = () => {
        for (const [index, step] of steps.entries())
          STEPS[step](index ? buffers[(index - 1) % 2] : source, buffers[index % 2]);
      };
      return { milliseconds: await time(run, duration), output: buffers[(steps.length - 1) % 2].data };
    },
    close() {},
  };
}
