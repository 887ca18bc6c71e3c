// Moves each pixel's average towards the frame. It does the same arithmetic as the CPU, where that is explained.

fn is_finite(value: vec3<f32>) -> vec3<bool> {
  return (bitcast<vec3<u32>>(value) & vec3(0x7fffffffu)) < vec3(0x7f800000u);
}

fn main(x: i32, y: i32) {
  let value = color_at(x, y);
  if (frames_at(0, 0) == 0) {
    keep(x, y, value);
  } else if (is_learnt(x, y)) {
    let share = select(max(rate_value(), 0.0), 0.0, vx_is_nan(rate_value()));
    let old = old_at(x, y);
    let gap = value - old;
    let next = select(old + gap * share, value, vec3(share >= 1.0) | (abs(gap) < vec3(arrived)));
    keep(x, y, select(value, select(old, next, is_finite(value)), is_finite(old)));
  }
}
