fn down(x: i32, unused: i32) {
  var sum = 0;
  for (var y = 0; y < input_height; y++) {
    sum += input_at(x, y);
    output_set(x, y, sum);
  }
}

fn across(y: i32, unused: i32) {
  var sum = 0;
  for (var x = 0; x < input_width; x++) {
    sum += output_at(x, y);
    output_set(x, y, sum);
  }
}
