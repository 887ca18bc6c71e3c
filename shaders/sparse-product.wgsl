// A workgroup takes THREADS rows of the matrix, and one column of `b`. A short row is summed by one thread, and then
// each long row by all of them, so that no thread is left with a long loop.

const SHORT_ROW = 64;
var<workgroup> longest_row: i32;

fn partial_sum(row: i32, column: i32, first: i32, step: i32) -> Number {
  var sum = Number();
  for (var k = a_rows_at(row, 0) + first; k < a_rows_at(row + 1, 0); k += step) {
    sum += times(a_at(k, 0), b_at(a_columns_at(k, 0), column));
  }
  return sum;
}

// Offsets past the last repeat it, so the rows there are empty.
fn length_of(row: i32) -> i32 {
  return a_rows_at(row + 1, 0) - a_rows_at(row, 0);
}

fn main(group: vec2<i32>, thread: i32) {
  let top = group.x * THREADS;
  let own = length_of(top + thread);
  if (own <= SHORT_ROW) { output_set(top + thread, group.y, partial_sum(top + thread, group.y, 0, 1)); }
  let longest = most_reduce(thread, own);
  if (thread == 0) { longest_row = longest; }
  if (workgroupUniformLoad(&longest_row) <= SHORT_ROW) { return; }
  for (var row = top; row < min(top + THREADS, output_width); row++) {
    if (length_of(row) > SHORT_ROW) {
      let sum = sum_reduce(thread, partial_sum(row, group.y, thread, THREADS));
      if (thread == 0) { output_set(row, group.y, sum); }
    }
  }
}
