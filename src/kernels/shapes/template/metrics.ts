// The metrics of matchTemplate and templateDistance, each made of a term, a levelling and a norm.
/** What is summed over a window, of its value s and the template's t: s xor t, |s − t|, (s − t)², st or (st)². */
export const TERMS = ['xor', 'absolute', 'squared', 'product', 'squaredProduct'] as const;
/** What is done first: nothing; s is shifted to the template's mean; t is scaled to the window's; s is shifted to a mean of 0. */
export const LEVELLINGS = ['none', 'shift', 'gain', 'centre'] as const;
/** What the sum is divided by: 1; the area; the lengths of s and t; those about their means; the root of the sum of (st)², rounding up. */
export const NORMS = ['none', 'area', 'lengths', 'deviations', 'products'] as const;

export type Term = (typeof TERMS)[number];

export interface Metric {
  readonly term: Term;
  readonly levelling: (typeof LEVELLINGS)[number];
  readonly norm: (typeof NORMS)[number];
  readonly scale: number;
}

const metric = (term: Term, rest: Partial<Metric> = {}): Metric => ({
  term,
  levelling: 'none',
  norm: 'none',
  scale: 1,
  ...rest,
});

export const PRODUCTS = metric('product');

/** OpenVX's. */
export const METHODS = {
  l2: metric('squared', { norm: 'area' }),
  l1: metric('absolute', { norm: 'area' }),
  hamming: metric('xor', { norm: 'area' }),
  ccorr: metric('product', { norm: 'area' }),
  l2Norm: metric('squared', { norm: 'products' }),
  ccorrNorm: metric('product', { norm: 'lengths', scale: 2 ** 15 }),
};

/** ArrayFire's. */
export const DISTANCES = {
  sad: metric('absolute'),
  zsad: metric('absolute', { levelling: 'shift' }),
  lsad: metric('absolute', { levelling: 'gain' }),
  ssd: metric('squared'),
  zssd: metric('squared', { levelling: 'shift' }),
  lssd: metric('squared', { levelling: 'gain' }),
  ncc: metric('product', { norm: 'lengths' }),
  zncc: metric('product', { levelling: 'centre', norm: 'deviations' }),
};

/** Up to this area of a template, sums of products of bytes fit 32 bits. */
export const MOST_EXACT_AREA = 65_535;

/** A window whose squares about its mean are no more than this share of its squares is flat, but for rounding. */
export const FLAT = 1e-12;
