// The scores of findTemplate. The kernel adds `input_pixel`, `template_pixel` and `is_counted`. F32 has few digits, so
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

fn compare(x: i32, y: i32) -> Comparison {
  var base = vec4(0.0);
  var has_base = false;
  var offset = vec4(0.0);
  var gap = vec4(0.0);
  for (var dy = 0; dy < template_height; dy++) {
    for (var dx = 0; dx < template_width; dx++) {
      if (!is_counted(dx, dy)) { continue; }
      let pixel = input_pixel(x + dx, y + dy);
      base = select(pixel, base, has_base);
      has_base = true;
      offset += pixel - base;
      gap += pixel - template_pixel(dx, dy);
    }
  }
  offset /= summary_at(COUNT, 0);
  gap /= summary_at(COUNT, 0);
  let levels = four_fields(LEVELS);
  let offsets = four_fields(OFFSETS);
  var sums = vec3(0.0);
  for (var dy = 0; dy < template_height; dy++) {
    var row = vec3(0.0);
    for (var dx = 0; dx < template_width; dx++) {
      if (!is_counted(dx, dy)) { continue; }
      let pixel = input_pixel(x + dx, y + dy);
      let wanted = template_pixel(dx, dy);
      let own = (pixel - base) - offset;
      let apart = (pixel - wanted) - gap;
      row += vec3(dot(own, own), dot(own, (wanted - levels) - offsets), dot(apart, apart));
    }
    sums += row;
  }
  return Comparison(base + offset, gap, sums.x, sums.y, sums.z);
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

fn score_directly(x: i32, y: i32) {
  store_score(x, y, compare(x, y));
}
