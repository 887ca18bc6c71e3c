// One level of trackPoints, on the part of each window that lies inside both frames. It follows flow-window.wgsl.

// The first pixel of that part, and its size.
fn overlap_of(origin: vec2<i32>, position: vec2<i32>) -> vec4<i32> {
  let half = (windowSize - 1) * unit / 2;
  let last = (vec2(after_width, after_height) - 1) * unit;
  let first = clamp((half + unit - 1 - min(origin, position)) >> vec2(fractionBits), vec2(0), vec2(windowSize));
  let end = clamp((last - max(origin, position) + half + unit) >> vec2(fractionBits), first, vec2(windowSize));
  return vec4(first, end - first);
}

fn follow(group: vec2<i32>, thread: i32) {
  let index = group.x;
  if (index >= points_length()) {
    return;
  }
  let origin = scaled(vec2(points_at(0, index), points_at(1, index)), pointScale * unit);
  var position = origin + scaled(vec2(guess_at(0, index), guess_at(1, index)), guessScale * unit);
  take_pattern(thread, origin);
  var is_found = false;
  var previous = vec2(0);
  for (var turn = 0; turn < rounds; turn++) {
    let overlap = overlap_of(origin, position);
    let sums = window_sums(thread, position, overlap.xy, overlap.zw);
    let products = vec3<f32>(sums.products.xyz);
    is_found = f32(overlap.z * overlap.w) >= leastOverlap * f32(windowSize * windowSize) && is_textured(products);
    if (!is_found) {
      break;
    }
    let change = step_for(products, vec2<f32>(sums.mismatch));
    let swings = turn > 0 && all(abs(change + previous) <= vec2(1));
    position += change >> vec2(u32(swings));
    previous = change;
    if (swings || abs(change.x) + abs(change.y) <= 1) {
      break;
    }
  }
  var error = 0.0;
  if (is_found && pointScale == 1.0) {
    let overlap = overlap_of(origin, position);
    error = f32(window_sums(thread, position, overlap.xy, overlap.zw).products.w) / f32(8 * max(overlap.z * overlap.w, 1));
  }
  if (thread < 4) {
    output_set(thread, index, vec4(vec2<f32>(position - origin) / unit, f32(is_found), error)[thread]);
  }
}
