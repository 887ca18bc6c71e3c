// The windows of Lucas and Kanade's method, with a workgroup for each point. It does the same arithmetic as the CPU, where
// that is explained. Each thread takes some of a window's pixels, and their integer sums are added in a tree.

// The window in the first frame, with a margin of one pixel.
var<workgroup> pattern: array<i32, (MOST_SIDE + 2) * (MOST_SIDE + 2)>;

struct Sums {
  // Of the gradients' products xx, xy and yy, and then of the absolute differences.
  products: vec4<i32>,
  mismatch: vec2<i32>,
}

var<workgroup> agreed: Sums;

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

// From the middle of the window to one of its pixels.
fn offset_of(pixel: vec2<i32>) -> vec2<i32> {
  return pixel * unit - (windowSize - 1) * unit / 2;
}

fn scaled(value: vec2<f32>, factor: f32) -> vec2<i32> {
  return vec2<i32>(round(clamp(value * factor, vec2<f32>(-farthest), vec2<f32>(farthest))));
}

fn take_pattern(thread: i32, origin: vec2<i32>) {
  let side = windowSize + 2;
  for (var at = thread; at < side * side; at += THREADS) {
    pattern[at] = old_at(origin + offset_of(vec2(at % side, at / side) - 1));
  }
  workgroupBarrier();
}

// Over `size` pixels from `first` on, of the window around `position`. The result is uniform, so loops may end on it.
fn window_sums(thread: i32, position: vec2<i32>, first: vec2<i32>, size: vec2<i32>) -> Sums {
  let side = windowSize + 2;
  var own = Sums();
  for (var index = thread; index < size.x * size.y; index += THREADS) {
    let pixel = first + vec2(index % size.x, index / size.x);
    let at = (pixel.y + 1) * side + pixel.x + 1;
    let slope = vec2(scharr(at, 1, side), scharr(at, side, 1));
    let difference = pattern[at] - new_at(position + offset_of(pixel));
    own.products += vec4(slope.xxy * slope.xyy, abs(difference));
    own.mismatch += difference * slope;
  }
  let total = sums_reduce(thread, own);
  if (thread == 0) { agreed = total; }
  return workgroupUniformLoad(&agreed);
}

fn is_textured(sums: vec3<f32>) -> bool {
  let least = f32(leastEigenvalue) * f32(windowSize * windowSize);
  return sums.x > least && (sums.x - least) * (sums.z - least) > sums.y * sums.y;
}

fn step_for(sums: vec3<f32>, mismatch: vec2<f32>) -> vec2<i32> {
  let gain = f32(unit) / (sums.x * sums.z - sums.y * sums.y);
  let longest = vec2(f32(windowSize * unit));
  return vec2<i32>(round(clamp((sums.zx * mismatch - sums.y * mismatch.yx) * gain, -longest, longest)));
}
