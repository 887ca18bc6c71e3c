// Canny's hysteresis. It follows union-find.wgsl, which joins weak pixels and seeds. Each seed then tags its tree.

fn is_set(x: i32, y: i32) -> bool {
  let mark = input_at(x, y);
  return mark == weak || mark == seed;
}

fn tag_tree(x: i32, y: i32) {
  if (input_at(x, y) != seed) { return; }
  let root = root_of(node_of(vec2(x, y), false), false);
  if (root >= 0) { lower_parent(root, -1, false); }
}

fn traced(x: i32, y: i32) -> i32 {
  let mark = input_at(x, y);
  return select(mark, seed, mark == weak && root_of(node_of(vec2(x, y), false), false) < 0);
}
