// One invocation for each point. It follows flow-window.wgsl.

struct Sums {
  products: vec3<i32>,
  mismatch: vec2<i32>,
  absolute: i32,
  area: i32,
}

// Over the part of the window that lies inside both frames.
fn partial_sums(origin: vec2<i32>, position: vec2<i32>) -> Sums {
  let half = (windowSize - 1) * unit / 2;
  let last = (vec2(after_width, after_height) - 1) * unit;
  let first = clamp((half + unit - 1 - min(origin, position)) >> vec2(fractionBits), vec2(0), vec2(windowSize));
  let end = clamp((last - max(origin, position) + half + unit) >> vec2(fractionBits), first, vec2(windowSize));
  var sums = Sums(vec3(0), vec2(0), 0, (end.x - first.x) * (end.y - first.y));
  for (var row = first.y; row < end.y; row++) {
    for (var column = first.x; column < end.x; column++) {
      let at = in_pattern(row * windowSize + column);
      let slope = gradient(at);
      let difference = pattern[at] - new_at(position + offset_of(at));
      sums.products += slope.xxy * slope.xyy;
      sums.mismatch += difference * slope;
      sums.absolute += abs(difference);
    }
  }
  return sums;
}

fn main(index: i32, unused: i32) {
  if (index >= points_length()) {
    return;
  }
  let origin = scaled(vec2(points_at(0, index), points_at(1, index)), f32(pointScale * unit));
  var position = origin + scaled(vec2(guess_at(0, index), guess_at(1, index)), f32(guessScale * unit));
  take_pattern(origin);
  var is_found = false;
  var previous = vec2(0);
  for (var turn = 0; turn < rounds; turn++) {
    let sums = partial_sums(origin, position);
    is_found = f32(sums.area) >= leastOverlap * windowSize * windowSize && is_textured(vec3<f32>(sums.products));
    if (!is_found) {
      break;
    }
    let change = step_for(vec3<f32>(sums.products), vec2<f32>(sums.mismatch));
    let swings = turn > 0 && all(abs(change + previous) <= vec2(1));
    position += change >> vec2(u32(swings));
    previous = change;
    if (swings || abs(change.x) + abs(change.y) <= 1) {
      break;
    }
  }
  var error = 0.0;
  if (is_found && pointScale == 1.0) {
    let sums = partial_sums(origin, position);
    error = f32(sums.absolute) / f32(8 * max(sums.area, 1));
  }
  let motion = vec2<f32>(position - origin) / unit;
  output_set(0, index, motion.x);
  output_set(1, index, motion.y);
  output_set(2, index, f32(is_found));
  output_set(3, index, error);
}
