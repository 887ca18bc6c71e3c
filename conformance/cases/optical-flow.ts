// Conformance cases for optical flow.
import { generate } from '../reference/picture.js';
import { featureSet, kernelCases, type Picture, type Random, type Sample, vx } from './tools.js';

// The frames are drawn from a formula, moved by a known amount, so the right answer needs no reference.

interface Keypoint {
  readonly x: number;
  readonly y: number;
  readonly strength: number;
  readonly trackingStatus: number;
}

const FRAME: Picture = { width: 97, height: 71, format: 'U8', pixels: [] };
/** Right of this the picture is flat. */
const TEXTURED_WIDTH = 64;

/** Three ripples of different lengths, as a pyramid of `levels`. */
function pyramid(phase: number, [dx, dy]: number[], levels: number, scale: number): Sample {
  const shade = (x: number, y: number): number =>
    128 +
    Math.max(0, Math.min(1, (TEXTURED_WIDTH - x) / 8)) *
      (45 * Math.sin(x / 4 + phase) + 45 * Math.sin(y / 4.5 - phase) + 30 * Math.sin((x - y) / 7));
  const value = Array.from({ length: levels }, (_, level) => {
    const size = {
      width: Math.ceil(FRAME.width * scale ** level),
      height: Math.ceil(FRAME.height * scale ** level),
    };
    return generate({ ...FRAME, ...size }, 'U8', (x, y) =>
      Math.round(shade(x / scale ** level - dx, y / scale ** level - dy)),
    );
  });
  return { kind: 'pyramid', levels, scale, width: FRAME.width, height: FRAME.height, format: 'U8', value };
}

const list = (value: Keypoint[]): Sample<Keypoint[]> => ({
  kind: 'array',
  type: 'keypoint',
  capacity: 60,
  value,
});

/** Points to find, and then those that must be lost: on the flat part, outside the image, and lost before. */
function pointsFor(random: Random): { findable: Keypoint[]; hopeless: Keypoint[] } {
  const point = (x: number, y: number, trackingStatus = 1): Keypoint => ({
    x,
    y,
    strength: x,
    trackingStatus,
  });
  return {
    findable: Array.from({ length: random.integer(20, 50) }, () =>
      point(random.integer(16, 46), random.integer(16, 54)),
    ),
    hopeless: [point(92, 30), point(-3, 20), point(30, 2 ** 30), point(30, 30, 0)],
  };
}

export const opticalFlow = featureSet('Vision', [
  kernelCases(vx.opticalFlowPyrLK, {
    vary: {
      windowSize: [9, 10, 21, 32],
      pyramids: ['half', 'three quarters', 'one level and estimates'],
      termination: ['both', 'iterations', 'epsilon'],
    },
    parameters({ windowSize, pyramids, termination }, random) {
      const isGuessed = pyramids === 'one level and estimates';
      const [levels, scale] = [isGuessed ? 1 : 2, pyramids === 'half' ? 0.5 : 0.75];
      const motion = [random.integer(-4, 4) + (isGuessed ? 8 : 0), random.integer(-4, 4)];
      const phase = random.number(0, 6);
      const { findable, hopeless } = pointsFor(random);
      const moved = findable.map((point) => ({ ...point, x: point.x + motion[0], y: point.y + motion[1] }));
      // The estimates are the right answers, less a fixed error. They are given even where they are not to be used.
      const estimates = moved.map((point) => ({ ...point, x: point.x - (isGuessed ? 2 : 40) }));
      return {
        oldImages: pyramid(phase, [0, 0], levels, scale),
        newImages: pyramid(phase, motion, levels, scale),
        oldPoints: list([...findable, ...hopeless]),
        estimates: list(estimates),
        useEstimates: isGuessed,
        termination,
        windowSize,
      };
    },
    reference: ({ oldPoints, estimates, useEstimates }) => ({
      newPoints: oldPoints.value.map((point, index) => {
        const estimate = estimates.value[index];
        return estimate
          ? { ...estimate, x: estimate.x + (useEstimates ? 2 : 40) }
          : { ...point, trackingStatus: 0 };
      }),
    }),
    softwareCases: 1,
  }),
]);
