// One workgroup finds the least or the greatest of the rows' results. `side` is 0 for the least.
fn better(a: i32, b: i32) -> i32 {
  return select(min(a, b), max(a, b), side == 1);
}

fn main(group: vec2<i32>, thread: i32) {
  var own = input_at(0, 0);
  for (var row = thread; row < input_height; row += THREADS) { own = better(own, input_at(0, row)); }
  let best = best_reduce(thread, own);
  if (thread == 0) { value_set(best); }
}
