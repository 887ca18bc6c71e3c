// One workgroup makes the mean and the deviation from the sums of the rows.

// WGSL has no 64-bit numbers, so long sums are kept as the sums of their terms' high and low halves.
fn halves(term: i32) -> vec2<u32> {
  return vec2(u32(term) >> 16u, u32(term) & 0xffffu);
}

fn per_pixel(sum: vec2<u32>, pixels: f32) -> f32 {
  return (f32(sum.x) * 65536.0 + f32(sum.y)) / pixels;
}

fn main(group: vec2<i32>, thread: i32) {
  let width = bounds_at(2, 0) - bounds_at(0, 0);
  let top = bounds_at(1, 0);
  let bottom = bounds_at(3, 0);
  let pixels = max(f32(width) * f32(bottom - top), 1.0);
  var total = vec2(0u);
  for (var row = top + thread; row < bottom; row += THREADS) {
    total += halves(sums_at(0, row));
  }
  // Moments about the nearest whole number are exact integers, and do not cancel on a flat image.
  let centre = i32(round(per_pixel(long_reduce(thread, total), pixels)));
  var first = 0;
  var second = vec2(0u);
  for (var row = top + thread; row < bottom; row += THREADS) {
    first += sums_at(0, row) - centre * width;
    second += halves(squares_at(0, row) - 2 * centre * sums_at(0, row) + centre * centre * width);
  }
  first = sum_reduce(thread, first);
  second = long_reduce(thread, second);
  if (thread > 0) { return; }
  let offset = f32(first) / pixels;
  mean_set(f32(centre) + offset);
  stdDev_set(sqrt(max(per_pixel(second, pixels) - offset * offset, 0.0)));
}
