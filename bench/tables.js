// The results of a run as Markdown.
import { geometricMean } from './timing.js';

const OTHER_NATIVES = { scipy: 'SciPy', numpy: 'NumPy' };

const figure = (value) => (value === undefined ? '' : String(Number(value.toPrecision(value < 1 ? 2 : 3))));
export const times = (ratio) =>
  Number.isFinite(ratio) ? `${ratio.toFixed(ratio < 1 ? 2 : ratio < 20 ? 1 : 0)}×` : '';
const line = (cells) => `| ${cells.join(' | ')} |`;
const head = (cells) => `${line(cells)}\n${line(cells.map(() => '---'))}`;

/** How many times as fast as `library` vxgraph is in a row. Not a number if the row lacks that library. */
export const ratio = ({ milliseconds }, library) => milliseconds[library] / milliseconds.vxgraph;

export const nativeOf = ({ milliseconds }) =>
  ['opencv', ...Object.keys(OTHER_NATIVES)].find((library) => library in milliseconds);

export function describeRun({ processor, threads, node, versions, bandwidth }) {
  const natives = Object.entries({ opencv: 'OpenCV', ...OTHER_NATIVES, halide: 'Halide for' }).map(
    ([key, name]) => (versions[key] ? `${name} ${versions[key]}` : `no ${name.split(' ')[0]}`),
  );
  const memory = bandwidth ? ` Memory bandwidth: ${figure(bandwidth / 1e6)} GB/s.` : '';
  return `${processor}, ${threads} threads, Node ${node}, ${natives.join(', ')}. OpenCV.js has no SIMD and one thread.${memory}`;
}

export const rowsHead = ({ hasGpu }, title = 'Work') =>
  head([
    title,
    'vxgraph',
    'One thread',
    ...(hasGpu ? ['GPU, no transfers'] : []),
    'Bandwidth',
    'Native',
    'Ratio',
    'OpenCV.js',
    'Ratio',
  ]);

export function rowLine({ hasGpu, bandwidth }, row) {
  const { name, bytes, milliseconds, differs } = row;
  const versus = (library) => {
    const text = times(ratio(row, library));
    const label = OTHER_NATIVES[library] ? ` (${OTHER_NATIVES[library]})` : '';
    return [figure(milliseconds[library]) + label, ratio(row, library) < 1 ? `**${text}**` : text];
  };
  return line([
    name + (differs ? ' †' : ''),
    figure(milliseconds.vxgraph),
    figure(milliseconds.vxgraphOneThread),
    ...(hasGpu ? [figure(milliseconds.vxgraphGpu)] : []),
    bandwidth ? `${Math.round((100 * bytes) / milliseconds.vxgraph / bandwidth)} %` : '',
    ...versus(nativeOf(row)),
    ...versus('opencvJs'),
  ]);
}

export function halideTable({ rows }) {
  const lines = rows
    .filter(({ milliseconds }) => milliseconds.halide)
    .map((row) =>
      line([
        row.name,
        figure(row.milliseconds.vxgraph),
        figure(row.milliseconds.halide),
        times(ratio(row, 'halide')),
      ]),
    );
  return lines.length > 0 ? [head(['Pipeline', 'vxgraph', 'Halide', 'Ratio']), ...lines].join('\n') : '';
}

export function npmTable({ rows }) {
  const lines = rows.flatMap((row) =>
    Object.entries(row.milliseconds)
      .filter(([library]) => library.startsWith('npm:'))
      .map(([library, milliseconds]) =>
        line([
          row.name,
          figure(row.milliseconds.vxgraph),
          library.replace('npm:', ''),
          figure(milliseconds),
          times(ratio(row, library)),
        ]),
      ),
  );
  return lines.length > 0
    ? [head(['Work', 'vxgraph', 'From npm', 'Its time', 'Ratio']), ...lines].join('\n')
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

function meansOf(rows) {
  const mean = (list, library) =>
    times(geometricMean(list.map((row) => ratio(row, library)).filter(Number.isFinite)));
  const pipelines = rows.filter(({ set }) => set === 'Pipelines');
  const againstOpenCv = (wanted) => {
    const own = rows.filter(
      ({ set, nodes, milliseconds }) => set === wanted && nodes === 1 && milliseconds.opencv,
    );
    const [worst] = own.toSorted((a, b) => ratio(a, 'opencv') - ratio(b, 'opencv'));
    return [
      [`${own.length} ${wanted} rows of one kernel against native OpenCV`, mean(own, 'opencv')],
      ['The worst of those', worst && `${times(ratio(worst, 'opencv'))} (${worst.name})`],
    ];
  };
  const withJs = rows.filter(({ milliseconds }) => milliseconds.opencvJs);
  const behind = withJs.filter((row) => ratio(row, 'opencvJs') < 1).map(({ name }) => name);
  return [
    ['The pipelines against native OpenCV', mean(pipelines, 'opencv')],
    ['The pipelines against OpenCV.js', mean(pipelines, 'opencvJs')],
    ['The pipelines against Halide', mean(pipelines, 'halide')],
    ['The pipelines against vxgraph on one thread', mean(pipelines, 'vxgraphOneThread')],
    ...['Everyday', 'Vision'].flatMap(againstOpenCv),
    [
      'Rows slower than OpenCV.js',
      withJs.length > 0 &&
        `${behind.length} of ${withJs.length}${behind.length > 0 ? ` (${behind.join('; ')})` : ''}`,
    ],
  ];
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

/** Geometric means, and what the engine itself costs. */
export function summaryTable({ rows, engine }) {
  const figures = [...meansOf(rows), ...(engine ? engineFigures(engine) : [])].filter(([, value]) => value);
  return [head(['Measure', 'Measured']), ...figures.map(line)].join('\n');
}
