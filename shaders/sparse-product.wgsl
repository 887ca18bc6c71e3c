fn main(x: i32, y: i32) {
  let index = flat_index(x, y);
  if (index >= output_width * output_height) { return; }
  let row = index % output_width;
  let column = index / output_width;
  var sum = Number();
  for (var k = a_rows_at(row, 0); k < a_rows_at(row + 1, 0); k++) {
    sum += times(a_at(k, 0), b_at(a_columns_at(k, 0), column));
  }
  output_set(row, column, sum);
}
