// Repeats the body of a short loop for the next sixteen pixels, at constant offsets from the same addresses.
// V8 works out every row's address anew in each turn, which is up to a third of the instructions of such a loop.
import { VECTOR_PIXELS } from '../../shape/plane-layout.js';
import type { Code } from './code.js';
import type { Rows } from './rows.js';

/** A longer loop, or that of a window, gains too little for the time that compiling it takes. */
const MOST_STATEMENTS = 64;

/** The statements for the sixteen pixels that follow those of the loop, unless it uses its column for more than addresses. */
export function nextTurn({ loop, x, addresses, layout }: Rows): Code[] | undefined {
  if (loop.length > MOST_STATEMENTS || layout.work.size > 0) return undefined;
  let isPossible = true;
  const moved = (code: Code): Code => {
    const { op, args, immediates, body } = code;
    const [first] = immediates;
    if (body || (op === 'local.get' && (first === x.immediates[0] || addresses.has(first))))
      isPossible = false;
    if (args.length === 0) return code;
    const isAccess = args[0].op === 'local.get' && /\.(load|store)/.test(op);
    const pixelBytes = isAccess ? addresses.get(args[0].immediates[0]) : undefined;
    if (pixelBytes === undefined) return { op, immediates, args: args.map(moved) };
    return {
      op,
      immediates: immediates.with(0, first + VECTOR_PIXELS * pixelBytes),
      args: [args[0], ...args.slice(1).map(moved)],
    };
  };
  const statements = loop
    .filter(({ op, immediates }) => op !== 'local.set' || !addresses.has(immediates[0]))
    .map(moved);
  return isPossible ? statements : undefined;
}
