import houghWgsl from '../../../shaders/hough-lines.wgsl';
import { LIMITS } from '../../base/limits.js';
import { defineKernel } from '../../nodes/define.js';
import { param } from '../../nodes/parameter.js';
import { binarize } from './binarize.js';
import { searchLines } from './hough-search.js';
import { houghSpace, SEED, STEP_BITS, VOTED } from './hough-space.js';

const DEFAULT_CAPACITY = 16_384;

const angle = param.number(-2 * Math.PI, 2 * Math.PI);
const options = {
  rho: param.number(0.1, 1000).default(1),
  theta: param.number(1e-6, 2 * Math.PI).default(Math.PI / 180),
  threshold: param.integer(1, LIMITS.imageSide).default(50),
  lineLength: param.integer(0, LIMITS.imageSide).default(50),
  lineGap: param.integer(0, LIMITS.imageSide).default(10),
  thetaMin: angle.default(0),
  thetaMax: angle.default(Math.PI),
};
const edges = param.image('U8', 'U1');
const outputs = { lines: param.array('line'), lineCount: param.scalar('U32', 'U64') };

const search = defineKernel({
  name: 'houghLinesP',
  inputs: { input: param.image('U8'), ...options },
  outputs,
  loops: (parameters, plan) => searchLines(plan, parameters, houghSpace(parameters.input, parameters)),
  wgsl: houghWgsl,
  dispatch(parameters) {
    const { width, height } = parameters.input;
    const { angles, distances, bias, shift, table } = houghSpace(parameters.input, parameters);
    return {
      scratch: {
        states: { type: 'U8', width, height },
        points: { type: 'S32', width: (width + 1) * height },
        votes: { type: 'S32', width: distances, height: angles },
      },
      tables: { angles: table },
      constants: { ANGLES: angles, BIAS: bias, SHIFT: shift, STEP_BITS, VOTED, SEED },
      calls: [
        { entry: 'clear_votes', width: distances, height: angles },
        { entry: 'count_row', width: height },
        { entry: 'collect_row', width: height },
        { entry: 'search', width: 1, isRaw: true },
      ],
    };
  },
});

export const houghLinesP = defineKernel({
  name: 'houghLinesP',
  summary: 'The line segments of an edge image, by the progressive probabilistic Hough transform.',
  inputs: { input: edges, ...options },
  outputs,
  validate(parameters) {
    houghSpace(parameters.input, parameters);
    return { lines: { capacity: parameters.lines.description.capacity ?? DEFAULT_CAPACITY } };
  },
  compose(parameters, add) {
    add(search, { ...parameters, input: add(binarize, { input: parameters.input }).output });
  },
});
