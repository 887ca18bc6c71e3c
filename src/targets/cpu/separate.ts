// Gives the outputs of a long pass that have nothing in common a pass each. Short passes keep their addresses in
// registers and compute several rows at once, and those that are alike share one function.
import { type FusedStage, type Pass, type RowBuffer, rootsOf, tapsOf } from '../../compiler/fuse.js';
import { isPixel, termsOf } from '../../compiler/term.js';

const LEAST_TERMS = 100;

interface Group extends Pick<Pass, 'stores' | 'feeds'> {
  /** The inputs and buffers that it reads. */
  readonly reads: readonly string[];
}

function separate(pass: Pass, buffers: readonly RowBuffer[]): Pass[] {
  const outputs = [
    ...pass.feeds.map((index) => ({ stores: [], feeds: [index] })),
    ...pass.stores.map((store) => ({ stores: [store], feeds: [] })),
  ];
  if (outputs.length === 1 || termsOf(rootsOf(pass, buffers)).size < LEAST_TERMS) return [pass];
  let groups: Group[] = [];
  for (const output of outputs) {
    const terms = [...termsOf(rootsOf(output, buffers))].filter(({ varies }) => varies);
    const reads = new Set(
      terms.flatMap((at) => (isPixel(at) || at.op === 'gather' ? at.op + at.source : [])),
    );
    const linked = groups.filter((group) => group.reads.some((read) => reads.has(read)));
    const members = [...linked, { ...output, reads: [...reads] }];
    groups = groups.filter((group) => !linked.includes(group));
    groups.push({
      stores: members.flatMap(({ stores }) => stores),
      feeds: members.flatMap(({ feeds }) => feeds),
      reads: members.flatMap((member) => member.reads),
    });
  }
  return groups.map(({ stores, feeds }) => ({
    stores,
    feeds,
    taps: tapsOf(rootsOf({ stores, feeds }, buffers)),
    lead: pass.lead,
  }));
}

export const separateOutputs = (stage: FusedStage): FusedStage => ({
  ...stage,
  passes: stage.passes.flatMap((pass) => separate(pass, stage.buffers)),
});
