fn main(x: i32, y: i32) {
  let index = flat_index(x, y);
  if (index >= count_of(OUTPUT)) { return; }
  var p = place_of(index, OUTPUT) + START;
  var flip = vec2(1.0);
  if (mirrors && p.x >= INPUT.x) {
    p.x = OUTPUT.x - p.x;
    flip.y = -1.0;
  }
  var value = vec2(0.0);
  if (all(p < INPUT)) { value = flip * to_complex(input_at(p.x, row_at(p, INPUT))); }
  output_set(index % OUTPUT.x, index / OUTPUT.x, to_output(value));
}
