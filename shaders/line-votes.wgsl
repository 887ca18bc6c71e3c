// The votes of the standard Hough transform. A workgroup counts those of one angle, at up to CELLS distances, in its
// own memory. A position is x + 65536 y.

var<workgroup> cells: array<atomic<i32>, CELLS>;

// ZERO is not known to the compiler, which therefore cannot fuse this product with the sum that follows.
fn rounded_product(a: f32, b: f32) -> f32 {
  return bitcast<f32>(bitcast<i32>(a * b) ^ ZERO);
}

fn vote(group: vec2<i32>, thread: i32) {
  let first = group.x * CELLS;
  let angle = group.y;
  let cosine = directions_at(2 * angle - angle % 4, 0);
  let sine = directions_at(2 * angle - angle % 4 + 4, 0);
  for (var item = thread; item < positions_length(); item += THREADS) {
    let position = u32(positions_at(0, item));
    let along = rounded_product(f32(position & 0xffffu), cosine) + rounded_product(f32(position >> 16u), sine);
    let cell = ORIGIN + i32(round(along)) - first;
    if (cell >= 0 && cell < CELLS) { atomicAdd(&cells[cell], 1); }
  }
  workgroupBarrier();
  for (var cell = thread; cell < min(CELLS, votes_width - first); cell += THREADS) {
    votes_set(first + cell, angle, atomicLoad(&cells[cell]));
  }
}
