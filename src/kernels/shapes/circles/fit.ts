// Fits a circle to the edge points near a candidate, and scores it by how much of its outline they cover.
// A circle that is seen at an angle is an ellipse, so a mild one is tried too.

import type { EdgeGrid, EdgePoints, Ring } from './edge-grid.js';
import { FULL_STRENGTH, lesser, MOST_STRETCH, measure, Outline, refine } from './outline.js';

export interface Circle extends Ring {
  readonly score: number;
  /** The edge points that lie on it. */
  readonly inliers: readonly number[];
}

/** How far from a candidate's outline its points may be: a share of the radius, and some pixels. */
const BAND = { share: 0.25, pixels: 2 };
/** The sines of the angles that a normal may make with the radius: of a candidate, during a fit, and of a fitted outline. */
const SKEW = { candidate: 0.45, settling: 0.3, fitted: 0.2 };
/** An ellipse fits chance edges more easily, so it scores less, and must be large enough to show its shape. */
const ELLIPSE = { chance: 0.12, weight: 0.85, leastRadius: 12 };
/** The length of outline that any blob or corner covers, and the greatest share that this may be. */
const CHANCE = { pixels: 15, most: 0.6 };
/** The share of the edges that the least score needs, without which a fit is given up once it has a radius. */
const LEAST_SUPPORT = 0.6;
/** The share of the least score from which a fit may grow into an ellipse. */
const PROMISING = 0.4;
const GROWTH_ROUNDS = 6;
/** This many normals are enough to locate a centre. */
const MOST_NORMALS = 256;
/** A sample has about as many points along its outline as a circle of this radius has. */
const SAMPLED_RADIUS = 48;
/** The pixels by which a fit may pass the range of radii. The edges of a thin ring lie this far beside it. */
const RANGE_SLACK = 1;
/** The length of outline, in pixels, that one point covers. */
const ARC = 2;

/** How much an edge point counts, up to 1. */
const shareOf = ({ strengths }: EdgePoints, point: number): number =>
  lesser(1, strengths[point] * (1 / FULL_STRENGTH));

/** Moves the radius to where the most points lie between `least` and `most`. Gives how many those are. */
function chooseRadius(
  outline: Outline,
  edges: EdgePoints,
  near: Int32Array,
  least: number,
  most: number,
): number {
  const step = outline.tolerance;
  const counts = new Float64Array(Math.max(1, Math.ceil((most - least) / step)) + 2);
  const { distances, skews } = measure(outline, edges, near);
  const first = outline.radius - least;
  const perStep = 1 / step;
  for (let index = 0; index < near.length; index++) {
    const bin = Math.floor((first + distances[index]) * perStep) + 1;
    if (bin >= 0 && bin < counts.length)
      counts[bin] += +(Math.abs(skews[index]) < SKEW.fitted) * shareOf(edges, near[index]);
  }
  const sums = counts.slice(1).map((count, bin) => counts[bin] + count);
  const best = Math.max(...sums);
  outline.radius = least + sums.indexOf(best) * step;
  return best;
}

/** The share of an outline that edges may well cover by chance. */
export const chanceOf = (radius: number): number =>
  Math.min(CHANCE.most, CHANCE.pixels / (2 * Math.PI * radius));

/** The length of outline that must have edges for a score. */
const lengthFor = (score: number, radius: number): number =>
  2 * Math.PI * radius * (score + (1 - score) * chanceOf(radius));

/** Finds the outline's inliers, and its score: the share of it that they cover, beyond chance. A weak edge counts for less. */
function judge(outline: Outline, edges: EdgePoints, near: Int32Array): void {
  outline.inliers = [];
  const count = Math.max(8, Math.round((2 * Math.PI * outline.radius) / (ARC * outline.stride)));
  const arcs = new Array<number>(2 * count).fill(0);
  const { tolerance } = outline;
  const { cosines, sines, distances, skews, sides } = measure(outline, edges, near);
  for (let index = 0; index < near.length; index++) {
    if (Math.abs(distances[index]) > tolerance || Math.abs(skews[index]) > SKEW.fitted) continue;
    const turns = Math.atan2(sines[index], cosines[index]) / (2 * Math.PI);
    const arc = 2 * (Math.floor((turns + 1) * count) % count) + sides[index];
    outline.inliers.push(near[index]);
    arcs[arc] = Math.max(arcs[arc], shareOf(edges, near[index]));
  }
  // An arc counts only beside others whose edges go the same way, since noise and texture leave only short pieces.
  const support = (at: number): number => {
    let others = 0;
    for (const step of [-4, -2, 2, 4]) others += Number(arcs[(at + step + 2 * count) % (2 * count)] > 0);
    return arcs[at] * Math.min(1, Math.max(0, others - 1) / 2);
  };
  let covered = 0;
  for (let arc = 0; arc < count; arc++) covered += Math.max(support(2 * arc), support(2 * arc + 1));
  const chance = chanceOf(outline.radius) + (outline.isEllipse ? ELLIPSE.chance : 0);
  outline.score = ((covered / count - chance) / (1 - chance)) * (outline.isEllipse ? ELLIPSE.weight : 1);
}

