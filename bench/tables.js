// The results of a run as Markdown.
import { fastest, isComparable, NATIVES, ours, ratio } from './ratios.js';
import { geometricMean } from './timing.js';

export const figure = (value) =>
  value === undefined ? '' : String(Number(value.toPrecision(value < 1 ? 2 : 3)));
export const times = (ratio) =>
  Number.isFinite(ratio) ? `${ratio.toFixed(ratio < 1 ? 2 : ratio < 20 ? 1 : 0)}×` : '';
export const line = (cells) => `| ${cells.join(' | ')} |`;
export const head = (cells) => `${line(cells)}\n${line(cells.map(() => '---'))}`;

const onThreads = (count) => `${count} thread${count === 1 ? '' : 's'}`;
export const marked = (value) => (value < 1 ? `**${times(value)}**` : times(value));

export function describeRun({ processor, threads, node, versions, bandwidth }) {
  const natives = Object.entries({ ...NATIVES, halide: 'Halide for' }).map(([key, name]) =>
    versions[key] ? `${name} ${versions[key]}` : `no ${name.split(' ')[0]}`,
  );
  const memory = bandwidth ? ` Memory bandwidth: ${figure(bandwidth / 1e6)} GB/s.` : '';
  return `${processor}, ${threads.join(' and ')} threads, Node ${node}, ${natives.join(', ')}. OpenCV.js has no SIMD and one thread.${memory}`;
}

export const rowsHead = ({ hasGpu, threads }) =>
  head([
    'Work',
    ...threads.flatMap((count) => [onThreads(count), 'Peer', 'Ratio']),
    ...(hasGpu ? ['GPU, no transfers'] : []),
    'Bandwidth',
    'Ratio to OpenCV.js (no SIMD)',
  ]);

/** A row against its fastest native peer. Where that may use several threads, the cores that it kept busy follow its name. */
export function rowLine({ hasGpu, bandwidth, threads }, row) {
  const versus = (count) => {
    const peer = fastest(row, count, row.set === 'User kernels' ? ['halide'] : undefined);
    const cores = peer && count > 1 ? ` on ${Math.min(peer.cores, peer.threads).toFixed(1)}` : '';
    const name = peer && `${NATIVES[peer.library] ?? 'Halide'}${cores}${peer.differs ? ' †' : ''}`;
    return [
      figure(ours(row, count)),
      peer ? `${figure(peer.milliseconds)} ${name}` : '',
      marked(peer?.milliseconds / ours(row, count)),
    ];
  };
  const most = threads.at(-1);
  return line([
    row.name,
    ...threads.flatMap(versus),
    ...(hasGpu ? [figure(fastest(row, Number.POSITIVE_INFINITY, ['vxgraphGpu'])?.milliseconds)] : []),
    bandwidth ? `${Math.round((100 * row.bytes) / ours(row, most) / bandwidth)} %` : '',
    marked(ratio(row, threads[0], ['opencvJs'])),
  ]);
}

export function halideTable({ rows, threads }) {
  const lines = rows
    .filter((row) => row.set !== 'User kernels' && isComparable(row, ['halide']))
    .map((row) =>
      line([
        row.name,
        ...threads.flatMap((count) => [
          figure(fastest(row, count, ['halide']).milliseconds),
          marked(ratio(row, count, ['halide'])),
        ]),
      ]),
    );
  const titles = ['Pipeline', ...threads.flatMap((count) => [`Halide, ${onThreads(count)}`, 'Ratio'])];
  return lines.length > 0 ? [head(titles), ...lines].join('\n') : '';
}

export function npmTable({ rows, threads: [count] }) {
  const lines = rows.flatMap((row) =>
    row.timings
      .filter(({ library }) => library.startsWith('npm:'))
      .map(({ library, milliseconds }) =>
        line([
          row.name,
          figure(ours(row, count)),
          library.replace('npm:', ''),
          figure(milliseconds),
          marked(ratio(row, count, [library])),
        ]),
      ),
  );
  return lines.length > 0
    ? [head(['Work', onThreads(count), 'From npm', 'Its time', 'Ratio']), ...lines].join('\n')
    : '';
}

export function registrationTable({ registration }) {
  if (!registration) return '';
  const lines = registration.map(({ name, errors }) =>
    line([name, ...Object.values(errors).map((error) => error.toFixed(2))]),
  );
  return [
    head(['Registration: mean corner error in pixels', ...Object.keys(registration[0].errors)]),
    ...lines,
  ].join('\n');
}

