type Equal<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
export declare function isExactly<Wanted>(): <Found>(
  found: Found,
  ...mismatch: Equal<Found, Wanted> extends true ? [] : [never]
) => void;
