import { expect, test } from 'vitest';
import { expectFailure, list, useContext } from '../support/pictures.js';

const holder = useContext();

test('a list of vectors reads as the vectors that it holds, and the rest are zeros', async () => {
  const vectors = holder.context.createTensor({ type: 'U16', dims: [2, 3], isList: true });
  expect([vectors.count, await list(vectors)]).toEqual([0, []]);
  vectors.write([1, 2, 3, 4, 5, 6]);
  vectors.write([7, 8]);
  expect([vectors.count, await list(vectors)]).toEqual([1, [7, 8]]);
  expect(await list(vectors.region({ start: [0, 0], end: [2, 2] }))).toEqual([7, 8, 0, 0]);
});

test('a list refuses parts of vectors, too many, and other than two dimensions', async () => {
  const create = (dims, data) => () => holder.context.createTensor({ type: 'U8', dims, isList: true, data });
  await expectFailure(create([2, 3], [1, 2, 3]), 'ERROR_INVALID_PARAMETERS', /up to 3 whole vectors.* 1.5/);
  await expectFailure(create([1, 2], [1, 2, 3]), 'ERROR_INVALID_PARAMETERS', /up to 2 whole vectors.* 3/);
  await expectFailure(create([2], undefined), 'ERROR_INVALID_DIMENSION', /2 dims, not 1/);
});

test('a list refuses bytes that count more vectors than it has room for, and keeps what it had', async () => {
  const vectors = holder.context.createTensor({ type: 'U8', dims: [1, 2], isList: true, data: [7] });
  const counting = (count) => () => vectors.writeBytes(Uint8Array.of(8, 9, count, 0, 0, 0));
  await expectFailure(counting(3), 'ERROR_INVALID_VALUE', /count .* is 3, but must be .* to 2/);
  expect(await list(vectors)).toEqual([7]);
  counting(2)();
  expect(await list(vectors)).toEqual([8, 9]);
});
