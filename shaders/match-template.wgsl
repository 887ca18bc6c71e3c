// The kernel adds `Result`, the type of the output, and a constant for each choice that a metric is made of.

const AREA = template_width * template_height;

// Past the right and the bottom of a image there are zeros. A `corner` is a column, a row and a image.
fn pixel(corner: vec3<i32>, dx: i32, dy: i32) -> f32 {
  let p = corner.xy + vec2(dx, dy);
  return select(0.0, f32(input_at(p.x, corner.z * INPUT_ROWS + p.y)), p.x < input_width && p.y < INPUT_ROWS);
}

fn term_of(term: i32, s: f32, t: f32) -> f32 {
  switch (term) {
    case TERM_xor: { return f32(i32(s) ^ i32(t)); }
    case TERM_absolute: { return abs(s - t); }
    case TERM_squared: { return (s - t) * (s - t); }
    case TERM_product: { return s * t; }
    default: { return s * t * s * t; }
  }
}

// The sum of a term of s · own.x + own.y and t · other.x + other.y, where s is the window and t the template.
fn total(corner: vec3<i32>, term: i32, own: vec2<f32>, other: vec2<f32>) -> f32 {
  var sum = 0.0;
  for (var dy = 0; dy < template_height; dy++) {
    var row = 0.0;
    for (var dx = 0; dx < template_width; dx++) {
      row += term_of(term, pixel(corner, dx, dy) * own.x + own.y, f32(template_at(dx, dy)) * other.x + other.y);
    }
    sum += row;
  }
  return sum;
}

fn exact_total(corner: vec3<i32>) -> u32 {
  var sum = 0u;
  for (var dy = 0; dy < template_height; dy++) {
    for (var dx = 0; dx < template_width; dx++) { sum += u32(term_of(TERM, pixel(corner, dx, dy), f32(template_at(dx, dy)))); }
  }
  return sum;
}

const SAME = vec2(1.0, 0.0);
const ZERO = vec2(0.0, 0.0);
const ONE = vec2(0.0, 1.0);

// The template's mean, and its squares about the level that the metric measures from.
fn sum_template(x: i32, y: i32) {
  let mean = total(vec3(0), TERM_product, ONE, SAME) / AREA;
  totals_set(0, 0, mean);
  totals_set(1, 0, total(vec3(0), TERM_squared, ZERO, vec2(1.0, select(0.0, -mean, LEVELLING == LEVELLING_centre))));
}

fn compare(corner: vec3<i32>) -> f32 {
  if (IS_EXACT && NORM == NORM_area) { return f32(exact_total(corner) / AREA); }
  var own = SAME;
  var other = SAME;
  if (LEVELLING != LEVELLING_none) {
    let mean = total(corner, TERM_product, SAME, ONE) / AREA;
    let wanted = totals_at(0, 0);
    if (LEVELLING == LEVELLING_shift) { own.y = wanted - mean; }
    if (LEVELLING == LEVELLING_gain && wanted != 0.0) { other.x = mean / wanted; }
    if (LEVELLING == LEVELLING_centre) {
      own.y = -mean;
      other.y = -wanted;
    }
  }
  var sum: f32;
  if (IS_EXACT && LEVELLING == LEVELLING_none) { sum = f32(exact_total(corner)); } else { sum = total(corner, TERM, own, other); }
  if (NORM == NORM_none || sum == 0.0) { return sum; }
  if (NORM == NORM_products) { return ceil(sum * inverseSqrt(max(total(corner, TERM_squaredProduct, own, other), 1e-20))); }
  let squares = vec2(total(corner, TERM_squared, own, ZERO), totals_at(1, 0));
  let levels = vec2(own.y, other.y);
  if (any(squares <= FLAT * AREA * levels * levels)) { return 0.0; }
  return clamp(sum * inverseSqrt(squares.x) * inverseSqrt(squares.y), -1.0, 1.0);
}

fn main(x: i32, y: i32) {
  let result = compare(vec3(x, y % OUTPUT_ROWS, y / OUTPUT_ROWS)) * SCALE;
  output_set(x, y, Result(select(result, min(result, 32767.0), IS_SHORT)));
}
