// One invocation for each row. The counts of the rows above say where its peaks go.
fn main(unused: i32, y: i32) {
  var item = 0;
  for (var row = 0; row < y; row++) {
    item += counts_at(0, row);
  }
  let stop = item + counts_at(0, y);
  if (y == input_height - 1) {
    positions_set_length(stop);
    scores_set_length(stop);
  }
  for (var x = 0; x < input_width && item < stop; x++) {
    if (mask_at(x, y) != 0) {
      positions_set(0, item, x | (y << 16u));
      scores_set(0, item, f32(input_at(x, y)));
      item++;
    }
  }
}
