// The histograms of HOG's cells. A workgroup sums GROUP_CELLS neighbouring cells in its own memory, and stores them
// in `sums`, where a cell's bins lie side by side.

var<workgroup> histograms: array<atomic<i32>, GROUP_BINS>;

fn sum_cells(group: vec2<i32>, thread: i32) {
  let first = group.x * GROUP_CELLS;
  let cells = min(GROUP_CELLS, magnitudes_width - first);
  let columns = cells * cellWidth;
  for (var at = thread; at < columns * cellHeight; at += THREADS) {
    let x = first * cellWidth + at % columns;
    let y = group.y * cellHeight + at / columns;
    atomicAdd(&histograms[at % columns / cellWidth * binCount + orientations_at(x, y)], votes_at(x, y));
  }
  workgroupBarrier();
  for (var at = thread; at < cells * binCount; at += THREADS) {
    sums_set(first * binCount + at, group.y, atomicLoad(&histograms[at]));
  }
}

fn stored(sum: i32, divisor: i32) -> i32 {
  return min((sum + divisor / 2) / divisor, 32767);
}

fn bin_value(x: i32, y: i32) -> i32 {
  let index = y * bins_width + x;
  let cell = index / CELL_STEP % (magnitudes_width * magnitudes_height);
  let bin = index / BIN_STEP % binCount;
  return stored(sums_at(cell % magnitudes_width * binCount + bin, cell / magnitudes_width), BIN_DIVISOR);
}

fn magnitude(column: i32, row: i32) -> i32 {
  var total = 0;
  for (var bin = 0; bin < binCount; bin++) { total += sums_at(column * binCount + bin, row); }
  return stored(total, MAGNITUDE_DIVISOR);
}
