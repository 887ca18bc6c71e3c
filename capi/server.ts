import { VxError } from '../src/index.js';
import { STATUSES } from './constants.js';
import type { CFunction } from './declare.js';
import { FUNCTIONS } from './functions/index.js';
import { Failure, findThing, handleOf, Local, type Thing } from './handles.js';
import { type Dispatch, Link, RETRY, type Result } from './link.js';
import { links } from './session.js';

// The program that bridge.c starts. It has that library's two sockets as its files 3 and 4.

function succeed({ returns }: CFunction, value: unknown): Result {
  if (value === RETRY) return value;
  return returns === 'object' ? handleOf(value as Thing) : returns === 'number' ? (value as number) : 0;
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
      ...called.takes.map(({ decode }, place) => decode(message[place + 1], link)),
    );
    if (!(value instanceof Promise)) return succeed(called, value);
    return value.then((result) => succeed(called, result), failed);
  } catch (error) {
    return failed(error);
  } finally {
    Link.handling = outer;
  }
};

links.background = new Link(4, dispatch);
await new Link(3, dispatch).serve();
