// Follows template-scores.wgsl, for 8-bit images whose products come from transforms. A window's own sums are integers.

// Below this share of the template's variation, the error of the transforms matters to a difference.
const NEAR = 1e-4;

fn sum_rows(x: i32, y: i32) {
  var sum = vec4(0);
  var squares = 0;
  for (var dx = 0; dx < template_width; dx++) {
    let pixel = vec4<i32>(read_input(x + dx, y));
    sum += pixel;
    squares += dot(pixel, pixel);
  }
  row_sums_set(x, y, sum);
  row_squares_set(x, y, squares);
}

// For the few windows that are nearly copies of the template.
fn compare(x: i32, y: i32) -> Comparison {
  for (var row = 0; row < 2 * template_height; row++) {
    if (row == template_height) { end_first_pass(); }
    let dy = row % template_height;
    for (var dx = 0; dx < template_width; dx++) { add_pixel(row >= template_height, read_input(x + dx, y + dy), dx, dy); }
    end_row();
  }
  return compared();
}

fn score_from_sums(x: i32, y: i32) {
  let count = summary_at(COUNT, 0);
  var total = vec4(0.0);
  for (var dy = 0; dy < template_height; dy++) { total += vec4<f32>(row_sums_at(x, y + dy)); }
  let level = vec4<i32>(round(total / count));
  var excess = vec4(0);
  var squares = 0.0;
  for (var dy = 0; dy < template_height; dy++) {
    let sum = row_sums_at(x, y + dy);
    excess += sum - template_width * level;
    squares += f32(u32(row_squares_at(x, y + dy) - dot(level, 2 * sum - template_width * level)));
  }
  let offset = vec4<f32>(excess) / count;
  let above_levels = (vec4<f32>(level) - four_fields(LEVELS)) + offset;
  let wanted = summary_at(VARIATION, 0);
  let variation = squares - count * dot(offset, offset);
  let is_flat = variation <= 0.0 || wanted <= 0.0;
  let covariation = select(products_0_at(x, y) - count * dot(above_levels, four_fields(OFFSETS)), 0.0, is_flat);
  let difference = variation + wanted - 2.0 * covariation;
  var comparison = Comparison(vec4<f32>(level) + offset, above_levels - four_fields(OFFSETS), variation, covariation, difference);
  if (template_width * template_height <= MOST_DIRECT_AREA && difference < NEAR * wanted) { comparison = compare(x, y); }
  store_score(x, y, comparison);
}
