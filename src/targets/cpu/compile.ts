// Finds or generates the WebAssembly of a fused stage, and works out the arguments that it is called with.
import { RecentlyUsed } from '../../base/cache.js';
import type { SlotPlane } from '../../shape/plane-layout.js';
import { type EncodedFunction, encodeFunction, link, toText } from './assemble.js';
import { type Call, generatePass, generateStrip } from './generate.js';
import type { Layout } from './layout.js';
import { Arguments, kindOfEdge, type PassView, viewOfPass, type Word } from './view.js';

/** A module with its arguments. Only the addresses among them are left for a binding to fill in. */
export interface Callable<Address> {
  readonly module: WebAssembly.Module;
  readonly words: readonly (number | Address)[];
  /** The bytes from the first word to the one whose address the module is given. */
  readonly entry: number;
}

interface CachedModule {
  readonly module: WebAssembly.Module;
  readonly args?: Arguments;
}

/** Machine code is several times the size of its WebAssembly, and an engine keeps two tiers of it. */
const BYTES_PER_BINARY_BYTE = 10;
const LEAST_MODULE_BYTES = 16_384;

/** The modules of every context. */
const modules = new RecentlyUsed<string, CachedModule>(64 * 2 ** 20);

export function cachedModule(
  key: string,
  make: () => { binary: Uint8Array<ArrayBuffer>; args?: Arguments },
): CachedModule {
  const known = modules.get(key);
  if (known) return known;
  const { binary, args } = make();
  const bytes = LEAST_MODULE_BYTES + key.length + BYTES_PER_BINARY_BYTE * binary.length;
  return modules.set(key, { module: new WebAssembly.Module(binary), args }, bytes);
}

interface PassCode {
  /** No two have the same, and it is a shorter key than that of its view. */
  readonly id: number;
  readonly encoded: EncodedFunction;
  readonly args: Arguments;
}

let nextPassId = 0;

/** The code of passes. A long chain has few kinds of them. */
const passes = new RecentlyUsed<string, PassCode>(16 * 2 ** 20);

function codeOfPass(view: PassView): PassCode {
  const known = passes.get(view.key);
  if (known) return known;
  const args = new Arguments();
  const encoded = encodeFunction(generatePass(view, args));
  return passes.set(view.key, { id: nextPassId++, encoded, args }, LEAST_MODULE_BYTES + encoded.bytes.length);
}

/** The ids of the code of a stage's passes, those passes that need a function of their own, and how the strip calls each. */
function passesOf(layout: Layout): {
  codes: number[];
  distinct: PassView[];
  blocks: Word[][];
  calls: Call[];
} {
  const views = layout.stage.passes.map((pass) => viewOfPass(layout, pass));
  const distinct: PassView[] = [];
  const codes = views.map(codeOfPass);
  const blocks = views.map((view, at) => codes[at].args.getters.map((getter) => getter(view)));
  let before = 4 * blocks.reduce((count, { length }) => count + length, 0);
  const calls = views.map((view, at) => {
    const known = distinct.findIndex(({ key }) => key === view.key);
    const call = { index: known < 0 ? distinct.push(view) - 1 : known, before };
    before -= 4 * blocks[at].length;
    return call;
  });
  return { codes: codes.map(({ id }) => id), distinct, blocks, calls };
}

/** `words` with the contents of their tables after them. See `Arguments.table`. */
function withTables(words: readonly Word[]): (number | SlotPlane)[] {
  const all = [...words];
  words.forEach((word, index) => {
    if (typeof word === 'number' || !(word instanceof Int32Array)) return;
    all[index] = 4 * (all.length - index);
    for (const value of word) all.push(value);
  });
  return all as (number | SlotPlane)[];
}

/** By the `buffers` of a stage, which all sizes of it share. */
const stripKeys = new WeakMap<object, string>();

/** All that the code of a strip depends on, beside that of the passes. */
function keyOfStrip({ stage, rings, columns }: Layout): string {
  const key =
    stripKeys.get(stage.buffers) ??
    JSON.stringify([
      rings.map(({ edge, pixelBytes }) => [kindOfEdge(edge), pixelBytes]),
      [...columns.keys()].map(({ id }) => id),
      stage.inputs.map(({ plane }) => [plane.type, plane.channels]),
    ]);
  stripKeys.set(stage.buffers, key);
  return key;
}

export function compileLayout(layout: Layout): Callable<SlotPlane> {
  const { strips, stripsAlone } = layout;
  const { codes, distinct, blocks, calls } = passesOf(layout);
  const key = `${codes} ${keyOfStrip(layout)}`;
  const { module, args } = cachedModule(key, () => {
    const made = new Arguments();
    const strip = encodeFunction(generateStrip(layout, calls, made));
    return { binary: link([...distinct.map((view) => codeOfPass(view).encoded), strip]), args: made };
  });
  const words = ([] as Word[]).concat(
    ...blocks,
    args?.getters.map((getter) => getter(layout)) ?? [],
    strips,
    stripsAlone,
  );
  return { module, words: withTables(words), entry: calls[0].before };
}

/** The same module in the text format. */
export function printLayout(layout: Layout): string {
  const { distinct, calls } = passesOf(layout);
  return toText([
    ...distinct.map((view) => generatePass(view, new Arguments())),
    generateStrip(layout, calls, new Arguments()),
  ]);
}
