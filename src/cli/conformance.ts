// `vxgraph conformance`: runs the suite, with a progress line, and prints its report.
import { pathToFileURL } from 'node:url';
import {
  type ConformanceOptions,
  formatReport,
  type Progress,
  runConformance,
} from '../../conformance/index.js';
import { type Cases, isCases } from '../../conformance/runner/cases.js';
import { locate, VxError } from '../base/error.js';

export interface ConformanceFlags extends Pick<ConformanceOptions, 'target' | 'filter' | 'full' | 'threads'> {
  readonly cases?: string;
  readonly json?: boolean;
}

async function importCases(path: string): Promise<Cases[]> {
  const module: object = await import(pathToFileURL(path).href).catch((error: unknown) => {
    throw locate(path, error, 'VX_ERROR_INVALID_MODULE');
  });
  const cases = Object.values(module).flat().filter(isCases);
  if (cases.length > 0) return cases;
  throw new VxError('VX_ERROR_INVALID_MODULE', `${path} exports nothing that kernelCases() made.`);
}

/** A terminal gets one line that changes, and a log gets a line for each tenth. */
function showProgress({ done, total, target, name }: Progress): void {
  const { stderr } = process;
  const line = `${done} of ${total}: ${name} on the ${target}`;
  const tenth = (count: number): number => Math.floor((10 * count) / total);
  if (stderr.isTTY) stderr.write(`\r\x1b[K${done < total ? line.slice(0, stderr.columns - 1) : ''}`);
  else if (tenth(done) > tenth(done - 1)) stderr.write(`${line}\n`);
}

/** Runs the suite and prints its report. Says whether it passed. */
export async function conformance({ cases, json, ...options }: ConformanceFlags): Promise<boolean> {
  const report = await runConformance({
    ...options,
    cases: cases === undefined ? undefined : await importCases(cases),
    onProgress: showProgress,
  });
  console.log(json ? JSON.stringify(report, undefined, 2) : formatReport(report));
  return report.passed;
}
