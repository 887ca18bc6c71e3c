// The tensor is seen as [INNER, SIDE, lines / INNER], and each line is cut into RUNS runs of RUN elements.
// The sum of each run is found, then of all the runs before it, and then each run is scanned from there.

fn scan(item: i32, start: Sum, writes: bool) -> Sum {
  let line = item % LINES;
  let first = item / LINES * RUN;
  var sum = start;
  for (var k = first; k < min(first + RUN, SIDE); k++) {
    let index = line % INNER + INNER * (k + SIDE * (line / INNER));
    sum += term(input_at(index % input_width, index / input_width));
    if (writes) { output_set(index % output_width, index / output_width, sum); }
  }
  return sum;
}

fn add_runs(x: i32, y: i32) {
  let item = flat_index(x, y);
  if (item < LINES * RUNS) { totals_set(item, 0, scan(item, Sum(), false)); }
}

fn carry(x: i32, y: i32) {
  let line = flat_index(x, y);
  if (line >= LINES) { return; }
  var sum = Sum();
  for (var item = line; item < LINES * RUNS; item += LINES) {
    let own = totals_at(item, 0);
    totals_set(item, 0, sum);
    sum += own;
  }
}

fn scan_runs(x: i32, y: i32) {
  let item = flat_index(x, y);
  if (item < LINES * RUNS) { _ = scan(item, totals_at(item, 0), true); }
}
