import * as vx from 'vxgraph';

export const set = 'Signal';

const ARRAYS = { F32: Float32Array, F64: Float64Array, C32: Float32Array, C64: Float64Array };
const count = (dims) => dims.reduce((a, b) => a * b);

/** Noise from −1 to 1, the same on every run. */
function noise(dims, type = 'F32') {
  let state = count(dims);
  const data = new ARRAYS[type](count(dims) * (type.startsWith('C') ? 2 : 1)).map(() => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    return state / 2 ** 31;
  });
  return { dims, type, data };
}

/** Whether two results agree to 1e-4 of the largest value. */
function agrees(ours, theirs) {
  const largest = ours.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return (
    ours.length === theirs.length && ours.every((value, at) => Math.abs(value - theirs[at]) <= 1e-4 * largest)
  );
}

const scipy = (module, run, setup = '') => ({ scipy: { setup: `import scipy.${module}\n${setup}`, run } });
const scipyFft = (name) => scipy('fft', `out = scipy.fft.${name}(signal, workers=threads)`);

/** A row for `kernel` on noise of `dims`. `others` are more inputs, and `options` plain parameters. */
const row = (kernel, dims, type, peers, { words, others = {}, options } = {}) => ({
  name: [kernel, `${dims.join('×')} ${type}`, words].filter(Boolean).join(', '),
  inputs: () => ({
    signal: noise(dims, type),
    ...Object.fromEntries(Object.entries(others).map(([name, make]) => [name, make()])),
  }),
  vxgraph(graph, inputs) {
    const tensors = Object.keys(others).map((name) => [name, inputs[name]]);
    return vx[kernel](graph, { input: inputs.signal, ...Object.fromEntries(tensors), ...options }).output;
  },
  agrees,
  ...peers,
});

async function fftJs({ signal: { data } }) {
  const { default: Fft } = await import('fft.js');
  const fft = new Fft(data.length / 2);
  const [input, output] = [Array.from(data), fft.createComplexArray()];
  return () => {
    fft.transform(output, input);
    return output;
  };
}

const pffft =
  (build) =>
  async ({ signal: { data } }) => {
    const wasm = await (await import(`@echogarden/pffft-wasm${build}`)).default();
    const [COMPLEX, FORWARD] = [1, 0];
    const setup = wasm._pffft_new_setup(data.length / 2, COMPLEX);
    const [input, output, work] = [0, 1, 2].map(() => wasm._pffft_aligned_malloc(data.byteLength));
    wasm.HEAPF32.set(data, input / 4);
    const result = wasm.HEAPF32.subarray(output / 4, output / 4 + data.length);
    return () => {
      wasm._pffft_transform_ordered(setup, input, output, work, FORWARD);
      return result;
    };
  };

const SQUARE = [1024, 1024];
const CUBE = [96, 96, 96];
const FRAME = [1920, 1080];

/** OpenCV takes complex numbers as two channels. */
const opencvDft = (flags) => ({
  opencv: {
    setup: 'pairs = signal.view(signal.real.dtype).reshape(*signal.shape, 2)',
    run: `out = cv2.dft(pairs, out, ${flags})`,
  },
});

const transforms = [
  ...['C32', 'C64'].map((type) => row('fft2', SQUARE, type, { ...scipyFft('fft2'), ...opencvDft(0) })),
  row('fft', [4096], 'C32', {
    ...scipyFft('fft'),
    npm: { 'fft.js': fftJs, 'PFFFT in WebAssembly': pffft(''), 'PFFFT in WebAssembly SIMD': pffft('/simd') },
    note: 'fft.js works in F64; the time of vxgraph includes that of process()',
  }),
  row('fft', [4093], 'C32', scipyFft('fft'), { words: 'a prime' }),
  row('fft', SQUARE, 'C32', { ...scipyFft('fft'), ...opencvDft('cv2.DFT_ROWS') }),
  row('fft', [1021, 1024], 'C32', scipyFft('fft'), { words: 'a prime' }),
  row('ifft', [2 ** 20], 'C32', scipyFft('ifft')),
  row('ifft2', FRAME, 'C32', { ...scipyFft('ifft2'), ...opencvDft('cv2.DFT_INVERSE | cv2.DFT_SCALE') }),
  ...['fft3', 'dft'].map((kernel) => row(kernel, CUBE, 'C32', scipyFft('fftn'))),
  ...['ifft3', 'idft'].map((kernel) => row(kernel, CUBE, 'C32', scipyFft('ifftn'))),
  row('fftR2C', SQUARE, 'F32', scipyFft('rfft')),
  row('fft2R2C', SQUARE, 'F32', scipyFft('rfft2')),
  row('fft3R2C', CUBE, 'F32', scipyFft('rfftn')),
  row('fftC2R', [513, 1024], 'C32', scipyFft('irfft')),
  row('fft2C2R', [513, 1024], 'C32', scipyFft('irfft2')),
  row('fft3C2R', [49, 96, 96], 'C32', scipyFft('irfftn')),
];

