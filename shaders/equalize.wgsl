// The table that equalises a histogram, by one workgroup with a thread for each level.

var<workgroup> table: array<i32, 256>;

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

// The darkest level that occurs counts for nothing.
fn main(group: vec2<i32>, value: i32) {
  let count = u32(counts_at(value, 0));
  let is_past_darkest = sum_scan(value, count).exclusive > 0u;
  let scan = sum_scan(value, select(0u, count, is_past_darkest));
  table[value] = select(level_of(scan.inclusive, scan.total), value, scan.total == 0u);
  workgroupBarrier();
  if (value % 4 == 0) { levels_set4(value, 0, array(table[value], table[value + 1], table[value + 2], table[value + 3])); }
}
