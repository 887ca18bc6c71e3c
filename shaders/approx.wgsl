// Interpolation at fractional positions. The kernel adds `position`.

// The weights of the samples from one before a position to two after it. The methods are numbered as they are declared.
fn weights(t: f32) -> vec4<f32> {
  switch method {
    case 0: { return vec4(0.0, 1.0 - t, t, 0.0); }
    case 1: { return vec4(0.0, f32(t < 0.5), f32(t >= 0.5), 0.0); }
    case 2: { return vec4(0.0, 1.0, 0.0, 0.0); }
    case 3: {
      // WGSL's own cosine may be off in the fourth digit.
      let angle = (t - 0.5) * 3.14159265358979;
      var series = 1.0;
      for (var n = 12.0; n > 0.0; n -= 2.0) { series = 1.0 - series * angle * angle / (n * (n + 1.0)); }
      return vec4(0.0, 0.5 - 0.5 * angle * series, 0.5 + 0.5 * angle * series, 0.0);
    }
    default: {
      let slopes = select(0.5, 1.0, method == 4) * t * (t - 1.0) * vec2(t - 1.0, t);
      let blend = t * t * (3.0 - 2.0 * t);
      return vec4(-slopes.x, 1.0 - blend - slopes.y, blend + slopes.x, slopes.y);
    }
  }
}

fn main(x: i32, y: i32) -> Number {
  let at = coordinates_of(x, y, OUTPUT);
  let point = position(x, row_at(at, POSITIONS));
  let last = select(INPUT.xy - 1, vec2(INPUT.x - 1, 0), RANK == 1);
  var sum = to_number(vec2(offGrid, 0.0));
  if (!vx_is_nan(point.x) && !vx_is_nan(point.y) && all(point >= vec2(0.0)) && all(point <= vec2<f32>(last))) {
    let whole = vec2<i32>(point);
    let across = weights(fract(point.x));
    let down = select(weights(fract(point.y)), vec4(0.0, 1.0, 0.0, 0.0), RANK == 1);
    sum = Number();
    for (var j = 0; j < 4; j++) {
      if (down[j] == 0.0) { continue; }
      let row = row_at(vec4(0, select(clamp(whole.y + j - 1, 0, last.y), at.y, RANK == 1), at.zw), INPUT);
      for (var i = 0; i < 4; i++) {
        if (across[i] != 0.0) { sum += across[i] * down[j] * input_at(whole.x + i - 1, row); }
      }
    }
  }
  return sum;
}
