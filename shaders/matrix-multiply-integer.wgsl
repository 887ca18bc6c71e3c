// An exact total is x · 65536 + y, with y from 0 to 65535.
fn accumulate(total: vec2<i32>, left: i32, right: i32) -> vec2<i32> {
  let sum = total.y + left * right;
  return vec2(total.x + (sum >> 16), sum & 0xffff);
}

fn start(value: i32) -> vec2<i32> {
  return accumulate(vec2(0, UNIT / 2), value, UNIT);
}

fn finish(total: vec2<i32>) -> i32 {
  return clamp(clamp(total.x, -256, 256) * (65536 / UNIT) + total.y / UNIT, LEAST, MOST);
}
