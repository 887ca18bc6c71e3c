// One invocation for each point. It follows flow-window.wgsl.

const ends = vec2(after_width, after_height) * unit - unit / 2;

fn is_in_image(position: vec2<i32>) -> bool {
  return all(position >= vec2(-unit / 2)) && all(position < ends);
}

fn follow(origin: vec2<i32>, position: ptr<function, vec2<i32>>) -> bool {
  take_pattern(origin);
  var products = vec3(0);
  for (var pixel = 0; pixel < windowSize * windowSize; pixel++) {
    let slope = gradient(in_pattern(pixel));
    products += slope.xxy * slope.xyy;
  }
  let sums = vec3<f32>(products);
  if (!is_textured(sums)) {
    return false;
  }
  let enough = epsilon_value() * f32(unit);
  var previous = vec2(0);
  *position = clamp(*position, vec2(0), ends - 1);
  for (var turn = 0u; turn < min(u32(iterations_value()), mostIterations); turn++) {
    var totals = vec2(0);
    for (var pixel = 0; pixel < windowSize * windowSize; pixel++) {
      let at = in_pattern(pixel);
      totals += (pattern[at] - new_at(*position + offset_of(at))) * gradient(at);
    }
    let change = step_for(sums, vec2<f32>(totals));
    let swings = turn > 0u && all(abs(change + previous) <= vec2(1));
    *position += change >> vec2(u32(swings));
    previous = change;
    let squared = dot(change, change);
    if (squared == 0 || f32(squared) < enough * enough || swings || !is_in_image(*position)) {
      break;
    }
  }
  return is_in_image(origin) && is_in_image(*position);
}

fn main(index: i32, unused: i32) {
  if (index >= points_length()) {
    return;
  }
  let origin = scaled(vec2<f32>(vec2(points_at(0, index), points_at(1, index))), f32(pointScale * unit));
  var position = origin + scaled(vec2<f32>(vec2(guesses_at(0, index), guesses_at(1, index))), f32(guessScale));
  let is_found = points_at(status, index) != 0 && follow(origin, &position);
  output_set(0, index, position.x - origin.x);
  output_set(1, index, position.y - origin.y);
  output_set(2, index, i32(is_found));
}
