// The input at START in a larger output. `edge` is 0 to replicate, 1 to mirror and 2 for a constant.

fn main(x: i32, y: i32) -> Number {
  let wanted = coordinates_of(x, y, OUTPUT) - START;
  let period = max(2 * INPUT - 2, vec4(1));
  let phase = abs(wanted) % period;
  let p = select(clamp(wanted, vec4(0), INPUT - 1), min(phase, period - phase), edge == 1);
  if (edge == 2 && any(p != wanted)) { return to_number(vec2(real, imaginary)); }
  return input_at(p.x, row_at(p, INPUT));
}
