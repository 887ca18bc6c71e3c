// OpenCV.js as a peer.
import { createRequire } from 'node:module';
import { onDemand, shapeOf } from '../inputs.js';
import { turn } from '../timing.js';

/** For each of OpenCV's depths, in order: its typed array, and the property of a Mat that has it. */
const DEPTHS = [
  [Uint8Array, 'data'],
  [Int8Array, 'data8S'],
  [Uint16Array, 'data16U'],
  [Int16Array, 'data16S'],
  [Int32Array, 'data32S'],
  [Float32Array, 'data32F'],
  [Float64Array, 'data64F'],
];

export async function openCvJs() {
  const cv = await createRequire(import.meta.url)('@techstark/opencv-js');
  const toMat = (input) => {
    const { sizes, channels } = shapeOf(input);
    const [depth, columns] = [DEPTHS.findIndex(([array]) => input.data instanceof array), sizes.at(-1)];
    const type = cv[`CV_${['8U', '8S', '16U', '16S', '32S', '32F', '64F'][depth]}C${channels}`];
    const mat = new cv.Mat(input.data.length / channels / columns, columns, type);
    mat[DEPTHS[depth][1]].set(input.data);
    return mat;
  };
  return {
    name: 'opencvJs',
    async prepare(_, inputs, { run: body }) {
      const { values, made } = onDemand((key) => (inputs[key] ? toMat(inputs[key]) : new cv.Mat()));
      const first = body(cv, values);
      const work = typeof first === 'function' ? first : () => body(cv, values);
      const result = work === first ? work() : first;
      const out = made.get('out');
      return {
        output: result ?? out?.[DEPTHS[out.depth()][1]].slice(),
        time: (duration) => turn(work, duration),
        release() {
          for (const mat of made.values()) mat.delete();
        },
      };
    },
    close() {},
  };
}
