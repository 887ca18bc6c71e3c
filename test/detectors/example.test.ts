import { expect, test } from 'vitest';
import { node } from '../support/node.js';

test('the tracking example recovers the pan, which is 48 to the right and 36 down', () => {
  const { status, stdout, stderr } = node('examples/track-corners.js');
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  expect(stdout).toMatch(
    /Followed [89]\d of 100 corners through 13 frames\.\nThe median motion is -48, -36\./,
  );
});
