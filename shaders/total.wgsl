fn main(x: i32, y: i32) {
  var sum = 0;
  for (var row = 0; row < counts_height; row++) {
    sum += counts_at(0, row);
  }
  count_set(sum);
}
