// Running sums as a tree. The numbers are seen as [inner, side, outer], and each line along `side` is cut into runs.
// The totals of the runs are scanned in the same way, and then each run is scanned from the total of those before it.
// The kernel adds `term`, the number for an element of the input.
// `source` is where the numbers start in `totals`, or FROM_INPUT or FROM_OUTPUT; the sums of those two go to the output.

fn load(source: i32, index: i32) -> output_pixel {
  if (source >= 0) { return totals_at(source + index, 0); }
  let x = index % output_width;
  let y = index / output_width;
  if (source == FROM_OUTPUT) { return output_at(x, y); }
  return term(x, y);
}

fn store(source: i32, index: i32, sum: output_pixel) {
  if (source >= 0) { totals_set(source + index, 0, sum); } else { output_set(index % output_width, index / output_width, sum); }
}

// One invocation takes a run. Neighbours take neighbouring lines, and so read neighbouring memory.
// It writes the run's total at `upper` in `totals`; or, once those are scanned, the running sums.
fn short_run(item: i32, unused: i32, source: i32, upper: i32, inner: i32, side: i32, writes_sums: bool) {
  let runs = (side + SHORT_RUN - 1) / SHORT_RUN;
  let run = item / inner % runs;
  let first = item % inner + inner * side * (item / (inner * runs));
  var sum = output_pixel();
  if (writes_sums && run > 0) { sum = totals_at(upper + item - inner, 0); }
  for (var k = run * SHORT_RUN; k < min((run + 1) * SHORT_RUN, side); k++) {
    sum += load(source, first + inner * k);
    if (writes_sums) { store(source, first + inner * k, sum); }
  }
  if (!writes_sums) { totals_set(upper + item, 0, sum); }
}

// The same for long lines that are contiguous: a workgroup takes a run, and each thread four numbers of it.
fn long_run(group: vec2<i32>, thread: i32, source: i32, upper: i32, side: i32, writes_sums: bool) {
  let item = group.x + group.y * ((side + 4 * THREADS - 1) / (4 * THREADS));
  let k = 4 * (group.x * THREADS + thread);
  let first = group.y * side + k;
  var sums: array<output_pixel, 4>;
  var own = output_pixel();
  for (var step = 0; step < min(4, side - k); step++) {
    own += load(source, first + step);
    sums[step] = own;
  }
  let scan = sum_scan(thread, own);
  if (!writes_sums) {
    if (thread == 0) { totals_set(upper + item, 0, scan.total); }
    return;
  }
  var before = scan.exclusive;
  if (group.x > 0) { before += totals_at(upper + item - 1, 0); }
  for (var step = 0; step < min(4, side - k); step++) { store(source, first + step, before + sums[step]); }
}
