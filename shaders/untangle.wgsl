fn main(x: i32, y: i32) {
  let index = flat_index(x, y);
  if (index >= output_width * output_height) { return; }
  let k = index % output_width;
  let row = index / output_width;
  var own = input_at(k % input_width, row);
  var twin = input_at((HALF - k) % input_width, row) * vec2(1.0, -1.0);
  if (INVERSE && k == 0) {
    own.y = 0.0;
    twin.y = 0.0;
  }
  let turn = vec2(turns_at(2 * k, 0), turns_at(2 * k + 1, 0));
  output_set(k, row, own + twin + complex_times(own - twin, turn));
}
