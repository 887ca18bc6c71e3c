import { type ParseError, parse, printParseErrorCode } from 'jsonc-parser';
import { check } from '../../context/checks.js';
import { VxError } from '../../context/error.js';
import { LIMITS } from '../../context/limits.js';
import { encodingOf } from '../../context/text.js';
import { type GraphFile, graphFileSchema } from './schema.js';

const refuse = (problem: string): never => {
  throw new VxError('VX_ERROR_INVALID_GRAPH', `The graph file ${problem}.`);
};

function decode(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return refuse(`is not valid ${encoding.toUpperCase()} text. Save it as UTF-8`);
  }
}

function parseText(text: string): unknown {
  const errors: ParseError[] = [];
  let value: unknown;
  try {
    value = parse(text, errors, { allowTrailingComma: true });
  } catch {
    refuse(`nests deeper than ${LIMITS.graphFileDepth} levels`);
  }
  if (errors.length === 0) return value;
  const lines = text.slice(0, errors[0].offset).split(/\r\n?|\n/);
  const problem = printParseErrorCode(errors[0].error)
    .replace(/\B[A-Z]/g, ' $&')
    .toLowerCase();
  return refuse(
    `is not JSON at line ${lines.length}, column ${lines[lines.length - 1].length + 1}: ${problem}`,
  );
}

export function checkDepth(value: unknown, depth: number): void {
  if (typeof value !== 'object' || value === null) return;
  if (depth > LIMITS.graphFileDepth) refuse(`nests deeper than ${LIMITS.graphFileDepth} levels`);
  for (const field of Object.values(value)) checkDepth(field, depth + 1);
}

/** Reads and checks a graph file, given as bytes, as text or as parsed JSON. Comments and trailing commas are fine. */
export function parseGraphFile(source: unknown): GraphFile {
  const isText = typeof source === 'string' || source instanceof Uint8Array;
  if (isText && source.length > LIMITS.graphFileBytes)
    refuse(`is larger than ${LIMITS.graphFileBytes} bytes`);
  const value = isText
    ? parseText(typeof source === 'string' ? source.replace(/^\uFEFF/, '') : decode(source))
    : source;
  checkDepth(value, 1);
  return check(graphFileSchema, value, 'The graph file', 'VX_ERROR_INVALID_GRAPH');
}
