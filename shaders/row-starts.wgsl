// Numbers the items of an image in row order. The kernel adds `count_in_row`, the scratch `starts`, and the
// collective `sum`.

// The indices that a thread takes of `count`, from x up to y.
fn share_of(thread: i32, count: i32) -> vec2<i32> {
  return min(vec2(thread, thread + 1) * ((count + THREADS - 1) / THREADS), vec2(count));
}

// One workgroup stores, for each row, the number of items above it.
fn start_rows(group: vec2<i32>, thread: i32) {
  let rows = share_of(thread, starts_height);
  var count = 0;
  for (var y = rows.x; y < rows.y; y++) { count += count_in_row(y); }
  var start = sum_scan(thread, count).exclusive;
  for (var y = rows.x; y < rows.y; y++) {
    let own = count_in_row(y);
    starts_set(0, y, start);
    start += own;
  }
}
