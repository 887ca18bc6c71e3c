// One invocation for each point. It does the same arithmetic as the CPU, where that is explained.

const side = windowSize + 2;
var<private> pattern: array<i32, side * side>;

// Eighths of a grey level, between four pixels: top left, top right, bottom left, bottom right.
fn blend(pixels: vec4<i32>, place: vec2<i32>) -> i32 {
  let fraction = place & vec2(unit - 1);
  let rows = pixels.xz * (unit - fraction.x) + pixels.yw * fraction.x;
  return (rows.x + (((rows.y - rows.x) * fraction.y + unit / 2) >> fractionBits) + 8) >> 4u;
}

fn old_at(place: vec2<i32>) -> i32 {
  let p = place >> vec2(fractionBits);
  let pixels = vec4(before_at(p.x, p.y), before_at(p.x + 1, p.y), before_at(p.x, p.y + 1), before_at(p.x + 1, p.y + 1));
  return blend(pixels, place);
}

fn new_at(place: vec2<i32>) -> i32 {
  let p = place >> vec2(fractionBits);
  let pixels = vec4(after_at(p.x, p.y), after_at(p.x + 1, p.y), after_at(p.x, p.y + 1), after_at(p.x + 1, p.y + 1));
  return blend(pixels, place);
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

const ends = vec2(after_width, after_height) * unit - unit / 2;

fn is_in_image(place: vec2<i32>) -> bool {
  return all(place >= vec2(-unit / 2)) && all(place < ends);
}

fn scaled(value: vec2<i32>, factor: f32) -> vec2<i32> {
  return vec2<i32>(round(clamp(vec2<f32>(value) * factor, vec2<f32>(-farthest), vec2<f32>(farthest))));
}

fn follow(origin: vec2<i32>, place: ptr<function, vec2<i32>>) -> bool {
  for (var at = 0; at < side * side; at++) {
    pattern[at] = old_at(origin + offset_of(at));
  }
  var products = vec3(0);
  for (var pixel = 0; pixel < windowSize * windowSize; pixel++) {
    let slope = gradient(in_pattern(pixel));
    products += slope.xxy * slope.xyy;
  }
  let sums = vec3<f32>(products);
  let least = f32(leastEigenvalue) * f32(windowSize * windowSize);
  if (sums.x <= least || (sums.x - least) * (sums.z - least) <= sums.y * sums.y) {
    return false;
  }
  let gain = f32(unit) / (sums.x * sums.z - sums.y * sums.y);
  let enough = epsilon_value() * f32(unit);
  let longest = vec2<f32>(windowSize * unit);
  var previous = vec2(0);
  *place = clamp(*place, vec2(0), ends - 1);
  for (var turn = 0u; turn < min(u32(iterations_value()), mostIterations); turn++) {
    var totals = vec2(0);
    for (var pixel = 0; pixel < windowSize * windowSize; pixel++) {
      let at = in_pattern(pixel);
      totals += (pattern[at] - new_at(*place + offset_of(at))) * gradient(at);
    }
    let mismatch = vec2<f32>(totals);
    let change = vec2<i32>(round(clamp((sums.zx * mismatch - sums.y * mismatch.yx) * gain, -longest, longest)));
    let swings = turn > 0u && all(abs(change + previous) <= vec2(1));
    *place += change >> vec2(u32(swings));
    previous = change;
    let squared = dot(change, change);
    if (squared == 0 || f32(squared) < enough * enough || swings || !is_in_image(*place)) {
      break;
    }
  }
  return is_in_image(origin) && is_in_image(*place);
}

fn main(index: i32, unused: i32) {
  if (index >= points_length()) {
    return;
  }
  let origin = scaled(vec2(points_at(0, index), points_at(1, index)), f32(pointScale * unit));
  var place = origin + scaled(vec2(guesses_at(0, index), guesses_at(1, index)), f32(guessScale));
  let is_found = points_at(status, index) != 0 && follow(origin, &place);
  output_set(0, index, place.x - origin.x);
  output_set(1, index, place.y - origin.y);
  output_set(2, index, i32(is_found));
}
