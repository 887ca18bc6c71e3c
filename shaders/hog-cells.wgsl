fn stored(sum: i32, divisor: i32) -> i32 {
  return min((sum + divisor / 2) / divisor, 32767);
}

fn main(column: i32, row: i32) {
  var sums: array<i32, binCount>;
  for (var y = row * cellHeight; y < (row + 1) * cellHeight; y++) {
    for (var x = column * cellWidth; x < (column + 1) * cellWidth; x++) {
      sums[orientations_at(x, y)] += votes_at(x, y);
    }
  }
  var total = 0;
  for (var bin = 0; bin < binCount; bin++) {
    let index = (row * bins_width + column) * CELL_STEP + bin * BIN_STEP;
    bins_set(index % bins_width, index / bins_width, stored(sums[bin], BIN_DIVISOR));
    total += sums[bin];
  }
  magnitudes_set(column, row, stored(total, MAGNITUDE_DIVISOR));
}
