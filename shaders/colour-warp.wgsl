// A bilinear or bicubic warp of colour bytes. The kernel adds pixel_at(), which gives four channels, and the entry point.

const ONE = 1 << POSITION_BITS;

// The nearest integers within ±2 to the power `bits`. NaN gives the least.
fn nearest_within(values: vec2<f32>, bits: u32) -> vec2<i32> {
  let bound = vec2(f32(1u << bits));
  return vec2<i32>(round(select(clamp(values, -bound, bound), -bound, vec2(vx_is_nan(values.x), vx_is_nan(values.y)))));
}

fn coefficients(term: i32) -> vec2<f32> {
  return vec2(matrix_at(0, term), matrix_at(1, term));
}

// Where an output pixel lies in the input. The terms of an affine transform are added as integers, as on the CPU.
fn position_of(x: i32, y: i32) -> vec2<i32> {
  let factors = vec3(f32(x), f32(y), 1.0);
  if (IS_AFFINE) {
    var sum = vec2(1 << (SPARE_BITS - 1));
    for (var term = 0; term < 3; term++) {
      sum += nearest_within(coefficients(term) * factors[term] * f32(ONE << SPARE_BITS), u32(TERM_BITS + term));
    }
    return sum >> vec2<u32>(SPARE_BITS);
  }
  let depth = dot(factors, vec3(matrix_at(2, 0), matrix_at(2, 1), matrix_at(2, 2)));
  let projected = mat3x2(coefficients(0), coefficients(1), coefficients(2)) * factors;
  return nearest_within(projected / depth * f32(ONE), 30u);
}

fn weights_of(fraction: i32) -> vec4<f32> {
  let t = f32(fraction) / f32(ONE);
  let s = 1.0 - t;
  if (SIDE == 2) { return vec4(s, t, 0.0, 0.0); }
  let near = vec2(t, s);
  let inner = ((CUBIC_SLOPE + 2.0) * near - (CUBIC_SLOPE + 3.0)) * near * near + 1.0;
  return vec4(CUBIC_SLOPE * t * s * s, inner, CUBIC_SLOPE * s * t * t);
}

// A bilinear sum has 24 bits, so it is exact in whatever order it is added.
fn mixed(position: vec2<i32>) -> vec4<i32> {
  let corner = (position >> vec2<u32>(POSITION_BITS)) - (SIDE / 2 - 1);
  let across = weights_of(position.x & (ONE - 1));
  let down = weights_of(position.y & (ONE - 1));
  var sum = vec4(0.0);
  var colours = vec3(0.0);
  for (var dy = 0; dy < SIDE; dy++) {
    for (var dx = 0; dx < SIDE; dx++) {
      let pixel = vec4<f32>(pixel_at(corner.x + dx, corner.y + dy));
      let term = pixel * (across[dx] * down[dy]);
      sum += term;
      colours += pixel.rgb * term.a;
    }
  }
  let plain = (vec4<i32>(clamp(sum, vec4(0.0), vec4(255.0)) * 2.0) + 1) / 2;
  if (!HAS_ALPHA || plain.a == 0 || abs(sum.a - 255.0) <= OPAQUE_SLACK) { return plain; }
  return vec4(vec3<i32>(round(clamp(colours / sum.a, vec3(0.0), vec3(255.0)))), plain.a);
}