export interface Search {
  readonly minRadius: number;
  readonly maxRadius: number;
  readonly threshold: number;
}

/** Tightens the outline onto its points, through bands of these multiples of the tolerance. */
function settle(
  outline: Outline,
  edges: EdgePoints,
  near: Int32Array,
  search: Search,
  bands: readonly number[],
): Outline | undefined {
  const { tolerance } = outline;
  const { distances, skews } = measure(outline, edges, near);
  const kept = near.slice();
  const reach = 2 * bands[0] * tolerance;
  let count = 0;
  for (let index = 0; index < near.length; index++) {
    kept[count] = near[index];
    count += +(Math.abs(distances[index]) < reach) & +(Math.abs(skews[index]) < SKEW.candidate);
  }
  const close = kept.subarray(0, count);
  if (!bands.every((band) => refine(outline, edges, close, SKEW.settling, band * tolerance)))
    return undefined;
  const { radius, stretch, shear } = outline;
  const isInRange =
    radius > search.minRadius - tolerance - RANGE_SLACK &&
    radius < search.maxRadius + tolerance + RANGE_SLACK;
  if (!isInRange || Math.hypot(stretch, shear) > MOST_STRETCH) return undefined;
  judge(outline, edges, close);
  return outline;
}

/** Finds the centre from the normals, which concentric edges agree on, and only then the radius. */
function fitOutline(
  outline: Outline,
  edges: EdgePoints,
  near: Int32Array,
  search: Search,
): Outline | undefined {
  const reach = bandOf(outline.radius) / 2;
  const [least, most] = [
    Math.max(search.minRadius, outline.radius - reach),
    Math.min(search.maxRadius, outline.radius + reach),
  ];
  const step = Math.ceil(near.length / MOST_NORMALS);
  const some = new Int32Array(step && Math.ceil(near.length / step));
  for (let index = 0; index < some.length; index++) some[index] = near[index * step];
  if (![SKEW.candidate, SKEW.settling, SKEW.fitted].every((skew) => refine(outline, edges, some, skew)))
    return undefined;
  const support = chooseRadius(outline, edges, near, least, most);
  if (support * outline.stride < LEAST_SUPPORT * lengthFor(search.threshold, outline.radius))
    return undefined;
  return settle(outline, edges, near, search, [3, 3, 2, 2, 1.5, 1.5]);
}

const bandOf = (radius: number): number => BAND.share * radius + BAND.pixels;

const better = (a?: Outline, b?: Outline): Outline | undefined => (!a || (b && b.score > a.score) ? b : a);

/** Lets a fit to one part of an ellipse grow along the rest, which may have been outside the candidate's band. */
function grow(seed: Outline | undefined, grid: EdgeGrid, search: Search): Outline | undefined {
  if (!seed || seed.score < PROMISING * search.threshold) return undefined;
  let last = seed;
  for (let round = 0; round < GROWTH_ROUNDS; round++) {
    const start: Outline = Object.assign(new Outline(0, 0, 0, true), last, { isEllipse: true });
    const grown = settle(
      start,
      grid.edges,
      grid.gather(last, bandOf(last.radius), SKEW.candidate, last.stride),
      search,
      [5, 4, 3, 3, 2, 1.5],
    );
    if (!grown || (last.isEllipse && grown.score < last.score + 0.005)) break;
    last = grown;
  }
  return last.isEllipse ? last : undefined;
}

/** The best circle at a candidate, if it has the least score. A large one is fitted to a sample of its points first. */
export function fitCircle(grid: EdgeGrid, candidate: Ring, search: Search): Circle | undefined {
  const { x, y, radius } = candidate;
  const stride = Math.ceil(radius / SAMPLED_RADIUS);
  const { edges } = grid;
  const near = grid.gather(candidate, bandOf(radius), SKEW.candidate, stride);
  const fitted = (isEllipse: boolean): Outline | undefined =>
    fitOutline(Object.assign(new Outline(x, y, radius, isEllipse), { stride }), edges, near, search);
  const finished = (outline?: Outline): Outline | undefined => {
    if (!outline || outline.stride === 1) return outline;
    if (outline.score < LEAST_SUPPORT * search.threshold) return undefined;
    const band = Math.hypot(outline.stretch, outline.shear) * 1.2 * outline.radius + 3 * outline.tolerance;
    return settle(
      Object.assign(outline, { stride: 1 }),
      edges,
      grid.gather(outline, band, SKEW.candidate, 1),
      search,
      [2, 1.5],
    );
  };
  const round = fitted(false);
  const mayStretch = radius >= ELLIPSE.leastRadius && (round?.score ?? 0) < ELLIPSE.weight;
  const oblique = mayStretch
    ? better(grow(round, grid, search), grow(fitted(true), grid, search))
    : undefined;
  const best = better(finished(round), finished(oblique));
  return best && best.score >= search.threshold ? best : undefined;
}
