// Joins the set pixels of `input` that touch into trees, whose root is the first in row order whatever the order of
// the joins. Each tile is joined in workgroup memory, so that only its edges need atomics on `parents`.
// The kernel adds `is_set` for pixels inside the image, `connectivity` and `TILE`.

// The pixels of a row that one thread takes.
const SPAN = TILE * TILE / THREADS;

var<workgroup> tile_parents: array<atomic<i32>, TILE * TILE>;

// A node is the index of a pixel: in its tile, or in the image.
fn node_of(p: vec2<i32>, in_tile: bool) -> i32 {
  return select(p.y * input_width + p.x, p.y % TILE * TILE + p.x % TILE, in_tile);
}

fn parent_of(node: i32, in_tile: bool) -> i32 {
  if (in_tile) { return atomicLoad(&tile_parents[node]); }
  return parents_at(node % input_width, node / input_width);
}

// Gives the parent that it had.
fn lower_parent(node: i32, parent: i32, in_tile: bool) -> i32 {
  if (in_tile) { return atomicMin(&tile_parents[node], parent); }
  return parents_min(node % input_width, node / input_width, parent);
}

// The root of a node, or the negative tag that has been stored as the root's parent once all joins are done.
// It halves the path. A parent only ever gets smaller, so other invocations may do the same meanwhile.
fn root_of(first: i32, in_tile: bool) -> i32 {
  var node = first;
  while (node >= 0) {
    let parent = parent_of(node, in_tile);
    if (parent == node || parent < 0) { return parent; }
    let grandparent = parent_of(parent, in_tile);
    if (grandparent != parent) { lower_parent(node, grandparent, in_tile); }
    node = grandparent;
  }
  return node;
}

fn has_pixel(p: vec2<i32>) -> bool {
  return all(p >= vec2(0)) && all(p < vec2(input_width, input_height)) && is_set(p.x, p.y);
}

// Joins two pixels of one tile, or else two of different tiles.
fn unite(p: vec2<i32>, q: vec2<i32>, in_tile: bool) {
  if (all(p / TILE == q / TILE) != in_tile) { return; }
  var pair = vec2(node_of(p, in_tile), node_of(q, in_tile));
  while (pair.x != pair.y) {
    pair = vec2(root_of(pair.x, in_tile), root_of(pair.y, in_tile));
    let low = min(pair.x, pair.y);
    let high = max(pair.x, pair.y);
    // If another invocation gave it a parent meanwhile, that one must be joined too.
    let parent = lower_parent(high, low, in_tile);
    pair = vec2(low, select(parent, low, parent == high));
  }
}

// Each pair of runs that touch is joined once, where they begin to.
fn join(p: vec2<i32>, in_tile: bool) {
  if (!has_pixel(p)) { return; }
  let has_left = has_pixel(p - vec2(1, 0));
  var others = 0;
  if (has_pixel(p - vec2(0, 1))) {
    others = select(4, 0, has_left && has_pixel(p - 1));
  } else if (connectivity == 8) {
    others = select(0, 2, !has_left && has_pixel(p - 1)) | select(0, 8, has_pixel(p + vec2(1, -1)) && !has_pixel(p + vec2(1, 0)));
  }
  // Bit 0 is the pixel on the left, and bits 1 to 3 are those above.
  for (others |= i32(has_left && p.x % SPAN == 0); others != 0; others &= others - 1) {
    let bit = firstTrailingBit(others);
    unite(p, p + select(vec2(bit - 2, -1), vec2(-1, 0), bit == 0), in_tile);
  }
}

fn join_tile(group: vec2<i32>, thread: i32) {
  let corner = group * TILE;
  let first = corner + vec2(thread * SPAN % TILE, thread * SPAN / TILE);
  var run = 0;
  for (var at = 0; at < SPAN; at++) {
    let own_is_set = has_pixel(first + vec2(at, 0));
    atomicStore(&tile_parents[thread * SPAN + at], thread * SPAN + select(at, run, own_is_set));
    run = select(at + 1, run, own_is_set);
  }
  workgroupBarrier();
  for (var at = 0; at < SPAN; at++) { join(first + vec2(at, 0), true); }
  workgroupBarrier();
  for (var node = thread; node < TILE * TILE; node += THREADS) {
    let root = root_of(node, true);
    parents_set(corner.x + node % TILE, corner.y + node / TILE, node_of(corner + vec2(root % TILE, root / TILE), false));
  }
}

// Three invocations for each pixel of a tile's side take its top row, its left column and its right column.
fn join_edges(x: i32, tile_row: i32) {
  let along = x % TILE;
  let side = x / TILE % 3;
  let offset = select(vec2((side - 1) * (TILE - 1), along), vec2(along, 0), side == 0);
  join(vec2(x / (3 * TILE), tile_row) * TILE + offset, false);
}
