// The program that bridge.c starts. Its files 3 and 4 are that library's two sockets. Files 5 and 6 are the memory
// shared beside them, whose sizes are its arguments.
import { VxError } from '../src/index.js';
import { STATUSES } from './constants.js';
import type { CFunction } from './declare.js';
import { inheritCode } from './format-codes.js';
import { FUNCTIONS } from './functions/index.js';
import { Failure, findThing, handleOf, Local, type Thing } from './handles.js';
import { type Dispatch, Link, RETRY, type Result } from './link.js';
import { links } from './session.js';
import { SharedMemory } from './shared-memory.js';

function succeed({ returns, takes }: CFunction, message: Float64Array, value: unknown): Result {
  if (value === RETRY) return value;
  if (returns !== 'object') return returns === 'number' ? (value as number) : 0;
  if (value && 'readBytes' in (value as Thing))
    inheritCode(
      value as Thing,
      takes.map((_, index) => findThing(message[index + 1]) ?? message[index + 1]),
    );
  return handleOf(value as Thing);
}

/** A status is all that the program gets back, so the message goes to the log of the first argument's context. */
function fail(link: Link, name: string, { returns }: CFunction, first: number, error: unknown): Result {
  const { status, message } =
    error instanceof VxError ? error : new VxError('VX_FAILURE', String((error as Error)?.stack));
  const source = findThing(first);
  const outer = Link.handling;
  Link.handling = link;
  if (source?.context)
    source.context.log(`${name}: ${message}`, status, source instanceof Local ? undefined : source);
  else if (process.env.VXGRAPH_LOG || name === 'vxCreateContext')
    process.stderr.write(`vxgraph: ${status}: ${name}: ${message}\n`);
  Link.handling = outer;
  if (returns === 'status') return STATUSES.numberOf(status);
  return returns === 'object' && source ? handleOf(Failure.of(status)) : 0;
}

const dispatch: Dispatch = (link, message, mayWait) => {
  const [name, called] = FUNCTIONS[message[0]];
  const failed = (error: unknown): Result => fail(link, name, called, message[1], error);
  const outer = Link.handling;
  Link.handling = link;
  try {
    if (!mayWait && called.body.constructor.name === 'AsyncFunction')
      throw new VxError('VX_ERROR_NOT_SUPPORTED', 'It may have to wait, which this callback cannot.');
    const value = called.body(
      link,
      ...called.takes.map(({ decode }, index) => decode(message[index + 1], link)),
    );
    if (!(value instanceof Promise)) return succeed(called, message, value);
    return value.then((result) => succeed(called, message, result), failed);
  } catch (error) {
    return failed(error);
  } finally {
    Link.handling = outer;
  }
};

const linkOf = (index: number): Link =>
  new Link(3 + index, new SharedMemory(5 + index, Number(process.argv[2 + index])), dispatch);

links.background = linkOf(1);
await linkOf(0).serve();
