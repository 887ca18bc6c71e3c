// Labels the trees of union-find.wgsl. Their roots are counted and numbered in row order, with a workgroup for each
// row, and each is tagged with its negated label.

fn is_set(x: i32, y: i32) -> bool {
  return input_at(x, y) != 0;
}

fn is_root(x: i32, y: i32) -> bool {
  return is_set(x, y) && parents_at(x, y) == node_of(vec2(x, y), false);
}

fn count_in_row(y: i32) -> i32 {
  return starts_at(0, y);
}

// It runs twice: to count the roots of a row for `start_rows`, and after that to tag them.
fn number_roots(group: vec2<i32>, thread: i32, is_counting: bool) {
  let y = group.x;
  let columns = share_of(thread, input_width);
  var count = 0;
  for (var x = columns.x; x < columns.y; x++) { count += i32(is_root(x, y)); }
  let scan = sum_scan(thread, count);
  if (is_counting) {
    if (thread == 0) { starts_set(0, y, scan.total); }
    return;
  }
  var label = starts_at(0, y) + scan.exclusive;
  for (var x = columns.x; x < columns.y && count > 0; x++) {
    if (is_root(x, y)) {
      label++;
      parents_set(x, y, -label);
    }
  }
}

fn label_of(x: i32, y: i32) -> i32 {
  if (!is_set(x, y)) { return 0; }
  return -root_of(node_of(vec2(x, y), false), false);
}
