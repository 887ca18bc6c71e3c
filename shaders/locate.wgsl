// One invocation for each row. The counts of the rows above say where its locations go.
fn main(x: i32, y: i32) {
  let matches = counts_at(0, y);
  let is_last = y == counts_height - 1;
  if (matches == 0 && !is_last) {
    return;
  }
  var index = 0;
  for (var row = 0; row < y; row++) {
    index += counts_at(0, row);
  }
  if (is_last) {
    locations_set_length(index + matches);
  }
  for (var column = bounds_at(0, 0); column < bounds_at(2, 0) && index < locations_height; column++) {
    if (input_at(column, y) == value_value()) {
      locations_set(0, index, column);
      locations_set(1, index, y);
      index++;
    }
  }
}
