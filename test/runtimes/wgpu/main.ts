// Runs in Deno, on a device with WebGPU's default limits, and prints its findings as JSON.
import { runConformance } from '../../../conformance/index.js';
import { difference } from '../../../conformance/runner/compare.js';
import { fromObject, isData, toObject } from '../../../conformance/runner/samples.js';
import * as vx from '../../../src/index.js';
import { LONG_LOOPS } from './long-loops.js';

const adapter = await navigator.gpu.requestAdapter();
if (!adapter) throw new Error('wgpu found no adapter (Debian: apt install mesa-vulkan-drivers).');
const device = await adapter.requestDevice();

async function resultsOn(options, name, parameters) {
  using context = await vx.createContext({ ...options, threads: 1 });
  const given = Object.entries(parameters(context)).map(([key, value]) => [
    key,
    isData(value) && !('release' in value) ? toObject(context, value) : value,
  ]);
  const outputs = await context.run(vx[name], Object.fromEntries(given));
  const read = async ([key, object]) => [key, object && (await fromObject(object))];
  return Object.fromEntries(await Promise.all(Object.entries(outputs).map(read)));
}

/** For each use, its kernel and how the GPU's results differ from the CPU's. */
async function compareLongLoops() {
  const findings = [];
  for (const [name, parameters, tolerance = 0, isRight = () => true] of LONG_LOOPS) {
    const compare = async () => {
      const [found, wanted] = [
        await resultsOn({ target: 'gpu', device }, name, parameters),
        await resultsOn({ target: 'cpu' }, name, parameters),
      ];
      return difference(found, wanted, tolerance) ?? (isRight(found) ? undefined : 'Both are wrong.');
    };
    findings.push({ name, difference: await compare().catch(String) });
  }
  return findings;
}

const findings =
  process.argv[2] === 'loops'
    ? await compareLongLoops()
    : await runConformance({ target: 'gpu', threads: 1, device });
console.log(JSON.stringify(findings));
