// Runs a graph in each browser under content security policies, with and without cross-origin isolation.
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { buildSync } from 'esbuild';
import { beforeAll, describe, expect, test } from 'vitest';
import * as vx from '../../src/index.js';
import * as io from '../../src/io/index.js';
import { ISOLATION_HEADERS } from '../../src/io/loopback.js';
import { executablePath, launchWithoutGpu } from '../support/browser.js';
import { firefoxPath, showInFirefox } from '../support/firefox.js';
import { edges } from './scenario.js';

const STRICT = "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'";
const WORKERS = `${STRICT}; worker-src blob:`;
const because = (reason) => [expect.stringMatching(new RegExp(`one thread, because .*${reason}`))];

/** Each has its policy, the options of its page, and how its report differs from that of a quiet run on one thread. */
const PAGES = [
  { name: 'a policy that allows workers', policy: WORKERS, options: { threads: 2 }, wanted: { threads: 2 } },
  {
    name: 'the same, in a bundle',
    policy: WORKERS,
    options: { threads: 2, isBundled: true },
    wanted: { threads: 2 },
  },
  {
    name: 'a strict policy',
    policy: STRICT,
    options: { threads: 2, listens: true },
    wanted: { log: because('worker-src blob:'), violations: ['worker-src'] },
  },
  { name: 'a strict policy, and one thread by choice', policy: STRICT, options: { threads: 1 } },
  {
    name: 'a policy that is tightened after the context is made',
    policy: WORKERS,
    options: { threads: 2, tightens: true },
    wanted: { warnings: because('could not start'), violations: ['worker-src'] },
  },
  {
    name: 'Trusted Types',
    policy: `${WORKERS}; require-trusted-types-for 'script'`,
    options: { threads: 2 },
    wanted: { warnings: because('Trusted Types'), violations: ['require-trusted-types-for'] },
  },
  { name: 'no isolation', policy: STRICT, isIsolated: false, options: {} },
  {
    name: 'no isolation, and a listener',
    policy: STRICT,
    isIsolated: false,
    options: { listens: true },
    wanted: { log: because('not cross-origin isolated') },
  },
  {
    name: 'no isolation, and threads asked for',
    policy: STRICT,
    isIsolated: false,
    options: { threads: 2 },
    wanted: { warnings: because('not cross-origin isolated') },
  },
];

async function showInChromium(url, done) {
  const browser = await launchWithoutGpu();
  try {
    await (await browser.newPage()).goto(url, { waitUntil: 'commit' });
    await done;
  } finally {
    await browser.close();
  }
}

/** Has `show` open the first of the pages, each of which leads to the next, and gives their reports. */
async function visit(show) {
  const [bundle] = buildSync({
    stdin: { contents: "export * as vx from 'vxgraph'; export * as io from 'vxgraph/io';", resolveDir: '.' },
    bundle: true,
    format: 'esm',
    write: false,
  }).outputFiles;
  const reports = [];
  const server = createServer(async (request, response) => {
    const { url, method } = request;
    const page = PAGES[/^\/(\d+)$/.exec(url)?.[1]];
    if (page && method === 'POST') {
      const count = reports.push(JSON.parse(await text(request)));
      response.end(count < PAGES.length ? `/${count}` : '');
      if (count === PAGES.length) server.emit('reported');
    } else if (page) {
      const { policy, options, isIsolated = true } = page;
      const headers = { 'content-security-policy': policy, ...(isIsolated && ISOLATION_HEADERS) };
      response
        .writeHead(200, { 'content-type': 'text/html', ...headers })
        .end(
          `<body data-options='${JSON.stringify(options)}'><script type="module" src="/test/browser/policy-page.js"></script>`,
        );
    } else if (url === '/bundle.js' || (/^\/(dist|test|examples)\//.test(url) && existsSync(`.${url}`))) {
      response
        .writeHead(200, { 'content-type': url.endsWith('.js') ? 'text/javascript' : 'image/png' })
        .end(url === '/bundle.js' ? bundle.text : readFileSync(`.${url}`));
    } else response.writeHead(404).end();
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  try {
    await show(
      `http://127.0.0.1:${server.address().port}/0`,
      new Promise((resolve) => server.on('reported', resolve)),
    );
  } finally {
    server.close().closeAllConnections();
  }
  return reports;
}

for (const [browser, path, show] of [
  ['Chromium', executablePath, showInChromium],
  ['Firefox', firefoxPath, showInFirefox],
]) {
  describe.runIf(path)(`${browser} gives Node's pixels`, () => {
    let reports: object[];
    let quiet: object;

    beforeAll(async () => {
      const { digest } = await edges(vx, io, 'cpu', 'examples/photos/coffee.png');
      quiet = { digest, target: 'cpu', threads: 1, log: [], warnings: [], violations: [] };
      reports = await visit(show);
    });

    test.for(PAGES)('with $name', (page) => {
      expect(reports[PAGES.indexOf(page)]).toEqual({ ...quiet, ...page.wanted });
    });
  });
}
