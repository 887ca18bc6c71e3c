// `side` is 0 for the least of the rows' results, and 1 for the greatest.
fn main(x: i32, y: i32) {
  var best = input_at(0, 0);
  for (var row = 1; row < input_height; row++) {
    best = select(min(best, input_at(0, row)), max(best, input_at(0, row)), side == 1);
  }
  value_set(best);
}
