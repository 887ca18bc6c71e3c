// The steps that kernels/signal/fourier/plan.ts lays out. Buffers are numbered as they are listed there.

fn load(buffer: i32, index: i32) -> vec2<f32> {
  switch buffer {
    case 0: { return input_pair(index); }
    case 1: { return output_pair(index); }
    case 2: { return ping_at(index, 0); }
    default: { return pong_at(index, 0); }
  }
}

fn store(buffer: i32, index: i32, value: vec2<f32>) {
  switch buffer {
    case 1: { set_output_pair(index, value); }
    case 2: { ping_set(index, 0, value); }
    default: { pong_set(index, 0, value); }
  }
}

fn entry(index: i32) -> vec2<f32> {
  return vec2(numbers_at(2 * index, 0), numbers_at(2 * index + 1, 0));
}

alias Four = array<vec2<f32>, 4>;

// `quarter` is the root of unity for a quarter turn, in the direction of the transform.
fn radix4(a: vec2<f32>, b: vec2<f32>, c: vec2<f32>, d: vec2<f32>, quarter: vec2<f32>) -> Four {
  let rotated = quarter.y * vec2(d.y - b.y, b.x - d.x);
  return Four((a + c) + (b + d), (a - c) + rotated, (a + c) - (b + d), (a - c) - rotated);
}

// One invocation transforms one line. `factors` and `roots` are indices in the table; `factors` is negative if there are none.
fn transform(line: i32, unused: i32, source: i32, destination: i32, inner: i32, side: i32, factors: i32, roots: i32, radix: i32, done: i32, gain: f32) {
  let across = inner * side / radix;
  var v: array<vec2<f32>, 13>;
  for (var leg = 0; leg < radix; leg++) {
    v[leg] = load(source, line + (line - line % across) * (radix - 1) + leg * across);
    if (factors >= 0) { v[leg] = complex_times(v[leg], entry(factors + (line % across + leg * across) / inner)); }
  }
  // Radices 4 and 8 have butterflies. The others are summed by the definition.
  let has_butterfly = radix == 4 || radix == 8;
  if (radix == 4) {
    let all_four = radix4(v[0], v[1], v[2], v[3], entry(roots + 1));
    v[0] = all_four[0];
    v[1] = all_four[1];
    v[2] = all_four[2];
    v[3] = all_four[3];
  } else if (radix == 8) {
    var even = radix4(v[0], v[2], v[4], v[6], entry(roots + 2));
    var odd = radix4(v[1], v[3], v[5], v[7], entry(roots + 2));
    for (var k = 0; k < 4; k++) {
      let rotated = complex_times(odd[k], entry(roots + k));
      v[k] = even[k] + rotated;
      v[k + 4] = even[k] - rotated;
    }
  }
  let settled = inner * done;
  for (var k = 0; k < radix; k++) {
    var sum = v[select(0, k, has_butterfly)];
    for (var leg = 1; !has_butterfly && leg < radix; leg++) { sum += complex_times(v[leg], entry(roots + leg * k % radix)); }
    store(destination, line + (line - line % settled) * (radix - 1) + k * settled, sum * gain);
  }
}

fn modulate(index: i32, unused: i32, source: i32, destination: i32, inner: i32, side: i32, factors: i32, resized: i32) {
  let k = index / inner % resized;
  var value = vec2(0.0);
  if (k < side) {
    value = complex_times(load(source, index % inner + inner * (k + side * (index / (inner * resized)))), entry(factors + k));
  }
  store(destination, index, value);
}
