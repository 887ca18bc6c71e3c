// Each workgroup counts a tile of the image in its own memory, which starts as zeros, and then adds that to the result.
// Bins past PRIVATE_BINS do not fit there, and are counted in the result itself. The kernel adds `count_pixel`.

var<workgroup> tally: array<atomic<i32>, PRIVATE_BINS>;

fn clear(bin: i32, unused: i32) {
  output_set(bin, 0, 0);
}

fn count_level(level: i32) {
  let bin = bins_at(level & 0xffff, 0);
  if (bin >= PRIVATE_BINS) { output_add(bin, 0, 1); } else if (bin >= 0) { atomicAdd(&tally[bin], 1); }
}

fn count(group: vec2<i32>, thread: i32) {
  let x = group.x * THREADS + thread;
  for (var y = group.y * TILE_ROWS; x < input_width && y < min((group.y + 1) * TILE_ROWS, input_height); y++) {
    count_pixel(x, y);
  }
  workgroupBarrier();
  for (var bin = thread; bin < min(BINS, PRIVATE_BINS); bin += THREADS) {
    let found = atomicLoad(&tally[bin]);
    if (found > 0) { output_add(bin, 0, found); }
  }
}
