// The position and the normal of each edge point. There is an invocation for each item that the list could have.

fn main(column: i32, row: i32) {
  let item = row * magnitude_width + column;
  if (item == 0) {
    points_set_length(positions_length());
    normals_set_length(positions_length());
  }
  if (item >= positions_length()) { return; }
  let position = u32(positions_at(0, item));
  let at = vec2<i32>(vec2(position & 0xffffu, position >> 16u));
  let own = magnitude_at(at.x, at.y);
  let normal = vec2(gradientX_at(at.x, at.y), gradientY_at(at.x, at.y)) / own;
  let along = select(vec2(0, 1), vec2(1, 0), abs(normal.x) >= abs(normal.y));
  let before = magnitude_at(at.x - along.x, at.y - along.y);
  let after = magnitude_at(at.x + along.x, at.y + along.y);
  let bend = (own - before) + (own - after);
  let shift = select(0.0, clamp((after - before) / (2.0 * bend), -0.5, 0.5), bend > 0.0);
  for (var axis = 0; axis < 2; axis++) {
    points_set(axis, item, f32(at[axis]) + f32(along[axis]) * shift);
    normals_set(axis, item, normal[axis]);
  }
}
