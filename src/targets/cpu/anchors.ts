// Adds dead stores to a long loop, to keep down register pressure. V8 keeps loads and stores in their order, but schedules
// arithmetic as late as it can, so a large stencil would load all of its pixels first and spill most of them.
// A store that nobody reads forces a partial result to be computed where it stands.
import { type Code, instruction } from './code.js';

/** About as many as x86 has registers for. */
const MOST_LOADS = 12;

const loadsIn = ({ op, args }: Code): number =>
  args.reduce((count, arg) => count + loadsIn(arg), Number(op.startsWith('v128.load')));

/** The statements of a loop, with partial results stored to `scratch` wherever many loads have piled up. */
export function withAnchors(
  loop: readonly Code[],
  isVector: (local: number) => boolean,
  scratch: Code,
): Code[] {
  const unused = new Set<number>();
  const use = ({ op, args, immediates, body = [] }: Code): void => {
    if (op === 'local.get') unused.delete(immediates[0]);
    for (const part of [...args, ...body]) use(part);
  };
  let loads = 0;
  return loop.flatMap((statement) => {
    const own = loadsIn(statement);
    const isDue = own > 0 && loads >= MOST_LOADS && unused.size > 0;
    const anchors = isDue
      ? [...unused].map((local) => instruction('v128.store', [0], scratch, instruction('local.get', [local])))
      : [];
    if (isDue) unused.clear();
    use(statement);
    const { op, immediates, args } = statement;
    if (op === 'local.set' && isVector(immediates[0]) && !args[0].op.includes('.load'))
      unused.add(immediates[0]);
    loads = isDue || op === 'v128.store' ? own : loads + own;
    return [...anchors, statement];
  });
}
