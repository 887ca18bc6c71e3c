// A level is 255 · below / brighter, rounded. That product passes 32 bits, so the division is a long one.
fn level_of(below: u32, brighter: u32) -> i32 {
  var quotient = 0;
  var remainder = brighter / 2u;
  for (var step = 0; step < 255; step++) {
    remainder += below;
    if (remainder >= brighter) {
      remainder -= brighter;
      quotient++;
    }
  }
  return quotient;
}

// One invocation for each grey level. The darkest level that occurs counts for nothing.
fn main(value: i32, unused: i32) {
  var below = 0u;
  var brighter = 0u;
  var is_past_darkest = false;
  for (var other = 0; other < 256; other++) {
    let count = u32(counts_at(other, 0));
    brighter += select(0u, count, is_past_darkest);
    below += select(0u, count, is_past_darkest && other <= value);
    is_past_darkest = is_past_darkest || count > 0u;
  }
  levels_set(value, 0, select(level_of(below, brighter), value, brighter == 0u));
}