export function onceTable({ once }) {
  if (!once) return '';
  const ratios = once.map(({ vxgraph, opencvJs }) => opencvJs / vxgraph);
  return [
    head(['Images that come once', 'vxgraph', 'of which the first call', 'OpenCV.js', 'Ratio']),
    ...once.map(({ name, vxgraph, first, opencvJs }, index) =>
      line([name, ...[vxgraph, first, opencvJs].map(figure), times(ratios[index])]),
    ),
    line(['Geometric mean', '', '', '', times(geometricMean(ratios))]),
  ].join('\n');
}

export function repeatedTable({ repeated }) {
  if (!repeated) return '';
  return [
    head(['Repeated calls, in microseconds', '`process()`', '`context.run`', 'A compiled function']),
    ...repeated.map((row) =>
      line([row.name, ...[row.process, row.run, row.compiled].map((time) => figure(1000 * time))]),
    ),
  ].join('\n');
}

const PIPELINE_SETS = ['Colour pipelines', 'Pipelines', 'User kernels'];

/** Geometric means and worst rows, on each number of threads. Rows whose outputs cannot be compared are left out. */
export function meansTable({ rows, threads }) {
  const inSet = (wanted) => rows.filter(({ set }) => set === wanted);
  const kernelSets = [...new Set(rows.map(({ set }) => set))].filter((set) => !PIPELINE_SETS.includes(set));
  const groups = [
    ['Colour pipelines', inSet('Colour pipelines'), 'native OpenCV', ['opencv']],
    ['Colour pipelines', inSet('Colour pipelines'), 'the fastest native peer'],
    ['Grey pipelines', inSet('Pipelines'), 'native OpenCV', ['opencv']],
    ['Grey pipelines', inSet('Pipelines'), 'Halide', ['halide']],
    ['User kernels', inSet('User kernels'), 'Halide', ['halide']],
    ...kernelSets.map((set) => [`${set} kernels`, inSet(set), 'the fastest native peer']),
    ['All', rows, 'OpenCV.js, which has no SIMD or threads', ['opencvJs']],
  ];
  const lines = groups.flatMap(([title, members, peer, libraries]) => {
    const own = members.filter((row) => isComparable(row, libraries));
    if (own.length === 0) return [];
    const cells = threads.flatMap((count) => {
      const ratios = own.map((row) => ratio(row, count, libraries));
      const worst = Math.min(...ratios);
      return [times(geometricMean(ratios)), `${marked(worst)} (${own[ratios.indexOf(worst)].name})`];
    });
    return [line([title, own.length, peer, ...cells])];
  });
  const titles = [
    'Work',
    'Rows',
    'Against',
    ...threads.flatMap((count) => [`Mean, ${onThreads(count)}`, 'Worst']),
  ];
  return lines.length > 0 ? [head(titles), ...lines].join('\n') : '';
}

const engineFigures = ({ verify, tinyProcess, frameRates, eightKRatio, eightKMemory, startUp }) => [
  ["The pipelines' time per pixel at 8K over that at 1080p", `${eightKRatio.toFixed(2)}×`],
  ['Memory of 4 fused nodes at 8K beyond input and output', `${figure(100 * eightKMemory)} % of one image`],
  ...Object.entries(verify).map(([nodes, milliseconds]) => [
    `\`verify()\` of ${nodes} chained filters, warm process, code not cached`,
    `${figure(milliseconds)} ms`,
  ]),
  ['`process()` of 4 nodes at 16×16', `${figure(1000 * tinyProcess)} µs`],
  [
    'A stream of 1080p frames through 4 nodes, with copies',
    frameRates &&
      `${figure(frameRates.stream)} frames/s (\`write\`, \`process\` and \`read\` in a loop: ${figure(frameRates.loop)})`,
  ],
  [
    'From starting Node to the first blurred frame',
    `${figure(startUp.vxgraph)} ms (OpenCV.js: ${figure(startUp.opencvJs)} ms)`,
  ],
];

/** What the engine itself costs. */
export function engineTable({ engine }) {
  if (!engine) return '';
  const figures = engineFigures(engine).filter(([, value]) => value);
  return [head(['Measure', 'Measured']), ...figures.map(line)].join('\n');
}
