import * as vx from 'vxgraph';
import { FRAME } from '../inputs.js';

/** OpenCV knows only these weights, and for YUV only this range. */
const VIDEO = { colorSpace: 'bt601-625', channelRange: 'restricted' };

/** The bytes of an NV12 frame, as the grey image that OpenCV takes them for. */
function videoFrame({ grey, other }) {
  const data = new Uint8Array(grey.data.length * 1.5);
  data.set(grey.data.map((value) => 16 + (value * 219) / 255));
  data.set(
    other.data.subarray(0, grey.data.length / 2).map((value) => 96 + value / 4),
    grey.data.length,
  );
  return { frame: { width: FRAME.width, height: FRAME.height * 1.5, format: 'U8', data } };
}

const peers = (input, code) => ({
  tolerance: 1,
  opencv: `out = cv2.cvtColor(${input}, cv2.${code}, out)`,
  opencvJs: (cv, mats) => cv.cvtColor(mats[input], mats.out, cv[code]),
});

export const set = 'Vision';

export const rows = [
  {
    name: 'colorConvert, RGB to grey',
    vxgraph(graph, { rgb }) {
      const { output } = vx.colorConvert(graph, { input: rgb });
      output.colorSpace = VIDEO.colorSpace;
      return output;
    },
    ...peers('rgb', 'COLOR_RGB2GRAY'),
  },
  {
    name: 'colorConvert, RGB to IYUV',
    note: 'OpenCV takes the colour of one pixel in four, and vxgraph the mean of all',
    outliers: 0.05,
    vxgraph: (graph, { rgb }) =>
      Object.assign(vx.colorConvert(graph, { input: rgb, output: { format: 'IYUV' } }).output, VIDEO),
    ...peers('rgb', 'COLOR_RGB2YUV_I420'),
  },
  {
    name: 'colorConvert, NV12 to RGB',
    inputs: videoFrame,
    async vxgraph(graph, { frame }, context) {
      const input = context.createImage({ ...FRAME, format: 'NV12', data: await frame.read() });
      return vx.colorConvert(graph, { input: Object.assign(input, VIDEO) }).output;
    },
    ...peers('frame', 'COLOR_YUV2RGB_NV12'),
  },
];
