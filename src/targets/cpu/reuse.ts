// Lets a pass read a value from the row buffer that an earlier pass has put it in, where it would compute it again.
import { type FusedStage, type RowBuffer, rootsOf, tapsOf } from '../../compiler/fuse.js';
import { leaf, type Term, termsOf, withArgs } from '../../compiler/term.js';

/** A smaller value is as quick to compute as to load. */
const LEAST_TERMS = 6;

const isWorthReading = ({ value, range }: RowBuffer): boolean =>
  value.varies &&
  range.least === value.least &&
  range.most === value.most &&
  termsOf([value]).size >= LEAST_TERMS;

export function reuseBuffers(stage: FusedStage): FusedStage {
  if (stage.buffers.length === 0) return stage;
  const buffers = [...stage.buffers];
  const held = new Map<Term, { readonly source: number; readonly lead: number }>();
  const passes = stage.passes.map((pass) => {
    const done = new Map<Term, Term>();
    const reused = (at: Term): Term => {
      const { source, lead } = held.get(at) ?? { source: 0, lead: -1 };
      if (lead >= pass.lead)
        return leaf({ op: 'tap', source, channel: 0, dx: 0, dy: 0, stepX: 1, stepY: 1 }, at.type, at);
      // The arguments of these are not computed once for every column.
      if (at.op === 'interleave' || at.op === 'window') return at;
      const args = at.args.map(visit);
      return args.every((arg, index) => arg === at.args[index]) ? at : withArgs(at, args);
    };
    const visit = (at: Term): Term => done.get(at) ?? (done.set(at, reused(at)).get(at) as Term);
    const { feeds, lead } = pass;
    const stores = pass.stores.map((store) => ({ ...store, values: store.values.map(visit) }));
    for (const index of feeds) buffers[index] = { ...buffers[index], value: visit(buffers[index].value) };
    for (const source of feeds)
      if (isWorthReading(stage.buffers[source])) held.set(stage.buffers[source].value, { source, lead });
    return { stores, feeds, lead, taps: tapsOf(rootsOf({ stores, feeds }, buffers)) };
  });
  return { ...stage, buffers, passes };
}
