// One step of scaling by area. `lefts` and `across` are the tables of area-weights.ts for the columns, and `tops` and `down` for the rows.

const UNIT = 1 << WEIGHT_BITS;

fn weight_index(index: i32, tap: i32, count: i32) -> i32 {
  return (tap / TAPS_A_GROUP * count + index) * TAPS_A_GROUP + tap % TAPS_A_GROUP;
}

fn averaged(x: i32, y: i32) -> output_pixel {
  var total = output_pixel(UNIT / 2);
  for (var dx = 0; dx < COLUMN_TAPS; dx++) {
    let column = min(lefts_at(x, 0) + dx, input_width - 1);
    var sum = output_pixel(0);
    for (var dy = 0; dy < ROW_TAPS; dy++) {
      sum += input_at(column, min(tops_at(y, 0) + dy, input_height - 1)) * down_at(weight_index(y, dy, tops_width), 0);
    }
    let weight = across_at(weight_index(x, dx, lefts_width), 0);
    if (isHalved) { total += sum / 2; } else { total += (sum + UNIT / 2) / UNIT * weight; }
  }
  return total / UNIT;
}
