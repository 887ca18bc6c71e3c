// The binary opcode of each WebAssembly instruction, by its name in the text format.
// They are listed as runs of consecutive numbers.

/** Names with consecutive opcodes from `first`. A dash skips one. */
function run(first: number, prefix: string, names: string): [string, number][] {
  return names
    .split(' ')
    .flatMap((name, index): [string, number][] => (name === '-' ? [] : [[prefix + name, first + index]]));
}

const INTEGER_TESTS = 'eq ne lt_s lt_u gt_s gt_u le_s le_u ge_s ge_u';
const FLOAT_TESTS = 'eq ne lt gt le ge';
const INTEGER_ARITHMETIC =
  'clz ctz popcnt add sub mul div_s div_u rem_s rem_u and or xor shl shr_s shr_u rotl rotr';
const FLOAT_ARITHMETIC = 'abs neg ceil floor trunc nearest sqrt add sub mul div min max copysign';
const FLOAT_LANES = 'abs neg - sqrt add sub mul div min max pmin pmax';
const CONVERSIONS = 'convert_i32_s convert_i32_u convert_i64_s convert_i64_u';
const TRUNCATIONS = 'trunc_sat_f32_s trunc_sat_f32_u trunc_sat_f64_s trunc_sat_f64_u';
const SATURATING = 'shl shr_s shr_u add add_sat_s add_sat_u sub sub_sat_s sub_sat_u';
const extensions = (from: string): string =>
  ['low', 'high', 'low', 'high']
    .map((half, index) => `extend_${half}_${from}_${index < 2 ? 's' : 'u'}`)
    .join(' ');
const products = (from: string): string => extensions(from).replaceAll('extend', 'extmul');

const PLAIN = [
  ...run(0x02, '', 'block loop if'),
  ...run(0x0c, '', 'br br_if - return call'),
  ...run(0x1b, '', 'select'),
  ...run(0x20, 'local.', 'get set'),
  ...run(0x28, '', 'i32.load i64.load f32.load f64.load'),
  ...run(0x2c, 'i32.', 'load8_s load8_u load16_s load16_u'),
  ...run(0x36, '', 'i32.store i64.store f32.store f64.store i32.store8 i32.store16'),
  ...run(0x41, '', 'i32.const i64.const f32.const f64.const'),
  ...run(0x46, 'i32.', INTEGER_TESTS),
  ...run(0x51, 'i64.', INTEGER_TESTS),
  ...run(0x5b, 'f32.', FLOAT_TESTS),
  ...run(0x61, 'f64.', FLOAT_TESTS),
  ...run(0x67, 'i32.', INTEGER_ARITHMETIC),
  ...run(0x79, 'i64.', INTEGER_ARITHMETIC),
  ...run(0x8b, 'f32.', FLOAT_ARITHMETIC),
  ...run(0x99, 'f64.', FLOAT_ARITHMETIC),
  ...run(0xa7, '', 'i32.wrap_i64 - - - - i64.extend_i32_s i64.extend_i32_u'),
  ...run(0xb2, 'f32.', `${CONVERSIONS} demote_f64`),
  ...run(0xb7, 'f64.', `${CONVERSIONS} promote_f32`),
  ...run(0xbc, '', 'i32.reinterpret_f32 i64.reinterpret_f64 f32.reinterpret_i32 f64.reinterpret_i64'),
];

