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

// One invocation transforms one line. `factors` and `roots` are places in the table; `factors` is negative if there are none.
fn transform(x: i32, y: i32, source: i32, destination: i32, inner: i32, side: i32, outer: i32, factors: i32, roots: i32, radix: i32, done: i32, gain: f32) {
  let line = flat_index(x, y);
  let across = inner * side / radix;
  if (line >= across * outer) { return; }
  var values: array<vec2<f32>, 13>;
  for (var leg = 0; leg < radix; leg++) {
    values[leg] = load(source, line + (line - line % across) * (radix - 1) + leg * across);
    if (factors >= 0) {
      values[leg] = complex_times(values[leg], entry(factors + (line % across + leg * across) / inner));
    }
  }
  let settled = inner * done;
  for (var k = 0; k < radix; k++) {
    var sum = values[0];
    for (var leg = 1; leg < radix; leg++) { sum += complex_times(values[leg], entry(roots + leg * k % radix)); }
    store(destination, line + (line - line % settled) * (radix - 1) + k * settled, sum * gain);
  }
}

fn modulate(x: i32, y: i32, source: i32, destination: i32, inner: i32, side: i32, outer: i32, factors: i32, resized: i32) {
  let index = flat_index(x, y);
  if (index >= inner * resized * outer) { return; }
  let p = place_of(index, vec4(inner, resized, outer, 1));
  var value = vec2(0.0);
  if (p.y < side) { value = complex_times(load(source, p.x + inner * (p.y + side * p.z)), entry(factors + p.y)); }
  store(destination, index, value);
}
