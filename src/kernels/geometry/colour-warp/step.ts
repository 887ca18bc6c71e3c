// The step that warps RGB, RGBX and RGBA bilinearly or bicubically. A pixel expression would gather each tap of each
// channel apart, where this loads a row of a pixel's window at once.
import wgsl from '../../../../shaders/colour-warp.wgsl';
import { CUBIC_SLOPE, POSITION_BITS } from '../../../compiler/interpolate.js';
import type { PlaneAccess, Routine } from '../../../compiler/loops/routine.js';
import type { Value } from '../../../compiler/loops/value.js';
import { defineKernel } from '../../../nodes/define.js';
import { param } from '../../../nodes/parameter.js';
import { hasAlpha } from '../../../shape/format.js';
import { dropFourthBytes } from '../byte-vectors.js';
import { edgeOption } from '../resampled.js';
import { SPARE_BITS, TERM_BITS } from '../sampling.js';
import { storeRow, TAILS_BYTES } from '../store-row.js';
import {
  MIX_BYTES,
  type Mix,
  mixFour,
  OPAQUE_SLACK,
  recordWeights,
  weightByAlpha,
  weightTable,
} from './mix.js';
import { type Locator, locatorOf } from './positions.js';
import { applyBorder, COPIES_BYTES, RECORD, recordWindows, type Source } from './windows.js';

export const colourBytes = param.image('RGB', 'RGBX', 'RGBA');

/** The output is made in tiles, so that the input of a steep rotation stays in the cache. */
const TILE = { columns: 256, rows: 32 };
/** Offsets in the workspace. */
const MIX = TAILS_BYTES;
const RECORDS = MIX + MIX_BYTES;
const COPIES = RECORDS + (TILE.columns / 4) * RECORD.bytes;
const WORKSPACE = COPIES + (TILE.columns / 4) * COPIES_BYTES;

/** Makes the `count` columns from `left` on, in the rows from `start` up to `end`. */
function warpTile(
  f: Routine,
  source: Source,
  mix: Mix,
  locator: Locator,
  output: PlaneAccess,
  [left, count, start, end]: readonly Value[],
): void {
  const { side, pixelBytes } = mix;
  const first = f.workspace.add(RECORDS);
  const eachRecord = (visit: (record: Value, index: Value) => void): void =>
    f.for(first, first.add(count.mul(RECORD.bytes / 4)), RECORD.bytes, (record) =>
      visit(record, record.sub(first).as('u32').div(RECORD.bytes).as('i32')),
    );
  eachRecord((record, index) => {
    for (const [at, term] of locator.columnTerms(left.add(index.shl(2))).entries())
      f.store(term.type, record, term, RECORD.terms + 16 * at);
  });
  f.for(start, end, (y) => {
    const [rows, target] = [locator.rowTerms(y), output.at(left, y)];
    const positionsOf = (record: Value): Value[] =>
      locator.positions(
        rows.map((_, at) => f.load('i32x4', record, RECORD.terms + 16 * at)),
        rows,
      );
    const outside = f.variable('i32x4');
    eachRecord((record) => {
      const positions = positionsOf(record);
      outside.set(outside.or(recordWindows(f, source, record, positions, side)));
      recordWeights(f, mix, record, positions);
    });
    f.if(outside.bitmask(), () =>
      eachRecord((record, index) =>
        applyBorder(
          f,
          source,
          record,
          positionsOf(record),
          side,
          f.workspace.add(COPIES).add(index.mul(COPIES_BYTES)),
        ),
      ),
    );
    const next = f.variable('i32', first);
    storeRow(f, [target], count.mul(pixelBytes), 4 * pixelBytes, () => {
      const pixels = mixFour(f, mix, next);
      next.set(next.add(RECORD.bytes));
      return [[pixelBytes === 3 ? dropFourthBytes(f, pixels) : pixels]];
    });
    if (mix.hasAlpha)
      eachRecord((record, index) =>
        weightByAlpha(f, mix, record, target.add(index.shl(4)), target.add(count.shl(2))),
      );
  });
}

const sideOf = (interpolation: string): number => (interpolation === 'cubic' ? 4 : 2);

export const warpColours = defineKernel({
  name: 'warpColours',
  inputs: {
    input: colourBytes,
    /** In OpenVX's layout, from the output to the input. */
    matrix: param.matrix('F32'),
    interpolation: param.choice('bilinear', 'cubic'),
    edge: edgeOption,
  },
  outputs: { output: colourBytes.like('input').anySize() },
  loops({ input, matrix, interpolation, edge, output }, plan) {
    const [side, isAffine, { pixelBytes }] = [sideOf(interpolation), matrix.columns === 2, input.plane];
    const folds = typeof edge === 'string' ? edge : undefined;
    const tables = [weightTable(side), Uint8Array.from(folds ? [] : Array(4).fill(edge).flat())].map(
      (table) => plan.table('U8', table),
    );
    const options = { work: 3 * side ** 2 * output.width * output.height, workspace: WORKSPACE };
    plan.split(output.height, options, (f, start, end) => {
      const [from, to, coefficients] = [input, output, matrix].map(({ plane }) => f.plane(plane));
      const [width, height, columns, weights, constant] = [
        input.width,
        input.height,
        output.width,
        ...tables,
      ].map((value) => f.argument(value));
      f.reuse(`warp ${input.format} ${side} ${isAffine} ${folds}`, () => {
        const source = { ...from, width, height, pixelBytes, edge: folds ?? constant };
        const mix = {
          side,
          pixelBytes,
          hasAlpha: hasAlpha(input.format),
          weights,
          memory: f.workspace.add(MIX),
        };
        const locator = locatorOf(f, coefficients, isAffine);
        f.for(start, end, TILE.rows, (top) =>
          f.for(0, columns, TILE.columns, (left) =>
            warpTile(f, source, mix, locator, to, [
              left,
              columns.sub(left).min(TILE.columns),
              top,
              top.add(TILE.rows).min(end),
            ]),
          ),
        );
      });
    });
  },
  wgsl,
  dispatch: ({ input, matrix, interpolation }) => ({
    calls: [{ entry: 'warped', into: 'output' }],
    constants: {
      ...{ POSITION_BITS, SPARE_BITS, TERM_BITS, CUBIC_SLOPE, OPAQUE_SLACK },
      ...{ SIDE: sideOf(interpolation), IS_AFFINE: matrix.columns === 2, HAS_ALPHA: hasAlpha(input.format) },
    },
    source: `fn pixel_at(x: i32, y: i32) -> vec4<i32> { return ${input.format === 'RGB' ? 'vec4(input_at(x, y), 0)' : 'input_at(x, y)'}; }
      fn warped(x: i32, y: i32) -> output_pixel { return mixed(position_of(x, y)).${input.format === 'RGB' ? 'rgb' : 'rgba'}; }`,
  }),
});