const spatialPeer = scipy('ndimage', "out = scipy.ndimage.convolve(signal, filter, mode='constant')");
/** By one transform, and by overlap-add. */
const frequencyPeer = {
  scipy: ['fftconvolve', 'oaconvolve'].map((name) => ({
    setup: 'import scipy.fft, scipy.signal',
    run: `with scipy.fft.set_workers(threads): out = scipy.signal.${name}(signal, filter, 'same')`,
  })),
};
/** OpenCV correlates, so it gets the taps reversed. */
const filter2D = (taps = 'filter', anchor = '(-1, -1)') => ({
  opencv: {
    setup: `image, flipped = numpy.atleast_2d(signal), numpy.flip(numpy.atleast_2d(${taps})).copy()`,
    run: `out = cv2.filter2D(image, -1, flipped, out, ${anchor}, 0, cv2.BORDER_CONSTANT)`,
  },
});
const sepFilter2D = (across, down) => ({
  opencv: {
    setup: `across, down = ((taps[::-1]).copy() for taps in (${across}, ${down}))`,
    run: 'out = cv2.sepFilter2D(signal, -1, across, down, out, (-1, -1), 0, cv2.BORDER_CONSTANT)',
  },
});
const convolution = (kernel, dims, taps, peer, options) =>
  row(kernel, dims, 'F32', peer, {
    words: `${taps.join('×')} taps${options ? `, ${options.domain}` : ''}`,
    others: { filter: () => noise(taps) },
    options,
  });
const gaussian = (side) =>
  Float32Array.from({ length: side }, (_, at) => Math.exp(-(((at - side / 2) / 4) ** 2)));
const taps = (data, dims = [data.length]) => ({ dims, type: 'F32', data: Float32Array.from(data) });

const filters = [
  convolution('convolve1', [2 ** 20], [31], { ...spatialPeer, ...filter2D() }),
  convolution('convolve2', FRAME, [5, 5], { ...spatialPeer, ...filter2D() }),
  // Near where 'auto' changes from one domain to the other.
  convolution(
    'convolve2',
    [1000, 1000],
    [11, 11],
    { ...frequencyPeer, ...filter2D() },
    { domain: 'spatial' },
  ),
  {
    ...convolution('fftConvolve2', [1000, 1000], [11, 11], { ...frequencyPeer, ...filter2D() }),
    note: 'At this size OpenCV convolves directly, which is quicker, as the row of convolve2 shows',
  },
  // OpenCV too uses transforms for a filter of this size.
  convolution('fftConvolve2', [1000, 1000], [63, 63], { ...frequencyPeer, ...filter2D() }),
  row(
    'convolve2',
    FRAME,
    'F32',
    { ...frequencyPeer, ...sepFilter2D('filter[7]', 'filter[:, 7] / filter[7, 7]') },
    {
      words: '15×15 taps of rank one',
      others: {
        filter: () =>
          taps(
            [...gaussian(15)].flatMap((y) => [...gaussian(15)].map((x) => x * y)),
            [15, 15],
          ),
      },
    },
  ),
  ...['convolve3', 'convolveN'].map((kernel) => convolution(kernel, CUBE, [3, 3, 3], spatialPeer)),
  convolution('fftConvolve1', [2 ** 20], [4095], frequencyPeer),
  ...['fftConvolve3', 'fftConvolve'].map((kernel) => convolution(kernel, CUBE, [13, 13, 13], frequencyPeer)),
  row(
    'convolve2Separable',
    FRAME,
    'F32',
    {
      ...sepFilter2D('columnFilter', 'rowFilter'),
      ...scipy(
        'ndimage',
        "between = scipy.ndimage.convolve1d(signal, columnFilter, 1, between, 'constant')\nout = scipy.ndimage.convolve1d(between, rowFilter, 0, out, 'constant')",
      ),
    },
    { words: '9 taps each way', others: { columnFilter: () => noise([9]), rowFilter: () => noise([9]) } },
  ),
  row(
    'fir',
    SQUARE,
    'F32',
    {
      ...scipy('signal', 'out = scipy.signal.lfilter(b, b[:1] / b[0], signal)'),
      ...filter2D('b', '(30, 0)'),
    },
    {
      words: '31 taps',
      others: { b: () => noise([31]) },
    },
  ),
  row('iir', SQUARE, 'F32', scipy('signal', 'out = scipy.signal.lfilter(b, a, signal)'), {
    words: 'second order',
    others: { b: () => taps([0.2, 0.4, 0.2]), a: () => taps([1, -0.4, 0.2]) },
  }),
  ...[0, 1].map((dim) =>
    row(
      'accum',
      FRAME,
      'F32',
      { numpy: `out = signal.cumsum(${1 - dim}, out=out)` },
      { words: `dimension ${dim}`, options: { dim } },
    ),
  ),
];

