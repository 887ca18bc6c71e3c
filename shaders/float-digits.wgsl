// A float as three signed digits of 16 bits, and the index of the first among those of src/compiler/reduction.ts.
// Integers can be added in any order.
fn vx_float_digits(value: f32) -> vec4<i32> {
  let bits = bitcast<u32>(value);
  let exponent = extractBits(bits, 23u, 8u);
  let is_negative = bits >= 0x80000000u;
  if (exponent == 255u) {
    // NaN is the sum of both infinities.
    return vec4(i32(vx_is_nan(value) | !is_negative), i32(vx_is_nan(value) | is_negative), 0, 18);
  }
  let mantissa = extractBits(bits, 0u, 23u) | select(0x800000u, 0u, exponent == 0u);
  let position = max(exponent, 1u) - 1u;
  let upper = mantissa >> (16u - position % 16u);
  let digits = vec3(mantissa << (position % 16u), upper, upper >> 16u) & vec3(0xffffu);
  return vec4(vec3<i32>(digits) * select(1, -1, is_negative), i32(position / 16u));
}

// The digit of a float at any index.
fn vx_float_digit(value: f32, index: i32) -> i32 {
  let digits = vx_float_digits(value);
  return dot(digits.xyz, vec3<i32>(vec3(0, 1, 2) == vec3(index - digits.w)));
}
