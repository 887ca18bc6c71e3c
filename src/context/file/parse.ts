// Decodes and parses the text of a graph file, and checks it against the schema.
import { type ParseError, parse, printParseErrorCode } from 'jsonc-parser';
import { check, show } from '../../base/checks.js';
import { VxError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import { encodingOf } from '../../base/text.js';
import { type GraphFile, graphFileSchema } from '../../graph/file/schema.js';
import { SourceText, sourceTexts } from './source-text.js';

const refuse = (problem: string): never => {
  throw new VxError('VX_ERROR_INVALID_GRAPH', `The graph file ${problem}.`);
};

function decode(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const text = new TextDecoder(encoding).decode(bytes);
    const position = new SourceText(text).at(text.indexOf('\uFFFD'));
    return refuse(`is not valid ${encoding.toUpperCase()} text at ${position}. Save it as UTF-8`);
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
  const [{ error, offset, length }] = errors;
  const problem = printParseErrorCode(error)
    .replace(/\B[A-Z]/g, ' $&')
    .toLowerCase();
  const found = problem === 'invalid symbol' ? ` ${show(text.slice(offset, offset + length))}` : '';
  const fix = /['‘’“”]/.test(text[offset] ?? '') ? '. Use straight double quotes' : '';
  return refuse(`is not JSON at ${new SourceText(text).at(offset)}: ${problem}${found}${fix}`);
}

export function checkDepth(value: unknown, depth: number): void {
  if (typeof value !== 'object' || value === null) return;
  if (depth > LIMITS.graphFileDepth) refuse(`nests deeper than ${LIMITS.graphFileDepth} levels`);
  for (const field of Object.values(value)) checkDepth(field, depth + 1);
}

function checkFile(value: unknown): GraphFile {
  checkDepth(value, 1);
  return check(graphFileSchema, value, 'The graph file', 'VX_ERROR_INVALID_GRAPH');
}

/** Reads and checks a graph file, given as bytes, as text or as parsed JSON. Comments and trailing commas are fine. */
export function parseGraphFile(source: unknown): GraphFile {
  if (sourceTexts.has(source as object)) return source as GraphFile;
  if (typeof source !== 'string' && !(source instanceof Uint8Array)) return checkFile(source);
  if (source.length > LIMITS.graphFileBytes) refuse(`is larger than ${LIMITS.graphFileBytes} bytes`);
  const text = typeof source === 'string' ? source.replace(/^\uFEFF/, '') : decode(source);
  const sourceText = new SourceText(text);
  try {
    const file = checkFile(parseText(text));
    sourceTexts.set(file, sourceText);
    return file;
  } catch (error) {
    throw sourceText.locate(error);
  }
}
