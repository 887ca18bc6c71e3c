// The input from START on, with zeros past its end. With `mirrors`, a row goes on as the spectrum of real data does.
fn main(x: i32, y: i32) -> output_pixel {
  var p = coordinates_of(x, y, OUTPUT) + START;
  var flip = vec2(1.0);
  if (mirrors && p.x >= INPUT.x) {
    p.x = OUTPUT.x - p.x;
    flip.y = -1.0;
  }
  var value = vec2(0.0);
  if (all(p < INPUT)) { value = flip * to_complex(input_at(p.x, row_at(p, INPUT))); }
  return to_output(value);
}
