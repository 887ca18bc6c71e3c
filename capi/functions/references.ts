// The functions for any reference, and for object arrays and delays.

import type { Context, Delay, Graph, Reference } from '../../src/index.js';
import { attribute, enumerated, querying, U32, WORD } from '../attributes.js';
import { Enumeration, HINTS, KINDS, STATUSES } from '../constants.js';
import {
  action,
  type CFunction,
  type CFunctions,
  data,
  handle,
  int,
  maker,
  named,
  numeric,
  object,
  orNull,
  refuse,
  text,
  uint,
  word,
} from '../declare.js';
import { DESCRIPTIONS } from '../descriptions.js';
import { Extras, Failure, findThing, Local, type Thing, thingOf } from '../handles.js';

const MOST_NAME_BYTES = 63;

/** The copy of each name that the program has been given a pointer to. */
const nameCopies = new Extras<Thing, { name?: string; address: number }>(() => ({ address: 0 }));

const releasing = (kind?: string): CFunction =>
  action([word], (link, pointer) => {
    const [given] = pointer ? link.readWords(pointer, 1) : [0];
    const thing = thingOf(given, kind);
    link.writeWords(pointer, [0]);
    thing.release();
  });

const RELEASED = {
  Reference: undefined,
  LUT: 'lut',
  UserDataObject: 'userData',
  ...Object.fromEntries(
    'context graph node kernel parameter import image scalar array threshold convolution tensor matrix pyramid distribution remap objectArray delay'
      .split(' ')
      .map((kind) => [kind[0].toUpperCase() + kind.slice(1), kind]),
  ),
};

const DIRECTIVES = new Enumeration(
  'directive',
  [
    [0x3000, 'silence'],
    [0x3001, 'log'],
    [0x3002, 'performance'],
    [0x3003, 'performance'],
  ],
  'VX_ERROR_NOT_SUPPORTED',
);

export const referenceFunctions: CFunctions = {
  ...Object.fromEntries(
    Object.entries(RELEASED).map(([name, kind]) => [`vxRelease${name}`, releasing(kind)]),
  ),
  vxRetainReference: action([handle()], (_, thing) => thing.retain()),
  vxGetContext: maker([word], (_, given) => findThing(given)?.context),
  vxGetStatus: numeric([word], (_, given) => {
    const thing = findThing(given);
    return STATUSES.numberOf(
      thing instanceof Failure
        ? thing.status
        : thing
          ? 'VX_SUCCESS'
          : given
            ? 'VX_FAILURE'
            : 'VX_ERROR_NO_RESOURCES',
    );
  }),
  vxQueryReference: querying<Thing>('any', {
    0: attribute(U32, ({ referenceCount }: Thing) => referenceCount),
    1: attribute(enumerated(KINDS), ({ kind }: Thing) => kind),
    2: attribute(WORD, (thing: Thing, link) => {
      const copy = nameCopies.of(thing);
      if (copy.name === thing.name) return copy.address;
      if (copy.address) link.free(copy.address);
      return Object.assign(copy, { name: thing.name, address: link.allocateText(thing.name) }).address;
    }),
  }),
  vxSetReferenceName: action([handle(), orNull(text)], (_, thing, name = '') =>
    Object.assign(thing, { name: name.slice(0, MOST_NAME_BYTES) }),
  ),
  vxHint: action([handle(), named(HINTS), word, word], (_, thing, hint) => {
    if (thing.kind !== 'context' && thing.kind !== 'graph')
      refuse('Hints are for contexts and graphs.', 'VX_ERROR_NOT_SUPPORTED');
    (thing as Context | Graph).hint = hint;
  }),
  vxDirective: action([handle(), named(DIRECTIVES)], (_, thing, directive) => {
    // Runs are always timed.
    if (directive !== 'performance') thing.isLogging = directive === 'log';
    else if (thing.kind !== 'context') refuse('That directive is for contexts.', 'VX_ERROR_NOT_SUPPORTED');
  }),
  vxgraphLog: action([handle(), named(STATUSES), text], (_, thing, status, message) => {
    if (status === 'VX_SUCCESS' || !thing.isLogging) return;
    if (thing.kind === 'node') (thing as Reference & { log: Context['log'] }).log(message, status);
    else thing.context?.log(message, status, thing instanceof Local ? undefined : thing);
  }),

  vxCreateObjectArray: maker([object('context'), data, word], (_, context, exemplar, count) =>
    context.createObjectArray(exemplar, count),
  ),
  vxCreateVirtualObjectArray: maker([object('graph'), data, word], (_, graph, exemplar, count) =>
    graph.createVirtualObjectArray(exemplar, count).retain(),
  ),
  vxGetObjectArrayItem: maker([object('objectArray'), uint], (_, array, index) => array.item(index).retain()),
  vxQueryObjectArray: querying('objectArray', DESCRIPTIONS.objectArray),

  vxCreateDelay: maker([object('context'), data, word], (_, context, exemplar, slots) =>
    context.createDelay(exemplar, slots),
  ),
  vxGetReferenceFromDelay: maker([object('delay'), int], (_, delay, index) => delay.slot(index)),
  vxAgeDelay: action([object('delay')], (_, delay) => delay.age()),
  vxRegisterAutoAging: action([object('graph'), object('delay')], (_, graph, delay) => graph.autoAge(delay)),
  vxQueryDelay: querying<Delay>('delay', {
    0: attribute(enumerated(KINDS), (delay: Delay) => delay.slot(0).kind),
    1: attribute(WORD, ({ slots }: Delay) => slots),
  }),
};