const VECTOR = [
  ...run(0x00, 'v128.', 'load load8x8_s load8x8_u load16x4_s load16x4_u load32x2_s load32x2_u'),
  ...run(0x07, 'v128.', 'load8_splat load16_splat load32_splat load64_splat store const'),
  ...run(0x0d, 'i8x16.', 'shuffle swizzle splat'),
  ...run(0x10, '', 'i16x8.splat i32x4.splat i64x2.splat f32x4.splat f64x2.splat'),
  ...run(0x15, 'i8x16.', 'extract_lane_s extract_lane_u replace_lane'),
  ...run(0x18, 'i16x8.', 'extract_lane_s extract_lane_u replace_lane'),
  ...['i32x4', 'i64x2', 'f32x4', 'f64x2'].flatMap((shape, index) =>
    run(0x1b + 2 * index, `${shape}.`, 'extract_lane replace_lane'),
  ),
  ...run(0x23, 'i8x16.', INTEGER_TESTS),
  ...run(0x2d, 'i16x8.', INTEGER_TESTS),
  ...run(0x37, 'i32x4.', INTEGER_TESTS),
  ...run(0x41, 'f32x4.', FLOAT_TESTS),
  ...run(0x47, 'f64x2.', FLOAT_TESTS),
  ...run(
    0x4d,
    'v128.',
    'not and andnot or xor bitselect any_true load8_lane load16_lane load32_lane load64_lane',
  ),
  ...run(0x58, 'v128.', 'store8_lane store16_lane store32_lane store64_lane load32_zero load64_zero'),
  ...run(0x5e, '', 'f32x4.demote_f64x2_zero f64x2.promote_low_f32x4'),
  ...run(0x60, 'i8x16.', 'abs neg popcnt all_true bitmask narrow_i16x8_s narrow_i16x8_u'),
  ...run(0x67, 'f32x4.', 'ceil floor trunc nearest'),
  ...run(0x6b, 'i8x16.', `${SATURATING} - - min_s min_u max_s max_u - avgr_u`),
  ...run(0x74, 'f64x2.', 'ceil floor - - - - trunc'),
  ...run(0x7c, 'i16x8.', 'extadd_pairwise_i8x16_s extadd_pairwise_i8x16_u'),
  ...run(0x7e, 'i32x4.', 'extadd_pairwise_i16x8_s extadd_pairwise_i16x8_u'),
  ...run(
    0x80,
    'i16x8.',
    `abs neg q15mulr_sat_s all_true bitmask narrow_i32x4_s narrow_i32x4_u ${extensions('i8x16')}`,
  ),
  ...run(0x8b, 'i16x8.', `${SATURATING} - mul min_s min_u max_s max_u - avgr_u ${products('i8x16')}`),
  ...run(0x94, 'f64x2.', 'nearest'),
  ...run(
    0xa0,
    'i32x4.',
    `abs neg - all_true bitmask - - ${extensions('i16x8')} shl shr_s shr_u add - - sub - - - mul`,
  ),
  ...run(0xb6, 'i32x4.', `min_s min_u max_s max_u dot_i16x8_s - ${products('i16x8')}`),
  ...run(
    0xc0,
    'i64x2.',
    `abs neg - all_true bitmask - - ${extensions('i32x4')} shl shr_s shr_u add - - sub - - - mul`,
  ),
  ...run(0xd6, 'i64x2.', `eq ne lt_s gt_s le_s ge_s ${products('i32x4')}`),
  ...run(0xe0, 'f32x4.', FLOAT_LANES),
  ...run(0xec, 'f64x2.', FLOAT_LANES),
  ...run(
    0xf8,
    '',
    'i32x4.trunc_sat_f32x4_s i32x4.trunc_sat_f32x4_u f32x4.convert_i32x4_s f32x4.convert_i32x4_u',
  ),
  ...run(0xfc, 'i32x4.', 'trunc_sat_f64x2_s_zero trunc_sat_f64x2_u_zero'),
  ...run(0xfe, 'f64x2.', 'convert_low_i32x4_s convert_low_i32x4_u'),
];

const ATOMIC = [
  ...run(0x10, 'i32.atomic.', 'load'),
  ...['add', 'sub', 'and', 'or', 'xor', 'xchg', 'cmpxchg'].flatMap((name, index) =>
    run(0x1e + 7 * index, 'i32.atomic.rmw.', name),
  ),
];

const prefixed = (prefix: number, entries: [string, number][]): [string, number[]][] =>
  entries.map(([name, opcode]) => [name, opcode < 128 ? [prefix, opcode] : [prefix, opcode, 1]]);

/** The bytes that begin each instruction. */
export const OPCODES = new Map<string, number[]>([
  ...PLAIN.map(([name, opcode]): [string, number[]] => [name, [opcode]]),
  ...prefixed(0xfc, [...run(0, 'i32.', TRUNCATIONS), ...run(4, 'i64.', TRUNCATIONS)]),
  ['memory.copy', [0xfc, 10, 0, 0]],
  ['memory.fill', [0xfc, 11, 0]],
  ...prefixed(0xfd, VECTOR),
  ...prefixed(0xfe, ATOMIC),
]);