/** Positions from 0 to `last`, in no order. */
const positions = (dims, last) => () => {
  const tensor = noise(dims);
  return { ...tensor, data: tensor.data.map((value) => Math.abs(value) * last) };
};

const interpolations = [
  row(
    'approx1',
    [4096],
    'F32',
    { numpy: { setup: 'grid = numpy.arange(4096)', run: 'out = numpy.interp(positions0, grid, signal)' } },
    {
      words: '262,144 positions',
      others: { positions0: positions([2 ** 18], 4095) },
    },
  ),
  row(
    'approx2',
    SQUARE,
    'F32',
    {
      ...scipy(
        'ndimage',
        'out = scipy.ndimage.map_coordinates(signal, positions, order=1)',
        'positions = numpy.array([positions1, positions0])',
      ),
      opencv: {
        run: 'out = cv2.remap(signal, positions0, positions1, cv2.INTER_LINEAR, out)',
        agrees: (ours, theirs) => ours.every((value, at) => Math.abs(value - theirs[at]) <= 1 / 16),
      },
      note: 'OpenCV rounds each position to 1/32 of a sample',
    },
    {
      words: '512×512 positions',
      others: { positions0: positions([512, 512], 1023), positions1: positions([512, 512], 700) },
    },
  ),
];

const SIDE = 2000;

/** A row on a matrix of which one value in fifty is not zero, given to both sides dense and in CSR. */
const sparseRow = (kernel, parameters, runs, compared) => ({
  name: `${kernel}, ${SIDE}×${SIDE} with 2 % filled`,
  inputs() {
    const dense = noise([SIDE, SIDE]);
    return {
      dense: { ...dense, data: dense.data.map((value) => (value > 0.96 ? value : 0)) },
      vector: noise([SIDE]),
    };
  },
  async vxgraph(graph, { dense, vector }, context) {
    const { output: csr } = await context.run(vx.denseToSparse, { input: dense });
    const sparse = context.createSparse({ rows: SIDE, columns: SIDE, ...(await csr.read()) });
    const { output } = vx[kernel](graph, parameters({ dense, sparse, vector }));
    for (const matrix of [csr, sparse]) matrix.release();
    return output;
  },
  scipy: [runs].flat().map((run) => ({
    setup: 'import scipy.sparse\ncsr = scipy.sparse.csr_matrix(dense.T)\nmatrix = numpy.empty_like(dense)',
    run,
  })),
  agrees: (ours, theirs) => agrees(compared ? ours[compared] : ours, theirs),
});

const sparse = [
  sparseRow('sparseMultiply', ({ sparse, vector }) => ({ a: sparse, b: vector }), 'out = csr @ vector'),
  sparseRow(
    'denseToSparse',
    ({ dense }) => ({ input: dense }),
    'out = scipy.sparse.csr_matrix(dense.T).data',
    'values',
  ),
  sparseRow('sparseToDense', ({ sparse }) => ({ input: sparse }), [
    "out = csr.toarray(order='F').T",
    'out = csr.toarray(out=matrix).T',
  ]),
  sparseRow(
    'convertSparse',
    ({ sparse }) => ({ input: sparse, storage: 'csc' }),
    'out = csr.tocsc().data',
    'values',
  ),
];

export const rows = [...transforms, ...filters, ...interpolations, ...sparse];
