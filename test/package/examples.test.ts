import { expect, test } from 'vitest';
import { node } from '../support/node.js';

test.each([
  [
    'dark-frames',
    /^night: abandoned after meanStdDev; 0 edge.*\nday: completed after .*magnitude; [1-9]\d{3,} edge/,
  ],
  ['user-kernel', /All 8 cases passed.*\nOne pass: gaussian3x3 \+ unsharp\n$/],
  ['own-kernels', /unsharp.png.\n.*harris.png.\n.*local-laplacian.png.\n$/],
  ['panorama', /^\d{2,} of \d+ matches agree.\nWrote out.panorama.jpg, of (59\d|60\d)×3[56]\d/],
  ['grade', /through 5×5×5 points/],
  ['remove-pattern', /was 2\d\.\d grey levels, and is now 0\.\d/],
])('examples/%s.js does what it says', (name, printed) => {
  expect(node(`examples/${name}.js`)).toMatchObject({
    status: 0,
    stderr: '',
    stdout: expect.stringMatching(printed),
  });
});
