// Finds probable mistakes in pixel functions that are valid and so must still run.
// Expressions record what becomes of their conditions here, and carry a mark if they are a rounded quotient.

/** What has become of the conditions of the pixel function that is running. */
interface Conditions {
  readonly unused: Set<object>;
  hasSelected: boolean;
}

let current: Conditions | undefined;

export const conditions = {
  made: (condition: object): void => void current?.unused.add(condition),
  used: (condition: object): void => void current?.unused.delete(condition),
  selected(): void {
    if (current) current.hasSelected = true;
  },
};

/** A comparison, such as `.gt(a.at(1, 0))`, and then one of JavaScript's `?`, `&&` and `||`. */
const JAVASCRIPT_TEST = /\.(?:[lg][te]|eq|ne)\((?:[^()]|\([^()]*\))*\)\s*(?:\?(?![.?])|&&|\|\|)/;

export const CONDITION_IN_JAVASCRIPT =
  "makes a condition and never uses it. JavaScript's ?:, if, && and || take any condition as true: write a.gt(b).select(yes, no), and join conditions with and() and or().";

export const QUOTIENT_AS_FLOAT =
  'stores a quotient of integers as F32, so its fraction is lost: 255.0 is an integer in JavaScript. Write a.toFloat().div(b), or a.div(b).floor() if that is meant.';

/**
 * Calls a pixel function, and says whether it seems to have tested a condition with JavaScript's own operators.
 * That leaves no trace but an unused condition, which an option may leave too. So a function that selects, or whose
 * text shows that it would with other options, is suspected only if its text also shows such a test.
 */
export function watchConditions<Result>(
  call: () => Result,
  text: () => string,
): { result: Result; isMistaken: boolean } {
  const outer = current;
  const own: Conditions = { unused: new Set(), hasSelected: false };
  current = own;
  try {
    const result = call();
    if (own.unused.size === 0) return { result, isMistaken: false };
    const source = text();
    const selects = own.hasSelected || source.includes('.select(');
    return { result, isMistaken: !selects || JAVASCRIPT_TEST.test(source) };
  } finally {
    current = outer;
  }
}
