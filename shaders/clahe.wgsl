// The table of each tile of CLAHE. Workgroups count parts of a tile, and then one workgroup scans its clipped histogram.

const IS_BYTES = BINS == 256;
const BINS_PER_THREAD = BINS / THREADS;

// The histogram of one part. 16 bits have too many bins for it, and seldom meet in one.
var<workgroup> part_counts: array<atomic<i32>, 256>;

fn clear(bin: i32, tile: i32) -> i32 {
  return 0;
}

// Counts part `group.x` of tile `group.y`.
fn count(group: vec2<i32>, thread: i32) {
  let corner = vec2(group.y % ACROSS, group.y / ACROSS) * TILE;
  let end = min((group.x + 1) * PART, TILE.x * TILE.y);
  for (var index = group.x * PART + thread; index < end; index += THREADS) {
    let value = input_at(corner.x + index % TILE.x, corner.y + index / TILE.x);
    if (IS_BYTES) { atomicAdd(&part_counts[value], 1); } else { counts_add(value, group.y, 1); }
  }
  if (IS_BYTES) {
    workgroupBarrier();
    for (var bin = thread; bin < 256; bin += THREADS) {
      let found = atomicLoad(&part_counts[bin]);
      if (found > 0) { counts_add(bin, group.y, found); }
    }
  }
}

// Clips the histogram of tile `group.x`, spreads the excess evenly over it, and writes its cumulative counts as levels.
fn accumulate(group: vec2<i32>, thread: i32) {
  let area = TILE.x * TILE.y;
  let most = vx_rounded(min(clipLimit_value(), f32(BINS)) * f32(area)) * (1.0 / f32(BINS));
  let limit = select(area, max(1, i32(most)), clipLimit_value() > 0.0);
  let first = thread * BINS_PER_THREAD;
  var kept = 0;
  for (var bin = first; bin < first + BINS_PER_THREAD; bin++) { kept += min(counts_at(bin, group.x), limit); }
  let scan = sum_scan(thread, kept);
  let excess = area - scan.total;
  let rest = excess % BINS;
  let spacing = BINS / max(rest, 1);
  var total = scan.exclusive;
  var levels: array<i32, 4>;
  for (var bin = first; bin < first + BINS_PER_THREAD; bin++) {
    total += min(counts_at(bin, group.x), limit);
    let spread = (excess / BINS) * (bin + 1) + min(rest, bin / spacing + 1);
    levels[bin % 4] = min(BINS - 1, i32(round(f32(total + spread) * SCALE)));
    if (bin % 4 == 3) { tables_set4(bin - 3, group.x, levels); }
  }
}
