// Shows how the command's time and memory grow with the size of a picture and with the number of files.
// Run `node bench/scale.js [pixels|files]` after a build.
import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import sharp from 'sharp';

const REPORT_USAGE =
  'data:text/javascript,process.on("exit",()=>console.log(JSON.stringify(process.resourceUsage())))';
const folder = mkdtempSync(join(tmpdir(), 'vxgraph-scale-'));

const photo = (width, height, path) =>
  sharp('examples/photos/coffee.png').resize(width, height, { fit: 'fill' }).jpeg().toFile(path);

function measure(work, input, output) {
  const command = [
    'dist/cli.js',
    'run',
    'examples/edges.json',
    '--in',
    `photo=${input}`,
    '--out',
    `edges=${output}`,
  ];
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(process.execPath, ['--import', REPORT_USAGE, ...command], {
    encoding: 'utf8',
    env: { ...process.env, XDG_CACHE_HOME: folder },
  });
  if (status !== 0) throw new Error(stderr);
  const seconds = (performance.now() - start) / 1000;
  const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(stdout);
  const figures = [
    seconds.toFixed(1),
    ((userCPUTime + systemCPUTime) / 1e6).toFixed(1),
    Math.round(maxRSS / 1024),
  ];
  console.log(`| ${work} | ${figures.join(' | ')} |`);
}

const SERIES = {
  async pixels() {
    for (const side of [2500, 5000, 10_000]) {
      await photo(side, side, join(folder, 'large.jpg'));
      measure(
        `One picture of ${side ** 2 / 1e6} megapixels`,
        join(folder, 'large.jpg'),
        join(folder, 'large.png'),
      );
    }
  },
  async files() {
    const sizes = [
      [160, 120],
      [120, 160],
      [128, 128],
    ];
    for (const [index, size] of sizes.entries()) await photo(...size, join(folder, `${index}.jpg`));
    for (const count of [1000, 10_000]) {
      const inputs = join(folder, `in${count}`);
      mkdirSync(inputs);
      for (let index = 0; index < count; index++)
        copyFileSync(join(folder, `${index % sizes.length}.jpg`), join(inputs, `${index}.jpg`));
      const outputs = join(folder, `out${count}`, '{name}.png');
      measure(`${count.toLocaleString('en')} small files`, inputs, outputs);
      if (count === 10_000) measure('The same again, all done before', inputs, outputs);
    }
  },
};

console.log('| Work | Seconds | Seconds of CPU | Peak memory, MiB |\n| --- | ---: | ---: | ---: |');
try {
  for (const [name, series] of Object.entries(SERIES)) if ((process.argv[2] ?? name) === name) await series();
} finally {
  rmSync(folder, { recursive: true });
}
