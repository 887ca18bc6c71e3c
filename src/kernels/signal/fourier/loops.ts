// The steps of a transform as loops for the CPU.
import { range } from '../../../base/checks.js';
import { atOnce } from '../../../base/slices.js';
import type { Value } from '../../../compiler/loops/value.js';
import { product } from '../../../data/tensor.js';
import { Complex } from '../complex.js';
import { forEachRun } from '../shapes.js';
import { isSmooth, paddedLength, primeFactors, splitLength } from './factors.js';
import { type Modulation, type Pass, type Radices, sizeOf } from './plan.js';
import { chirp, chirpSpectrum } from './tables.js';
import { digitsReversed, groupBytes, longTableOf, type Port, portOf, type Site, Tile } from './tile.js';

/** The longest lines whose workspace stays in the second-level cache. */
const MOST_RADIX = 8192;
/** How many complex numbers stay in that cache. */
const NEAR_POINTS = 2 ** 15;

/** One pass where there are lines enough to fill the lanes. Otherwise two or more, which make many lines of one. */
export const cpuRadices: Radices = (length, lines) => {
  const isOnePass = lines >= 4 || length < 64;
  if (isSmooth(length)) return splitLength(length, isOnePass ? MOST_RADIX : Math.min(MOST_RADIX, length / 4));
  return isOnePass && length <= MOST_RADIX ? [length] : undefined;
};

/** The radices of the butterflies that make up a pass. */
function stagesOf(radix: number, most = 8): number[] {
  const odd = primeFactors(radix).filter((prime) => prime > 2);
  const stages = [...odd, ...splitLength(radix / product(odd), most)].filter((stage) => stage > 1);
  return stages.length > 0 ? stages : [1];
}

/** Near the cache, butterflies read and write memory themselves, and only small ones leave registers for that. */
export const stagesOfPass = (pass: Pass): number[] =>
  stagesOf(pass.radix, sizeOf(pass) <= NEAR_POINTS ? 4 : 8);

/** For Bluestein's algorithm: the length of its convolution, the stages of that, and the filter's spectrum in the order that they leave. */
export function bluesteinOf(radix: number): { padded: number; stages: number[]; spectrum: Float64Array } {
  const padded = paddedLength(radix);
  const stages = stagesOf(padded);
  const inOrder = atOnce(chirpSpectrum(radix, padded, -1));
  const spectrum = inOrder.map((_, at) => inOrder[2 * digitsReversed(at >> 1, stages) + (at % 2)] / padded);
  return { padded, stages, spectrum };
}

/** The work of `pass`, if each line is transformed in `slots`. */
export const workOf = (pass: Pass, slots: number): number =>
  (sizeOf(pass) / pass.radix) * 2 * slots * Math.log2(2 * slots);

/** Shares the lines of `pass` among threads, a tile at a time. */
function forEachTile(site: Site, pass: Pass, stages: number[], body: (tile: Tile, port: Port) => void): void {
  const { lanes } = site.precision;
  const across = (pass.inner * pass.length) / pass.radix;
  const size = product(stages);
  // Lines that lie side by side are taken whole cache lines at a time.
  const groups = range(
    [4, 2].find((count) => across % (count * lanes) === 0 && across > 128 && sizeOf(pass) > NEAR_POINTS) ?? 1,
  );
  const lines = groups.length * lanes;
  const work = workOf(pass, size);
  const options = { work, workspace: groups.length * groupBytes(size), multiple: lines };
  site.plan.split(across * pass.outer, options, (f, start, end) =>
    f.for(start, end, lines, (first) =>
      body(new Tile(f, site, stages, groups), portOf(f, site, pass, first, lines)),
    ),
  );
}

export function addPass(site: Site, pass: Pass): void {
  // Far from the cache, plain copies keep more loads under way.
  const isNear = sizeOf(pass) <= NEAR_POINTS;
  const stages = stagesOfPass(pass);
  forEachTile(site, pass, stages, (tile, port) => {
    if (!isNear) tile.each(0, pass.radix, (group, slot, k) => tile.write(group, slot, port.read(group, k)));
    for (const index of stages.keys()) tile.stage(index, isNear ? { port } : {});
    if (!isNear) tile.copyOut(port);
  });
}

/** Bluestein's algorithm, wholly in the workspace. The spectra are multiplied in the order that they are left in. */
export function addChirpPass(site: Site, pass: Pass): void {
  const { radix } = pass;
  const { padded, stages, spectrum } = bluesteinOf(radix);
  forEachTile(site, pass, stages, (tile, port) => {
    const [chirpAt, spectrumAt] = [atOnce(chirp(radix, -1)), spectrum].map((values) => tile.table(values));
    const zero = tile.f.of(site.precision.vector, 0);
    tile.each(0, radix, (group, slot, k) => tile.write(group, slot, port.read(group, k).mul(chirpAt(k))));
    tile.each(radix, padded, (group, slot) => tile.write(group, slot, new Complex(zero, zero)));
    for (const index of stages.keys()) tile.stage(index, {});
    tile.each(0, padded, (group, slot, k) =>
      tile.write(group, slot, tile.read(group, slot).mul(spectrumAt(k))),
    );
    for (const index of [...stages.keys()].reverse()) tile.stage(index, { isBackwards: true });
    tile.each(0, radix, (group, slot, k) => port.write(group, k, tile.read(group, slot).mul(chirpAt(k))));
  });
}

export function addModulation(site: Site, step: Modulation): void {
  const { scalar, bytes } = site.precision;
  const { inner, length, resized, outer } = step;
  const size = 2 * bytes;
  const table = longTableOf(site, Math.min(length, resized), step.factors);
  site.plan.split(outer * resized, { work: 8 * sizeOf(step) }, (f, start, end) =>
    forEachRun(f, start, end, resized, (line, first, limit) => {
      const source = f.plane(site.from).address.add(line.mul(f.argument(inner * length * size)));
      const target = f.plane(site.to).address.add(line.mul(f.argument(inner * resized * size)));
      const [kept, run] = [f.argument(length).clamp(first, limit), f.argument(inner * size)];
      const load = (address: Value): Complex =>
        new Complex(f.load(scalar, address), f.load(scalar, address, bytes));
      const modulate = (at: Value, factor: Complex): void => {
        const { re, im } = load(source.add(at)).mul(factor);
        f.store(scalar, target.add(at), re);
        f.store(scalar, target.add(at), im, bytes);
      };
      f.for(first, kept, (k) => {
        const factor = load(f.plane(table).address.add(k.mul(size)));
        f.for(k.mul(run), k.add(1).mul(run), size, (at) => modulate(at, factor));
      });
      f.fill(target.add(kept.mul(run)), 0, limit.sub(kept).mul(run));
    }),
  );
}
