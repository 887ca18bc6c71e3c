// Stage 0 is the whole convolution. Stages 1 and 2 replace it where the filter is a column times a row: `factors`
// then holds 1, the taps along the first dimension, and those along the second.

fn filter_tap(index: i32) -> Number {
  return taps_at(index % taps_width, index / taps_width);
}

fn tap(stage: i32, index: i32) -> Number {
  if (stage == 0) { return filter_tap(index); }
  return Number(factors_at(1 + (stage - 1) * FILTER0.x + index, 0));
}

fn convolve(x: i32, y: i32, stage: i32) {
  let sides = array(SIGNAL0, SIGNAL1, SIGNAL2)[stage];
  let taps = array(FILTER0, FILTER1, FILTER2)[stage];
  let result = array(RESULT0, RESULT1, RESULT2)[stage];
  let index = flat_index(x, y);
  if (index >= count_of(result) || (stage > 0) != (factors_at(0, 0) > 0.0)) { return; }
  let place = place_of(index, result);
  let full = place + array(START0, START1, START2)[stage];
  let is_batch = vec4(0, 1, 2, 3) >= vec4(RANK);
  let low = select(max(full - sides + 1, vec4(0)), place, is_batch);
  let high = select(min(full, taps - 1), place, is_batch);
  var sum = Number();
  for (var c = low.z; c <= high.z; c++) {
    for (var b = low.y; b <= high.y; b++) {
      let k = vec4(0, b, c, place.w);
      let row = row_at(select(full - k, place, is_batch), sides);
      for (var a = low.x; a <= high.x; a++) {
        var value: Number;
        if (stage == 2) { value = between_at(full.x - a, row); } else { value = input_at(full.x - a, row); }
        sum += times(value, tap(stage, a + taps.x * row_at(k, taps)));
      }
    }
  }
  if (stage == 1) { between_set(place.x, index / result.x, sum); } else { output_set(place.x, index / result.x, sum); }
}

fn real_tap(x: i32, y: i32) -> f32 {
  return to_complex(filter_tap(x + y * FILTER0.x)).x;
}

// As kernels/signal/convolution/factorise.ts does. Division is not exact here, so whole quotients are rounded.
fn factorise(unused_x: i32, unused_y: i32) {
  let size = FILTER0.xy;
  var at = vec2(0);
  for (var index = 1; index < size.x * size.y; index++) {
    if (abs(real_tap(index, 0)) > abs(real_tap(at.x, at.y))) { at = vec2(index % size.x, index / size.x); }
  }
  let pivot = real_tap(at.x, at.y);
  var is_whole = abs(pivot) < 16777216.0;
  var divisor = 0;
  for (var y = 0; y < size.y; y++) {
    is_whole &= fract(real_tap(at.x, y)) == 0.0;
    for (var rest = i32(abs(real_tap(at.x, y))); rest != 0;) {
      let next = divisor % rest;
      divisor = rest;
      rest = next;
    }
  }
  let unit = select(pivot, f32(divisor), is_whole);
  for (var y = 0; y < size.y; y++) { factors_set(1 + size.x + y, 0, quotient(real_tap(at.x, y), unit)); }
  for (var x = 0; x < size.x; x++) { factors_set(1 + x, 0, quotient(real_tap(x, at.y), quotient(pivot, unit))); }
  var fits = pivot != 0.0;
  for (var index = 0; index < size.x * size.y; index++) {
    let error = factors_at(1 + index % size.x, 0) * factors_at(1 + size.x + index / size.x, 0) - real_tap(index, 0);
    fits &= !vx_is_nan(error) && abs(error) <= abs(pivot) * 0x1p-21;
  }
  factors_set(0, 0, f32(fits));
}

fn quotient(a: f32, b: f32) -> f32 {
  return select(a / b, round(a / b), round(a / b) * b == a);
}
