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

const options = { dim: param.choice(0, 1).default(0), count: param.integer(1, 256).default(1) };

function describeResults(search: Search): {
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
  const shape = { dims: [count, own.capacity], isList: query.description.isList };
  const type = metric === 'hamming' ? 'U32' : (WIDENED[query.type] ?? query.type);
  return { indices: shape, distances: { ...shape, type: type as never } };
}

export const nearestNeighbour = defineKernel({
  name: 'nearestNeighbour',
  summary: 'For each vector of `query`, the `count` nearest in `database`, nearest first.',
  inputs: {
    query: param.tensor(...VECTOR_TYPES),
    database: param.tensor(...VECTOR_TYPES).like('query'),
    ...options,
    metric: param.choice('ssd', 'sad', 'hamming').default('ssd'),
  },
  outputs: {
    indices: param.tensor('U32'),
    distances: param.tensor('F32', 'F64', 'U32', 'S32', 'U64', 'S64'),
  },
  validate: describeResults,
  loops: planSearch,
  wgsl: nearestWgsl,
  dispatch: dispatchSearch,
});

export const hammingMatcher = defineKernel({
  name: 'hammingMatcher',
  summary: 'For each vector of `query`, the `count` in `database` that differ from it in the fewest bits.',
  inputs: {
    query: param.tensor(...BIT_TYPES),
    database: param.tensor(...BIT_TYPES).like('query'),
    ...options,
  },
  outputs: { indices: param.tensor('U32'), distances: param.tensor('U32') },
  validate: (parameters) => describeResults({ ...parameters, metric: 'hamming' }),
  compose(parameters, add) {
    add(nearestNeighbour, { ...parameters, metric: 'hamming' });
  },
});
