// Resampling by the tables of weights.ts: `across` for the columns and `down` for the rows, each followed by its first taps.
// The kernel adds source_at(), and the entry point that stores what pixel_of() gives.

fn setting(index: i32) -> vec4<f32> {
  let at = 4 * index;
  return vec4(settings_at(at, 0), settings_at(at + 1, 0), settings_at(at + 2, 0), settings_at(at + 3, 0));
}

// Tap −1 is the constant border.
fn weight_index(index: i32, tap: i32, taps: i32) -> i32 {
  return (index - index % GROUP) * (taps + 1) + (tap + 1) * GROUP + index % GROUP;
}

fn nearest(value: vec4<f32>) -> vec4<f32> {
  return floor(value + 0.5);
}

fn within(value: vec4<f32>, least: f32, most: f32) -> vec4<f32> {
  return clamp(value, vec4(least), vec4(most));
}

fn from_yuv(y: i32, u: i32, v: i32) -> vec4<f32> {
  let yuv = vec4<f32>(vec4(y, u, v, 1));
  let rgb = vec3(dot(yuv, setting(TO_RGB)), dot(yuv, setting(TO_RGB + 1)), dot(yuv, setting(TO_RGB + 2)));
  return within(round(vec4(rgb, 0.0)), 0.0, 255.0);
}

fn alpha_factors(pixel: vec4<f32>) -> vec4<f32> {
  return pixel.a * setting(ALPHA_GAIN) + setting(ALPHA_BASE);
}

fn weighted_at(x: i32, y: i32) -> vec4<f32> {
  let pixel = source_at(x, y);
  if (IS_WEIGHTED) { return pixel * alpha_factors(pixel); }
  return pixel;
}

fn to_bytes(sum: vec4<f32>) -> vec4<f32> {
  let clipped = within(sum, 0.0, 255.0);
  return select(clipped, nearest(clipped), clipped.a > OPAQUE_BYTE);
}

fn resampled_row(x: i32, y: i32) -> vec4<f32> {
  let first = i32(across_at(ACROSS_FIRSTS + x, 0));
  var centre = vec4(0.0);
  if (IS_CENTRED) { centre = within(weighted_at(first + ACROSS_TAPS / 2, y), -MOST_FLOAT, MOST_FLOAT); }
  var sum = (setting(BORDER) - centre) * across_at(weight_index(x, -1, ACROSS_TAPS), 0);
  for (var tap = 0; tap < ACROSS_TAPS; tap++) {
    sum += (weighted_at(first + tap, y) - centre) * across_at(weight_index(x, tap, ACROSS_TAPS), 0);
  }
  if (CLIPS_ROWS) { return within(sum, 0.0, 255.0); }
  return sum + centre;
}

fn fill_rows(x: i32, y: i32) {
  rows_set(x, y, resampled_row(x, y + FIRST_ROW));
}

fn row_at(x: i32, y: i32) -> vec4<f32> {
  if (IS_DIRECT) { return resampled_row(x, y); }
  return rows_at(x, y - FIRST_ROW);
}

fn resampled(x: i32, y: i32) -> vec4<f32> {
  let first = i32(down_at(DOWN_FIRSTS + y, 0));
  var centre = vec4(0.0);
  if (IS_CENTRED) { centre = within(row_at(x, first + DOWN_TAPS / 2), -MOST_FLOAT, MOST_FLOAT); }
  var sum = (setting(BORDER) - centre) * down_at(weight_index(y, -1, DOWN_TAPS), 0);
  for (var tap = 0; tap < DOWN_TAPS; tap++) {
    sum += (row_at(x, first + tap) - centre) * down_at(weight_index(y, tap, DOWN_TAPS), 0);
  }
  return sum + centre;
}

fn finished(sum: vec4<f32>) -> vec4<f32> {
  var pixel = sum;
  if (IS_WEIGHTED) {
    if (!IS_CENTRED) { pixel = to_bytes(pixel); }
    let factors = alpha_factors(pixel);
    pixel = select(vec4(0.0), pixel / factors, factors >= vec4(0.5 / MOST));
  }
  if (IS_WHOLE) { pixel = nearest(within(pixel, LEAST, MOST)); }
  if (IS_TENSOR) { return pixel * setting(GAIN) + setting(OFFSET); }
  return pixel;
}

fn pixel_of(x: i32, y: i32) -> vec4<f32> {
  let at = vec2(x, y) - TARGET_CORNER;
  if (any(at < vec2(0)) || any(at >= TARGET_SIZE)) { return setting(BACKGROUND); }
  return finished(resampled(at.x, at.y));
}
