// The kernel adds `addend`, and `start`, `accumulate` and `finish` for the type of the elements.
fn main(x: i32, y: i32) {
  var total = start(addend(select(vec2(x, y), vec2(y, x), transposeC)));
  for (var i = 0; i < DEPTH; i++) {
    let left = select(vec2(i, y), vec2(y, i), transposeA);
    let right = select(vec2(x, i), vec2(i, x), transposeB);
    total = accumulate(total, a_at(left.x, left.y), b_at(right.x, right.y));
  }
  output_set(x, y, finish(total));
}
