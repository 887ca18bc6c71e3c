// One level of opticalFlowPyrLK. It follows flow-window.wgsl.

fn image_end() -> vec2<i32> {
  return vec2(after_width, after_height) * unit - unit / 2;
}

fn is_in_image(position: vec2<i32>) -> bool {
  return all(position >= vec2(-unit / 2)) && all(position < image_end());
}

// Where the window around `origin` fits best, and 1 if it was found.
fn search(thread: i32, origin: vec2<i32>, guess: vec2<i32>) -> vec3<i32> {
  take_pattern(thread, origin);
  var position = clamp(guess, vec2(0), image_end() - 1);
  var sums = window_sums(thread, position, vec2(0), vec2(windowSize));
  let products = vec3<f32>(sums.products.xyz);
  if (!is_textured(products)) {
    return vec3(guess, 0);
  }
  let enough = epsilon_value() * f32(unit);
  var previous = vec2(0);
  for (var turn = 0u; turn < min(u32(iterations_value()), mostIterations); turn++) {
    let change = step_for(products, vec2<f32>(sums.mismatch));
    let swings = turn > 0u && all(abs(change + previous) <= vec2(1));
    position += change >> vec2(u32(swings));
    previous = change;
    let squared = dot(change, change);
    if (squared == 0 || f32(squared) < enough * enough || swings || !is_in_image(position)) {
      break;
    }
    sums = window_sums(thread, position, vec2(0), vec2(windowSize));
  }
  return vec3(position, i32(is_in_image(origin) && is_in_image(position)));
}

fn follow(group: vec2<i32>, thread: i32) {
  let index = group.x;
  if (index >= points_length()) {
    return;
  }
  let origin = scaled(vec2<f32>(vec2(points_at(0, index), points_at(1, index))), pointScale * unit);
  var found = vec3(origin + scaled(vec2<f32>(vec2(guesses_at(0, index), guesses_at(1, index))), guessScale), 0);
  if (points_at(status, index) != 0) {
    found = search(thread, origin, found.xy);
  }
  if (thread < 3) {
    output_set(thread, index, (found - vec3(origin, 0))[thread]);
  }
}
