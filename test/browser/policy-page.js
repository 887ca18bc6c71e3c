// Runs a graph under the page's policy, posts what happened, and goes to the page that the server names next.
import { edges } from './scenario.js';

const report = { log: [], warnings: [], violations: [] };
Object.defineProperty(navigator, 'hardwareConcurrency', { value: 2 });
console.warn = (message) => report.warnings.push(message);
addEventListener('securitypolicyviolation', ({ effectiveDirective }) =>
  report.violations.push(effectiveDirective),
);

try {
  const { threads, listens, isBundled, tightens } = JSON.parse(document.body.dataset.options);
  const { vx, io } = isBundled
    ? await import('/bundle.js')
    : {
        vx: await import('/dist/index.js'),
        io: await import('/dist/io.js'),
        plot: await import('/dist/plot.js'),
      };
  const createContext = async (options) => {
    const context = await vx.createContext({ ...options, threads });
    if (listens) context.on('log', ({ message }) => report.log.push(message));
    if (tightens) {
      const policy = { httpEquiv: 'Content-Security-Policy', content: "worker-src 'none'" };
      document.head.append(Object.assign(document.createElement('meta'), policy));
    }
    return context;
  };
  Object.assign(report, await edges({ ...vx, createContext }, io, 'cpu', '/examples/photos/coffee.png'));
} catch (error) {
  report.error = String(error);
}
report.violations = [...new Set(report.violations)];
const next = await (await fetch(location.href, { method: 'POST', body: JSON.stringify(report) })).text();
if (next) location.href = next;
