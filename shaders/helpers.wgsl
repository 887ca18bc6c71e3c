fn vx_float(bits: i32) -> f32 {
  return bitcast<f32>(bits);
}

// By its bits, since a GPU may assume that no float is NaN.
fn vx_is_nan(value: f32) -> bool {
  return (bitcast<u32>(value) & 0x7fffffffu) > 0x7f800000u;
}

fn vx_mirror(p: vec2<i32>, extent: vec2<i32>) -> vec2<i32> {
  let period = max(2 * extent - 2, vec2(1));
  let phase = abs(p) % period;
  return min(phase, period - phase);
}

// WGSL's root is not exact. The right r has r² − r < n ≤ r² + r, and the estimate is off by one at most.
fn vx_rounded_sqrt(n: u32) -> i32 {
  let r = u32(sqrt(f32(n)) + 0.5);
  return i32(r) + i32(n > r * r + r) - i32(r > 0u && n <= r * r - r);
}
