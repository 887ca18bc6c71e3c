// The table of each tile. Its bins are taken in chunks, since 16 bits have too many for one invocation.

const CHUNKS = BINS / CHUNK;
const AREA = TILE_WIDTH * TILE_HEIGHT;

fn clear(chunk: i32, tile: i32) {
  for (var bin = chunk * CHUNK; bin < (chunk + 1) * CHUNK; bin++) { counts_set(bin, tile, 0); }
}

fn count(x: i32, y: i32) {
  counts_add(input_at(x, y), (y / TILE_HEIGHT) * ACROSS + x / TILE_WIDTH, 1);
}

fn clipped_at(bin: i32, tile: i32) -> i32 {
  let limit = max(1, i32(min(clipLimit_value(), f32(BINS)) * f32(AREA) * (1.0 / f32(BINS))));
  return select(counts_at(bin, tile), min(counts_at(bin, tile), limit), clipLimit_value() > 0.0);
}

fn sum_chunk(chunk: i32, tile: i32) {
  var sum = 0;
  for (var bin = chunk * CHUNK; bin < (chunk + 1) * CHUNK; bin++) { sum += clipped_at(bin, tile); }
  sums_set(chunk, tile, sum);
}

fn accumulate(chunk: i32, tile: i32) {
  var total = 0;
  var excess = AREA;
  for (var other = 0; other < CHUNKS; other++) {
    excess -= sums_at(other, tile);
    total += select(0, sums_at(other, tile), other < chunk);
  }
  let rest = excess % BINS;
  let spacing = BINS / max(rest, 1);
  for (var bin = chunk * CHUNK; bin < (chunk + 1) * CHUNK; bin++) {
    total += clipped_at(bin, tile);
    let spread = (excess / BINS) * (bin + 1) + min(rest, bin / spacing + 1);
    tables_set(bin, tile, min(BINS - 1, i32(round(f32(total + spread) * SCALE))));
  }
}
