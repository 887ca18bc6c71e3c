/** Names with consecutive opcodes from `first`. A dash skips one. */
function run(first: number, prefix: string, names: string): [string, number][] {
  return names
    .split(' ')
    .flatMap((name, index): [string, number][] => (name === '-' ? [] : [[prefix + name, first + index]]));
}

const INTEGER_TESTS = 'eq ne lt_s lt_u gt_s gt_u le_s le_u ge_s ge_u';
const extensions = (from: string): string =>
  ['low', 'high', 'low', 'high']
    .map((half, index) => `extend_${half}_${from}_${index < 2 ? 's' : 'u'}`)
    .join(' ');
const products = (from: string): string => extensions(from).replaceAll('extend', 'extmul');

/** The one-byte instructions that the generator uses. */
export const PLAIN_OPCODES = new Map([
  ...run(0x03, '', 'loop if'),
  ...run(0x0d, '', 'br_if - - call'),
  ...run(0x1b, '', 'select'),
  ...run(0x20, 'local.', 'get set'),
  ...run(0x28, 'i32.', 'load - - - load8_s load8_u load16_s load16_u - - - - - - store - - - store8 store16'),
  ...run(0x41, 'i32.', 'const'),
  ...run(0x46, 'i32.', INTEGER_TESTS),
  ...run(0x6a, 'i32.', 'add sub mul div_s div_u rem_s rem_u and or xor shl shr_s shr_u'),
]);

/** The vector instructions, whose opcodes follow the prefix 0xFD. */
export const VECTOR_OPCODES = new Map([
  ...run(
    0x00,
    'v128.',
    'load load8x8_s load8x8_u load16x4_s load16x4_u - - load8_splat load16_splat load32_splat - store const',
  ),
  ...run(0x0d, 'i8x16.', 'shuffle swizzle splat'),
  ...run(0x10, '', 'i16x8.splat i32x4.splat'),
  ...run(
    0x15,
    '',
    'i8x16.extract_lane_s i8x16.extract_lane_u - i16x8.extract_lane_s i16x8.extract_lane_u - i32x4.extract_lane',
  ),
  ...run(0x23, 'i8x16.', INTEGER_TESTS),
  ...run(0x2d, 'i16x8.', INTEGER_TESTS),
  ...run(0x37, 'i32x4.', INTEGER_TESTS),
  ...run(0x41, 'f32x4.', 'eq ne lt'),
  ...run(0x4d, 'v128.', 'not and andnot or xor bitselect - load8_lane load16_lane load32_lane'),
  ...run(0x60, 'i8x16.', 'abs neg - - bitmask narrow_i16x8_s narrow_i16x8_u'),
  ...run(0x68, 'f32x4.', 'floor trunc nearest'),
  ...run(
    0x6b,
    'i8x16.',
    'shl shr_s shr_u add add_sat_s add_sat_u sub sub_sat_s sub_sat_u - - min_s min_u max_s max_u',
  ),
  ...run(0x7c, 'i16x8.', 'extadd_pairwise_i8x16_s extadd_pairwise_i8x16_u'),
  ...run(0x7e, 'i32x4.', 'extadd_pairwise_i16x8_s extadd_pairwise_i16x8_u'),
  ...run(
    0x80,
    'i16x8.',
    `abs neg q15mulr_sat_s - - narrow_i32x4_s narrow_i32x4_u ${extensions('i8x16')} shl shr_s shr_u`,
  ),
  ...run(0x8e, 'i16x8.', 'add add_sat_s add_sat_u sub sub_sat_s sub_sat_u - mul min_s min_u max_s max_u'),
  ...run(0xa0, 'i32x4.', `abs neg - - - - - ${extensions('i16x8')} shl shr_s shr_u add - - sub - - - mul`),
  ...run(0xb6, 'i32x4.', `min_s min_u max_s max_u dot_i16x8_s - ${products('i16x8')}`),
  ...run(0xe0, 'f32x4.', 'abs neg - sqrt add sub mul div min max pmin pmax'),
  ...run(0xf3, 'f64x2.', 'div'),
  ...run(
    0xf8,
    '',
    'i32x4.trunc_sat_f32x4_s i32x4.trunc_sat_f32x4_u f32x4.convert_i32x4_s f32x4.convert_i32x4_u',
  ),
  ...run(
    0xfc,
    '',
    'i32x4.trunc_sat_f64x2_s_zero i32x4.trunc_sat_f64x2_u_zero f64x2.convert_low_i32x4_s f64x2.convert_low_i32x4_u',
  ),
]);
