// Between the transform of a real row and that of a complex row of HALF its length.
fn main(k: i32, row: i32) -> Number {
  var own = input_at(k % input_width, row);
  var twin = input_at((HALF - k) % input_width, row) * vec2(1.0, -1.0);
  if (INVERSE && k == 0) {
    own.y = 0.0;
    twin.y = 0.0;
  }
  let turn = vec2(turns_at(2 * k, 0), turns_at(2 * k + 1, 0));
  return own + twin + complex_times(own - twin, turn);
}
