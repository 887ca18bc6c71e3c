// The input's dimensions are taken as [INNER, FIRST, BETWEEN, SECOND, the rest].
fn main(x: i32, y: i32) {
  let index = y * output_width + x;
  let second = index / INNER % SECOND;
  let between = index / (INNER * SECOND) % BETWEEN;
  let first = index / (INNER * SECOND * BETWEEN) % FIRST;
  let rest = index / (INNER * SECOND * BETWEEN * FIRST);
  let source = (((rest * SECOND + second) * BETWEEN + between) * FIRST + first) * INNER + index % INNER;
  output_set(x, y, input_at(source % input_width, source / input_width));
}
