// A histogram with a bin for every level of the input.
fn clear(level: i32, unused: i32) {
  output_set(level, 0, 0);
}

fn count(x: i32, y: i32) {
  output_add(input_at(x, y), 0, 1);
}
