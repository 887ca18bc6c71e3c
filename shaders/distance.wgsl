// The exact Euclidean distance transform, with an invocation for each pixel: first the distance to the nearest 0 of
// its column, and then the column whose 0 is nearest. FAR stands for a column with no 0.

// A bit for each pixel that is 0, among 32 rows of a column.
fn zero_bits(x: i32, band: i32) -> i32 {
  var bits = 0;
  for (var row = 0; row < min(32, input_height - 32 * band); row++) {
    bits |= i32(input_at(x, 32 * band + row) == 0) << u32(row);
  }
  return bits;
}

fn vertical_distance(x: i32, y: i32) -> i32 {
  let own = u32(zeros_at(x, y / 32));
  var band = vec2(y / 32);
  var above = own & (0xffffffffu >> u32(31 - y % 32));
  var below = own & (0xffffffffu << u32(y % 32));
  while (above == 0u && band.x > 0) {
    band.x--;
    above = u32(zeros_at(x, band.x));
  }
  while (below == 0u && band.y + 1 < zeros_height) {
    band.y++;
    below = u32(zeros_at(x, band.y));
  }
  let rows = 32 * band + vec2(i32(firstLeadingBit(above)), i32(firstTrailingBit(below)));
  return min(select(y - rows.x, FAR, above == 0u), select(rows.y - y, FAR, below == 0u));
}

// WGSL's root is not exact, but a whole distance must be.
fn root(square: i32) -> f32 {
  let estimate = sqrt(f32(square));
  let whole = i32(round(estimate));
  return select(estimate, f32(whole), whole * whole == square);
}

// Along a row, the leftmost nearest column never moves left. So pixels that are `spacing` apart need search only
// between the answers of those that are `known` apart, which the dispatch before has found. The first has none: 0.
fn search_row(index: i32, y: i32, spacing: i32, known: i32) {
  let x = index * spacing;
  let reach = vertical_at(x, y);
  var first = max(0, x - reach);
  var last = min(input_width - 1, x + reach);
  if (known > 0) {
    let left = x - x % known;
    if (left == x) { return; }
    first = max(first, nearest_at(left, y));
    if (left + known < input_width) { last = min(last, nearest_at(left + known, y)); }
  }
  var best = -1;
  var least = 0x7fffffff;
  for (var column = first; column <= last; column++) {
    let steps = vertical_at(column, y);
    let square = (x - column) * (x - column) + steps * steps;
    if (steps != FAR && square < least) {
      best = column;
      least = square;
    }
  }
  nearest_set(x, y, best);
  output_set(x, y, select(root(least), vx_float(0x7f800000), best < 0));
}
