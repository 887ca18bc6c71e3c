// matchTemplate and templateDistance. It follows template-tiles.wgsl, and each thread takes four neighbouring windows.
// The kernel adds `Result`, the type of the output, and a constant for each choice that a metric is made of.

alias Pixel = f32;

// Past the right and the bottom of an image there are zeros.
fn tile_source(p: vec2<i32>, image: i32) -> f32 {
  return select(0.0, f32(input_at(p.x, image * INPUT_ROWS + p.y)), p.x < input_width && p.y < INPUT_ROWS);
}

fn template_area() -> i32 {
  return template_width * template_height;
}

// One workgroup finds the template's mean, and its squares about the level that the metric measures from.
fn sum_template(group: vec2<i32>, thread: i32) {
  var level = 0.0;
  for (var power = 0; power < 2; power++) {
    var own = 0.0;
    for (var at = thread; at < template_area(); at += THREADS) {
      let value = f32(template_at(at % template_width, at / template_width)) - level;
      own += select(value, value * value, power == 1);
    }
    let total = sum_reduce(thread, own) / select(f32(template_area()), 1.0, power == 1);
    if (thread == 0) { totals_set(power, 0, total); }
    level = select(0.0, total, LEVELLING == LEVELLING_centre);
  }
}

fn term_of(s: vec4<f32>, t: vec4<f32>) -> vec4<f32> {
  if (TERM == TERM_xor) { return vec4<f32>(vec4<i32>(s) ^ vec4<i32>(t)); }
  if (TERM == TERM_absolute) { return abs(s - t); }
  if (TERM == TERM_squared) { return (s - t) * (s - t); }
  return s * t;
}

// Sums over four windows s and the template t: of s, of the metric's term, and of what its norm takes the root of.
// The terms of bytes are whole numbers below 2¹⁶ and a row of a chunk is short, so `exact` is right in any order.
struct Sums {
  pixels: vec4<f32>,
  terms: vec4<f32>,
  squares: vec4<f32>,
  exact: vec4<u32>,
}

// First s becomes s + shift, and t becomes t · gain + offset.
fn sum_windows(origin: vec3<i32>, thread: i32, shift: vec4<f32>, gain: vec4<f32>, offset: f32) -> Sums {
  let x = 4 * thread % TILE_WIDTH;
  let y = 4 * thread / TILE_WIDTH;
  var sums: Sums;
  for (var index = 0; index < chunk_count(); index++) {
    let chunk = load_chunk(origin, thread, index);
    var part = Sums();
    for (var dy = 0; dy < chunk.size.y; dy++) {
      var pixels = vec4(0.0, tile_pixel(x, y + dy), tile_pixel(x + 1, y + dy), tile_pixel(x + 2, y + dy));
      var row = vec4(0.0);
      for (var dx = 0; dx < chunk.size.x; dx++) {
        pixels = vec4(pixels.yzw, tile_pixel(x + dx + 3, y + dy));
        let s = pixels + shift;
        let t = f32(template_at(chunk.corner.x + dx, chunk.corner.y + dy)) * gain + offset;
        let root = select(s, s * t, NORM == NORM_products);
        row += term_of(s, t);
        part.pixels += s;
        part.squares += root * root;
      }
      part.terms += row;
      sums.exact += vec4<u32>(row);
    }
    sums.pixels += part.pixels;
    sums.terms += part.terms;
    sums.squares += part.squares;
  }
  return sums;
}

fn compare(origin: vec3<i32>, thread: i32) -> vec4<f32> {
  let area = f32(template_area());
  var shift = vec4(0.0);
  var gain = vec4(1.0);
  var offset = 0.0;
  if (LEVELLING != LEVELLING_none) {
    let mean = sum_windows(origin, thread, shift, gain, offset).pixels / area;
    let wanted = totals_at(0, 0);
    if (LEVELLING == LEVELLING_shift) { shift = wanted - mean; }
    if (LEVELLING == LEVELLING_gain && wanted != 0.0) { gain = mean / wanted; }
    if (LEVELLING == LEVELLING_centre) {
      shift = -mean;
      offset = -wanted;
    }
  }
  let sums = sum_windows(origin, thread, shift, gain, offset);
  if (IS_EXACT && NORM == NORM_area) { return vec4<f32>(sums.exact / u32(template_area())); }
  let total = select(sums.terms, vec4<f32>(sums.exact), IS_EXACT && LEVELLING == LEVELLING_none);
  if (NORM == NORM_none) { return total; }
  if (NORM == NORM_products) { return ceil(total * inverseSqrt(max(sums.squares, vec4(1e-20)))); }
  let wanted = totals_at(1, 0);
  let is_flat = (total == vec4(0.0)) | (sums.squares <= FLAT * area * shift * shift) | vec4(wanted <= FLAT * area * offset * offset);
  return select(clamp(total * inverseSqrt(sums.squares) * inverseSqrt(wanted), vec4(-1.0), vec4(1.0)), vec4(0.0), is_flat);
}

fn compare_tile(group: vec2<i32>, thread: i32) {
  let tile_rows = (OUTPUT_ROWS + TILE_HEIGHT - 1) / TILE_HEIGHT;
  let origin = vec3(group.x * TILE_WIDTH, group.y % tile_rows * TILE_HEIGHT, group.y / tile_rows);
  let scaled = compare(origin, thread) * SCALE;
  let results = vec4<Result>(select(scaled, min(scaled, vec4(32767.0)), IS_SHORT));
  let y = origin.y + 4 * thread / TILE_WIDTH;
  if (y >= OUTPUT_ROWS) { return; }
  output_set4(origin.x + 4 * thread % TILE_WIDTH, origin.z * OUTPUT_ROWS + y, array(results.x, results.y, results.z, results.w));
}
