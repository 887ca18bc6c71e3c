// Direct convolution. Stage 0 is the whole of it. Stages 1 and 2 replace that where the filter is a column times a row:
// `factors` then holds 1, the taps along the first dimension, and those along the second.

fn filter_tap(index: i32) -> Number {
  return taps_at(index % taps_width, index / taps_width);
}

fn tap(stage: i32, index: i32) -> Number {
  if (stage == 0) { return filter_tap(index); }
  return Number(factors_at(1 + (stage - 1) * FILTER0.x + index, 0));
}

fn of_stage(stage: i32, whole: vec4<i32>, first: vec4<i32>, second: vec4<i32>) -> vec4<i32> {
  return select(whole, select(first, second, stage == 2), stage > 0);
}

fn convolve(x: i32, y: i32, stage: i32) {
  if ((stage > 0) != (factors_at(0, 0) > 0.0)) { return; }
  let sides = of_stage(stage, SIGNAL0, SIGNAL1, SIGNAL2);
  let taps = of_stage(stage, FILTER0, FILTER1, FILTER2);
  let at = coordinates_of(x, y, of_stage(stage, RESULT0, RESULT1, RESULT2));
  let full = at + of_stage(stage, START0, START1, START2);
  let is_batch = vec4(0, 1, 2, 3) >= vec4(RANK);
  let low = select(max(full - sides + 1, vec4(0)), at, is_batch);
  let high = select(min(full, taps - 1), at, is_batch);
  var sum = Number();
  for (var c = low.z; c <= high.z; c++) {
    for (var b = low.y; b <= high.y; b++) {
      let k = vec4(0, b, c, at.w);
      let row = row_at(select(full - k, at, is_batch), sides);
      let first_tap = taps.x * row_at(k, taps);
      for (var a = low.x; a <= high.x; a++) {
        var value: Number;
        if (stage == 2) { value = between_at(full.x - a, row); } else { value = input_at(full.x - a, row); }
        sum += times(value, tap(stage, first_tap + a));
      }
    }
  }
  if (stage == 1) { between_set(x, y, sum); } else { output_set(x, y, sum); }
}

fn real_tap(x: i32, y: i32) -> f32 {
  return to_complex(filter_tap(x + y * FILTER0.x)).x;
}

// Of two indices of taps, that of the larger, or else the first.
fn larger_tap(a: i32, b: i32) -> i32 {
  let sizes = abs(vec2(real_tap(a, 0), real_tap(b, 0)));
  return select(select(a, b, sizes.y > sizes.x), min(a, b), sizes.x == sizes.y);
}

// The greatest common divisor, or −1 if either is: that stands for a number that is not whole.
fn common_divisor(a: i32, b: i32) -> i32 {
  if (min(a, b) < 0) { return -1; }
  var pair = vec2(a, b);
  while (pair.y != 0) { pair = vec2(pair.y, pair.x % pair.y); }
  return pair.x;
}

// Division is not exact here, so whole quotients are rounded.
fn quotient(a: f32, b: f32) -> f32 {
  return select(a / b, round(a / b), round(a / b) * b == a);
}

// What kernels/signal/convolution/factorise.ts does, by one workgroup.
fn factorise(group: vec2<i32>, thread: i32) {
  let size = FILTER0.xy;
  var best = 0;
  for (var index = thread; index < size.x * size.y; index += THREADS) { best = larger_tap(best, index); }
  best = largest_reduce(thread, best);
  let at = vec2(best % size.x, best / size.x);
  let pivot = real_tap(at.x, at.y);
  var divisor = 0;
  for (var y = thread; y < size.y; y += THREADS) {
    let own = abs(real_tap(at.x, y));
    divisor = common_divisor(divisor, select(-1, i32(own), fract(own) == 0.0 && own < 16777216.0));
  }
  divisor = common_reduce(thread, divisor);
  let unit = select(pivot, f32(divisor), divisor > 0);
  var misfits = i32(pivot == 0.0);
  for (var index = thread; index < size.x * size.y; index += THREADS) {
    let x = index % size.x;
    let y = index / size.x;
    let along = quotient(real_tap(x, at.y), quotient(pivot, unit));
    let across = quotient(real_tap(at.x, y), unit);
    if (y == 0) { factors_set(1 + x, 0, along); }
    if (x == 0) { factors_set(1 + size.x + y, 0, across); }
    let error = along * across - real_tap(x, y);
    misfits += i32(vx_is_nan(error) || !(abs(error) <= abs(pivot) * 0x1p-21));
  }
  misfits = sum_reduce(thread, misfits);
  if (thread == 0) { factors_set(0, 0, f32(misfits == 0)); }
}
