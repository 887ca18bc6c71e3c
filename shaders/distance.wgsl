// The two passes of Meijster, Roerdink and Hesselink: the distances along each column, and then for each row the lower
// envelope of the parabolas that stand on them. FAR stands for a column with no 0.

fn scan_column(x: i32, unused: i32) {
  var steps = FAR;
  for (var y = 0; y < input_height; y++) {
    steps = select(min(steps + 1, FAR), 0, input_at(x, y) == 0);
    vertical_set(x, y, steps);
  }
  for (var y = input_height - 2; y >= 0; y--) {
    steps = min(steps + 1, vertical_at(x, y));
    vertical_set(x, y, steps);
  }
}

// The squared distance from (x, y) to the nearest 0 of `column`.
fn parabola(column: i32, x: i32, y: i32) -> i32 {
  let steps = vertical_at(column, y);
  return (x - column) * (x - column) + steps * steps;
}

// WGSL's root is not exact, but a whole distance must be.
fn root(square: i32) -> f32 {
  let estimate = sqrt(f32(square));
  let whole = i32(round(estimate));
  return select(estimate, f32(whole), whole * whole == square);
}

// An entry of the envelope has a column in its low half, and the first x for which that is the nearest in its high half.
fn scan_row(y: i32, unused: i32) {
  var top = -1;
  for (var column = 0; column < input_width; column++) {
    if (vertical_at(column, y) == FAR) {
      continue;
    }
    var first = 0;
    while (top >= 0) {
      let entry = envelope_at(top, y);
      let other = entry & 0xffff;
      if (parabola(other, entry >> 16u, y) <= parabola(column, entry >> 16u, y)) {
        first = 1 + (parabola(column, 0, y) - parabola(other, 0, y)) / (2 * (column - other));
        break;
      }
      top--;
    }
    if (first < input_width) {
      top++;
      envelope_set(top, y, column | (first << 16u));
    }
  }
  for (var x = input_width - 1; x >= 0; x--) {
    let entry = envelope_at(top, y);
    output_set(x, y, select(root(parabola(entry & 0xffff, x, y)), vx_float(0x7f800000), top < 0));
    top -= i32(top > 0 && x == entry >> 16u);
  }
}
