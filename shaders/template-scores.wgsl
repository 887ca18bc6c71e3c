// The scores of findTemplate. The kernel adds `read_input`, `read_template` and `is_counted`. F32 has few digits, so
// every sum is taken about a nearby value: a flat window then varies by exactly 0, and a copy differs by exactly 0.

struct Comparison {
  mean: vec4<f32>,
  // The window's mean less the template's.
  gap: vec4<f32>,
  // With each side less its mean: the sum of the window's squares, of the products, and of the squared differences.
  variation: f32,
  covariation: f32,
  difference: f32,
}

fn finite(pixel: vec4<f32>) -> vec4<f32> {
  return select(vec4(0.0), pixel, (bitcast<vec4<u32>>(pixel) & vec4(0x7fffffffu)) < vec4(0x7f800000u));
}

fn four_fields(first: i32) -> vec4<f32> {
  return vec4(summary_at(first, 0), summary_at(first + 1, 0), summary_at(first + 2, 0), summary_at(first + 3, 0));
}

// A window is compared in two passes over its pixels: the first finds the means, and the second sums about them.
struct Sums {
  has_base: bool,
  base: vec4<f32>,
  offset: vec4<f32>,
  gap: vec4<f32>,
  // The variation, the covariation and the difference: of the current row, and of those before.
  row: vec3<f32>,
  total: vec3<f32>,
}
var<private> running: Sums;

fn add_pixel(is_second: bool, pixel: vec4<f32>, dx: i32, dy: i32) {
  if (!is_counted(dx, dy)) { return; }
  let wanted = read_template(dx, dy);
  if (is_second) {
    let own = (pixel - running.base) - running.offset;
    let apart = (pixel - wanted) - running.gap;
    running.row += vec3(dot(own, own), dot(own, (wanted - four_fields(LEVELS)) - four_fields(OFFSETS)), dot(apart, apart));
    return;
  }
  running.base = select(pixel, running.base, running.has_base);
  running.has_base = true;
  running.offset += pixel - running.base;
  running.gap += pixel - wanted;
}

fn end_row() {
  running.total += running.row;
  running.row = vec3(0.0);
}

fn end_first_pass() {
  running.offset /= summary_at(COUNT, 0);
  running.gap /= summary_at(COUNT, 0);
}

fn compared() -> Comparison {
  return Comparison(running.base + running.offset, running.gap, running.total.x, running.total.y, running.total.z);
}

// The cosine between two vectors, and 1 less it. Near 1 both come from their squared distance, which is more exact there.
fn cosine(product: f32, squares: vec2<f32>, difference: f32, squares_gap: f32) -> vec2<f32> {
  if (any(squares <= vec2(0.0))) { return vec2(0.0, 1.0); }
  let lengths = sqrt(squares);
  let plain = max(product / (lengths.x * lengths.y), -1.0);
  let lengths_gap = squares_gap / (lengths.x + lengths.y);
  let cost = max((difference - lengths_gap * lengths_gap) / (2.0 * lengths.x * lengths.y), 0.0);
  let is_near = plain > 0.9 && abs(lengths_gap) < min(lengths.x, lengths.y);
  return select(vec2(min(plain, 1.0), max(1.0 - plain, 0.0)), vec2(1.0 - cost, cost), is_near);
}

fn store_score(x: i32, y: i32, c: Comparison) {
  let count = summary_at(COUNT, 0);
  let variation = summary_at(VARIATION, 0);
  let mean = four_fields(LEVELS) + four_fields(OFFSETS);
  let difference = max(c.difference, 0.0) + count * dot(c.gap, c.gap);
  var result = vec2(difference);
  if (method == ZNCC) {
    result = cosine(c.covariation, vec2(c.variation, variation), c.difference, c.variation - variation);
  } else if (method == NCC) {
    let energies = vec2(c.variation + count * dot(c.mean, c.mean), summary_at(ENERGY, 0));
    let energies_gap = c.variation - variation + count * dot(c.gap, c.mean + mean);
    result = cosine(c.covariation + count * dot(c.mean, mean), energies, difference, energies_gap);
  }
  scores_set(x, y, result.x);
  costs_set(x, y, result.y);
}
