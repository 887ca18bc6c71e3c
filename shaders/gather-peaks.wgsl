// Lists the marked pixels of an image in row order, with a workgroup for each row. It follows row-starts.wgsl.

fn count_in_row(y: i32) -> i32 {
  return counts_at(0, y);
}

fn gather_row(group: vec2<i32>, thread: i32) {
  let y = group.x;
  let columns = share_of(thread, select(0, input_width, count_in_row(y) > 0));
  var count = 0;
  for (var x = columns.x; x < columns.y; x++) { count += mask_at(x, y); }
  var item = starts_at(0, y) + sum_scan(thread, count).exclusive;
  for (var x = columns.x; x < columns.y && count > 0; x++) {
    if (mask_at(x, y) != 0) {
      positions_set(0, item, x | (y << 16u));
      scores_set(0, item, f32(input_at(x, y)));
      item++;
    }
  }
  if (y == input_height - 1 && thread == THREADS - 1) {
    positions_set_length(item);
    scores_set_length(item);
  }
}
