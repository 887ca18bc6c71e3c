// The search for nearest neighbours. A workgroup compares QUERIES queries with one slice of the database, a tile at a
// time, with LANES threads for each query. Each thread keeps its nearest, a tree merges the lists of a query's threads,
// and a second dispatch merges the slices.
// The kernel adds `Sum`, `accumulate`, `farthest`, `isFinite`, `queryCount`, `databaseCount` and `setCounts`.

const LANES = THREADS / QUERIES;
// A tile has DEPTH numbers of each of its vectors. Its rows are padded, so that threads read different banks.
const ROW = DEPTH + 1;

// A neighbour is the bits of its distance, which sort as it does, and its index.
const NONE = vec2(0xffffffffu);

var<workgroup> tile: array<Sum, (QUERIES + VECTORS) * ROW>;
var<workgroup> heads: array<vec2<u32>, THREADS>;
var<workgroup> lengths: vec2<i32>;

fn precedes(a: vec2<u32>, b: vec2<u32>) -> bool {
  return a.x < b.x || (a.x == b.x && a.y < b.y);
}

// The queries come first in the tile. `first` has the indices of its first query and its first vector of the database.
fn load_tile(thread: i32, first: vec2<i32>, start: i32) {
  for (var cell = thread; cell < (QUERIES + VECTORS) * DEPTH; cell += THREADS) {
    let row = cell / DEPTH;
    var p = vec2(start + cell % DEPTH, select(first.y + row - QUERIES, first.x + row, row < QUERIES));
    p = select(p.yx, p, IS_ALONG_ROWS);
    if (row < QUERIES) { tile[row * ROW + cell % DEPTH] = query_at(p.x, p.y); }
    else { tile[row * ROW + cell % DEPTH] = database_at(p.x, p.y); }
  }
}

fn search_slice(group: vec2<i32>, thread: i32) {
  if (thread == 0) { lengths = vec2(queryCount(), databaseCount()); }
  let counts = workgroupUniformLoad(&lengths);
  if (group.x * QUERIES >= counts.x || group.y * SLICE >= max(counts.y, 1)) { return; }
  let own = thread / LANES;
  let lane = thread % LANES;
  // One entry more takes what drops out.
  var list: array<vec2<u32>, count + 1>;
  for (var rank = 0; rank <= count; rank++) { list[rank] = NONE; }
  for (var first = group.y * SLICE; first < min((group.y + 1) * SLICE, counts.y); first += VECTORS) {
    var sums = vec4<Sum>();
    for (var start = 0; start < VECTOR_LENGTH; start += DEPTH) {
      load_tile(thread, vec2(group.x * QUERIES, first), start);
      workgroupBarrier();
      for (var at = 0; at < min(DEPTH, VECTOR_LENGTH - start); at++) {
        let cells = (QUERIES + lane + LANES * vec4(0, 1, 2, 3)) * ROW + at;
        let others = vec4(tile[cells.x], tile[cells.y], tile[cells.z], tile[cells.w]);
        sums = accumulate(sums, vec4(tile[own * ROW + at]), others);
      }
      workgroupBarrier();
    }
    for (var part = 0; part < 4; part++) {
      let index = first + lane + LANES * part;
      let found = vec2(bitcast<u32>(sums[part]), u32(index));
      if (index >= counts.y || !isFinite(found.x)) { continue; }
      var rank = count;
      for (; rank > 0 && precedes(found, list[max(rank - 1, 0)]); rank--) { list[rank] = list[rank - 1]; }
      list[rank] = found;
    }
  }
  var next = 0;
  for (var rank = 0; rank < count; rank++) {
    heads[thread] = list[next];
    for (var step = LANES / 2; step > 0; step /= 2) {
      workgroupBarrier();
      if (lane < step && precedes(heads[thread + step], heads[thread])) { heads[thread] = heads[thread + step]; }
    }
    workgroupBarrier();
    let best = heads[thread - lane];
    workgroupBarrier();
    next += i32(all(best == list[next]));
    if (lane == 0) { nearest_set(group.y * count + rank, group.x * QUERIES + own, bitcast<vec2<i32>>(best)); }
  }
}

// An invocation for each entry of each slice's list counts the entries that come before it, which gives its rank.
fn merge_slices(entry: i32, own: i32) {
  if (entry == 0 && own == 0) { setCounts(); }
  let slices = max(1, (databaseCount() + SLICE - 1) / SLICE);
  if (own >= queryCount() || entry >= slices * count) { return; }
  let found = bitcast<vec2<u32>>(nearest_at(entry, own));
  var rank = 0;
  for (var slice = 0; slice < slices && rank < count; slice++) {
    var bounds = vec2(slice, slice + 1) * count;
    while (bounds.x < bounds.y) {
      let middle = (bounds.x + bounds.y) / 2;
      let other = bitcast<vec2<u32>>(nearest_at(middle, own));
      let is_before = precedes(other, found) || (all(other == found) && middle < entry);
      bounds = select(vec2(bounds.x, middle), vec2(middle + 1, bounds.y), is_before);
    }
    rank += bounds.x - slice * count;
  }
  indices_set(rank, own, bitcast<i32>(found.y));
  distances_set(rank, own, select(bitcast<Sum>(found.x), farthest(), found.y == NONE.y));
}
