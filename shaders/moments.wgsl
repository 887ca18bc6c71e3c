// WGSL has no 64-bit numbers, so long sums are kept as the sums of their terms' high and low halves.
fn halves(term: i32) -> vec2<u32> {
  return vec2(u32(term) >> 16u, u32(term) & 0xffffu);
}

fn per_pixel(sum: vec2<u32>) -> f32 {
  return (f32(sum.x) * 65536.0 + f32(sum.y)) / f32(pixels);
}

fn main(x: i32, y: i32) {
  var total = vec2(0u);
  for (var row = 0; row < sums_height; row++) {
    total += halves(sums_at(0, row));
  }
  // Moments about the nearest whole number are exact integers, and do not cancel on a flat image.
  let centre = i32(round(per_pixel(total)));
  let width = i32(u32(pixels) / u32(sums_height));
  var first = 0;
  var second = vec2(0u);
  for (var row = 0; row < sums_height; row++) {
    first += sums_at(0, row) - centre * width;
    second += halves(squares_at(0, row) - 2 * centre * sums_at(0, row) + centre * centre * width);
  }
  let offset = f32(first) / f32(pixels);
  mean_set(f32(centre) + offset);
  stdDev_set(sqrt(max(per_pixel(second) - offset * offset, 0.0)));
}
