// nearestNeighbour and hammingMatcher: the nearest vectors of a database, by brute force.
import nearestWgsl from '../../../../shaders/nearest.wgsl';
import { VxError } from '../../../base/error.js';
import { product, type TensorDescription, type TensorType } from '../../../data/tensor.js';
import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';
import { planSearch, type Search, shapeOf } from './search.js';
import { dispatchSearch } from './search-wgsl.js';

const BIT_TYPES = ['U8', 'U16', 'U32', 'U64'] as const;
const VECTOR_TYPES = ['F32', 'F64', ...BIT_TYPES, 'S8', 'S16', 'S32', 'S64'] as const;
const WIDENED: Partial<Record<TensorType, TensorType>> = { U8: 'U32', U16: 'U32', S8: 'S32', S16: 'S32' };
/** Past this, a Hamming distance would not be exact. */
const MOST_LENGTH = 2 ** 18;

const options = {
  dim: param.choice(0, 1).default(0).describe('The dimension along which the numbers of one vector run.'),
  count: param.integer(1, 256).default(1).describe('How many neighbours to find for each query.'),
};

const indices = param
  .tensor('U32')
  .describe('The index in `database` of each neighbour, with the dims `[count, queries]`.');

function describeResults(
  search: Search,
  isList = search.query.description.isList,
): {
  indices: Partial<TensorDescription<never>>;
  distances: Partial<TensorDescription<never>>;
} {
  const { query, database, dim, count, metric } = search;
  const refuse = (message: string): never => {
    throw new VxError('VX_ERROR_INVALID_DIMENSION', message);
  };
  for (const [name, tensor] of Object.entries({ query, database })) {
    if (product(tensor.dims.slice(2)) > 1)
      refuse(`'${name}' is ${tensor.summary}, but must have at most two dimensions.`);
    if (tensor.description.isList && dim !== 0) refuse(`'${name}' is a list of vectors, so 'dim' must be 0.`);
  }
  const [own, other] = [query, database].map((tensor) => shapeOf(tensor, dim));
  if (own.length !== other.length)
    refuse(
      `Along dimension ${dim}, the vectors of 'query' have ${own.length} numbers and those of 'database' have ${other.length}, but they must agree.`,
    );
  if (own.length > MOST_LENGTH) refuse(`A vector may have ${MOST_LENGTH} numbers, not ${own.length}.`);
  if (count > other.capacity)
    refuse(`'count' is ${count}, but 'database' has only ${other.capacity} vectors.`);
  if (metric === 'hamming' && !query.type.startsWith('U'))
    throw new VxError(
      'VX_ERROR_INVALID_TYPE',
      `'query' is ${query.type}, but the Hamming distance needs unsigned integers.`,
    );
  const shape = { dims: [count, own.capacity], isList };
  const type = metric === 'hamming' ? 'U32' : (WIDENED[query.type] ?? query.type);
  return { indices: shape, distances: { ...shape, type: type as never } };
}

const searching = {
  inputs: {
    query: param.tensor(...VECTOR_TYPES).describe('The vectors to find neighbours for.'),
    database: param
      .tensor(...VECTOR_TYPES)
      .like('query')
      .describe('The vectors to search, with the length and type of the queries.'),
    ...options,
    metric: param
      .choice('ssd', 'sad', 'hamming')
      .default('ssd')
      .describe(
        'The distance: the sum of squared differences, the sum of absolute differences, or the number of bits that differ.',
      ),
  },
  outputs: {
    indices,
    distances: param
      .tensor('F32', 'F64', 'U32', 'S32', 'U64', 'S64')
      .describe('The distance of each neighbour, with the dims of `indices`.'),
  },
  loops: planSearch,
  wgsl: nearestWgsl,
  dispatch: dispatchSearch,
};

export const nearestNeighbour = defineKernel({
  name: 'nearestNeighbour',
  summary: 'For each vector of `query`, the `count` nearest in `database`, nearest first.',
  notes:
    'The search is by brute force. Equal distances go by index. The outputs are lists if `query` is ' +
    'one. Where a list holds fewer than `count` vectors, or a distance is not finite, the index is ' +
    '4,294,967,295.\n\n' +
    "| Input | `'ssd'` and `'sad'` give | `'hamming'` gives |\n" +
    '| --- | --- | --- |\n' +
    '| U8, U16, U32 | U32, saturated | U32 |\n' +
    '| S8, S16, S32 | S32, saturated | |\n' +
    '| U64, S64 | The same type, exact up to 2^53 | U32, for U64 |\n' +
    '| F32, F64 | The same type | |\n\n' +
    'In ArrayFire, integer sums wrap, and ties are in any order.',
  ...searching,
  validate: (search) => describeResults(search),
});

/** The same as a step, whose outputs are never lists. With no counts to write, it fits the eight buffers that every GPU binds. */
export const searchNeighbours = defineKernel({
  name: 'nearestNeighbour',
  ...searching,
  validate: (search) => describeResults(search, false),
});

export const hammingMatcher = defineKernel({
  name: 'hammingMatcher',
  summary: 'For each vector of `query`, the `count` in `database` that differ from it in the fewest bits.',
  notes: "It is `nearestNeighbour` with `metric: 'hamming'`, and has the same rules.",
  inputs: {
    query: param.tensor(...BIT_TYPES).describe('The vectors to find neighbours for.'),
    database: param
      .tensor(...BIT_TYPES)
      .like('query')
      .describe('The vectors to search, with the length and type of the queries.'),
    ...options,
  },
  outputs: {
    indices,
    distances: param
      .tensor('U32')
      .describe('The number of bits in which each neighbour differs, with the dims of `indices`.'),
  },
  validate: (parameters) => describeResults({ ...parameters, metric: 'hamming' }),
  compose(parameters, add) {
    add(nearestNeighbour, { ...parameters, metric: 'hamming' });
  },
});
