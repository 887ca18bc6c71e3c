// The votes of the standard Hough transform. A position is x + 65536 y.

fn clear(x: i32, y: i32) {
  votes_set(x, y, 0);
}

// There is an invocation for each item that the list of edge pixels could have.
fn vote(column: i32, row: i32) {
  let item = row * width + column;
  if (item >= positions_length()) { return; }
  let position = u32(positions_at(0, item));
  let point = vec2(f32(position & 0xffffu), f32(position >> 16u));
  for (var angle = 0; angle < votes_height; angle++) {
    let at = 2 * angle - angle % 4;
    votes_add(ORIGIN + i32(round(point.x * directions_at(at, 0) + point.y * directions_at(at + 4, 0))), angle, 1);
  }
}
