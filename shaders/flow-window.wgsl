// The windows of Lucas and Kanade's method. It does the same arithmetic as the CPU, where that is explained.

const side = windowSize + 2;
var<private> pattern: array<i32, side * side>;

// Eighths of a grey level, between four pixels: top left, top right, bottom left, bottom right.
fn blend(pixels: vec4<i32>, position: vec2<i32>) -> i32 {
  let fraction = position & vec2(unit - 1);
  let rows = pixels.xz * (unit - fraction.x) + pixels.yw * fraction.x;
  return (rows.x + (((rows.y - rows.x) * fraction.y + unit / 2) >> fractionBits) + 8) >> 4u;
}

fn old_at(position: vec2<i32>) -> i32 {
  let p = position >> vec2(fractionBits);
  let pixels = vec4(before_at(p.x, p.y), before_at(p.x + 1, p.y), before_at(p.x, p.y + 1), before_at(p.x + 1, p.y + 1));
  return blend(pixels, position);
}

fn new_at(position: vec2<i32>) -> i32 {
  let p = position >> vec2(fractionBits);
  let pixels = vec4(after_at(p.x, p.y), after_at(p.x + 1, p.y), after_at(p.x, p.y + 1), after_at(p.x + 1, p.y + 1));
  return blend(pixels, position);
}

fn scharr(at: i32, along: i32, aside: i32) -> i32 {
  let ahead = 3 * (pattern[at + along - aside] + pattern[at + along + aside]) + 10 * pattern[at + along];
  let behind = 3 * (pattern[at - along - aside] + pattern[at - along + aside]) + 10 * pattern[at - along];
  return (ahead - behind + 16) >> 5u;
}

fn gradient(at: i32) -> vec2<i32> {
  return vec2(scharr(at, 1, side), scharr(at, side, 1));
}

// From the middle of the pattern to one of its pixels.
fn offset_of(at: i32) -> vec2<i32> {
  return vec2(at % side, at / side) * unit - (side - 1) * unit / 2;
}

// Where a pixel of the window lies in the pattern, which is wider by one on each side.
fn in_pattern(pixel: i32) -> i32 {
  return (pixel / windowSize + 1) * side + pixel % windowSize + 1;
}

fn scaled(value: vec2<f32>, factor: f32) -> vec2<i32> {
  return vec2<i32>(round(clamp(value * factor, vec2<f32>(-farthest), vec2<f32>(farthest))));
}

fn take_pattern(origin: vec2<i32>) {
  for (var at = 0; at < side * side; at++) {
    pattern[at] = old_at(origin + offset_of(at));
  }
}

fn is_textured(sums: vec3<f32>) -> bool {
  let least = f32(leastEigenvalue) * f32(windowSize * windowSize);
  return sums.x > least && (sums.x - least) * (sums.z - least) > sums.y * sums.y;
}

fn step_for(sums: vec3<f32>, mismatch: vec2<f32>) -> vec2<i32> {
  let gain = f32(unit) / (sums.x * sums.z - sums.y * sums.y);
  let longest = vec2<f32>(windowSize * unit);
  return vec2<i32>(round(clamp((sums.zx * mismatch - sums.y * mismatch.yx) * gain, -longest, longest)));
}
