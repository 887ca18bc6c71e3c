// Counts and lists the pixels that have a value, in row order. The kernel adds `may_have`, which rules out rows.

var<workgroup> row_matches: i32;

// The columns of a row that one thread searches.
fn segment_of(thread: i32) -> vec2<i32> {
  let share = (bounds_at(2, 0) - bounds_at(0, 0) + THREADS - 1) / THREADS;
  return min(bounds_at(0, 0) + share * vec2(thread, thread + 1), vec2(bounds_at(2, 0)));
}

fn matches_in(segment: vec2<i32>, y: i32) -> i32 {
  var matches = 0;
  for (var x = segment.x; x < segment.y; x++) { matches += i32(input_at(x, y) == value_value()); }
  return matches;
}

fn count_row(group: vec2<i32>, thread: i32) {
  let y = group.x;
  var matches = 0;
  if (y >= bounds_at(1, 0) && y < bounds_at(3, 0) && may_have(y)) { matches = sum_reduce(thread, matches_in(segment_of(thread), y)); }
  if (thread == 0) { ends_set(y, 0, matches); }
}

// Turns the count of each row into the index at which its locations end.
fn add_rows(group: vec2<i32>, thread: i32) {
  var before = 0;
  for (var top = 0; top < input_height; top += THREADS) {
    let y = top + thread;
    var matches = 0;
    if (y < input_height) { matches = ends_at(y, 0); }
    let scan = sum_scan(thread, matches);
    ends_set(y, 0, before + scan.inclusive);
    before += scan.total;
  }
  if (thread == 0) {
    count_set(before);
    locations_set_length(before);
  }
}

fn list_row(group: vec2<i32>, thread: i32) {
  let y = group.x;
  let start = select(0, ends_at(y - 1, 0), y > 0);
  if (thread == 0) { row_matches = min(ends_at(y, 0), locations_height) - start; }
  if (workgroupUniformLoad(&row_matches) <= 0) { return; }
  let segment = segment_of(thread);
  var index = start + sum_scan(thread, matches_in(segment, y)).exclusive;
  for (var x = segment.x; x < segment.y; x++) {
    if (input_at(x, y) == value_value()) {
      locations_set(0, index, x);
      locations_set(1, index, y);
      index++;
    }
  }
}
