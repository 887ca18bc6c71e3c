// While Dawn waits, its Node binding polls through `setImmediate`, and so takes a core from the software adapter.
// This spaces the polls of a long wait. Programs that the tests start keep Dawn as users have it.
const { setImmediate, setTimeout } = globalThis;
const QUICK_POLLS = 30;
let polls = 0;

/** Dawn's is the only callback that is a native function with a prototype. */
const isPoll = (callback) => Object.hasOwn(callback, 'prototype') && `${callback}`.includes('[native code]');

function poll(callback) {
  const before = polls;
  callback();
  const isOver = polls === before;
  if (isOver) polls = 0;
}

globalThis.setImmediate = (callback, ...values) => {
  if (!isPoll(callback)) return setImmediate(callback, ...values);
  return polls++ < QUICK_POLLS ? setImmediate(poll, callback) : setTimeout(poll, 1, callback);
};
