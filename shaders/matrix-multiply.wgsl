// A workgroup makes a tile of the product, and each of its threads 4 × 4 elements. The factors pass through workgroup
// memory STEP columns of `a` at a time. A dispatch adds the products from `first` up to `end` to those in `partials`.
// The kernel adds `addend`, and `start`, `accumulate` and `finish` for the type of the elements.

var<workgroup> left: array<output_pixel, STEP * TILE>;
var<workgroup> right: array<output_pixel, STEP * TILE>;

// Neighbouring threads fetch neighbouring elements, whichever way the factor lies. Gives a line of the tile, and a step.
fn cell_of(index: i32, are_lines_rows: bool) -> vec2<i32> {
  return select(vec2(index % TILE, index / TILE), vec2(index / STEP, index % STEP), are_lines_rows);
}

fn fetch(corner: vec2<i32>, thread: i32, first: i32, end: i32) {
  for (var index = thread; index < STEP * TILE; index += THREADS) {
    let own = cell_of(index, !transposeA);
    let in_a = vec2(first + own.y, corner.y + own.x);
    let at_a = select(in_a, in_a.yx, transposeA);
    left[own.y * TILE + own.x] = select(output_pixel(), a_at(at_a.x, at_a.y), in_a.x < end);
    let other = cell_of(index, transposeB);
    let in_b = vec2(corner.x + other.x, first + other.y);
    let at_b = select(in_b, in_b.yx, transposeB);
    right[other.y * TILE + other.x] = select(output_pixel(), b_at(at_b.x, at_b.y), in_b.y < end);
  }
}

fn main(group: vec2<i32>, thread: i32, first: i32, end: i32, is_last: bool) {
  let inner = 4 * vec2(thread % (TILE / 4), thread / (TILE / 4));
  let corner = group * TILE + inner;
  var totals: array<partials_pixel, 16>;
  for (var index = 0; index < 16; index++) {
    let at = corner + vec2(index % 4, index / 4);
    if (first == 0) { totals[index] = start(addend(select(at, at.yx, transposeC))); } else { totals[index] = partials_at(at.x, at.y); }
  }
  for (var depth = first; depth < end; depth += STEP) {
    fetch(group * TILE, thread, depth, end);
    workgroupBarrier();
    for (var step = 0; step < STEP; step++) {
      for (var index = 0; index < 16; index++) {
        totals[index] = accumulate(totals[index], left[step * TILE + inner.y + index / 4], right[step * TILE + inner.x + index % 4]);
      }
    }
    workgroupBarrier();
  }
  for (var y = 0; y < 4; y++) {
    let i = 4 * y;
    if (is_last) {
      output_set4(corner.x, corner.y + y, array(finish(totals[i]), finish(totals[i + 1]), finish(totals[i + 2]), finish(totals[i + 3])));
    } else {
      for (var x = 0; x < 4; x++) { partials_set(corner.x + x, corner.y + y, totals[i + x]); }
    }
  }
}
