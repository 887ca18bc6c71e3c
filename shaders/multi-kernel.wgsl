// `weights` holds the four channels of each tap in turn, and `settings` those of the divisor, bias, background and total weight.

const COPY = 2;
const TRUNCATE = 3;
const EXTEND = 0;

fn tap(index: i32) -> vec4<i32> {
  return vec4(weights_at(4 * index, 0), weights_at(4 * index + 1, 0), weights_at(4 * index + 2, 0), weights_at(4 * index + 3, 0));
}

fn setting(index: i32) -> vec4<i32> {
  return vec4(settings_at(4 * index, 0), settings_at(4 * index + 1, 0), settings_at(4 * index + 2, 0), settings_at(4 * index + 3, 0));
}

fn main(x: i32, y: i32) {
  let last = vec2(input_width - 1, input_height - 1);
  let centre = vec2(x + left, y + top);
  var sum = vec4(0);
  var used = vec4(0);
  var overhangs = false;
  for (var index = 0; index < columns * rows; index++) {
    let place = centre + vec2(index % columns - columns / 2, index / columns - rows / 2);
    let nearest = clamp(place, vec2(0), last);
    let weight = tap(index);
    if (all(place == nearest) || edge == EXTEND) {
      sum += weight * input_at(nearest.x, nearest.y);
      used += weight;
    } else {
      sum += weight * setting(2);
      overhangs = true;
    }
  }
  if (overhangs && edge == TRUNCATE) { sum = select(sum * setting(3) / used, sum, used == vec4(0)); }
  let result = clamp((sum + setting(1)) / setting(0), vec4(0), vec4(255));
  output_set(x, y, select(result, input_at(centre.x, centre.y), overhangs && edge == COPY));
}
