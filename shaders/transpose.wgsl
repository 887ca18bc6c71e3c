// The input's dimensions are taken as [INNER, FIRST, BETWEEN, SECOND, the rest], and FIRST and SECOND are exchanged.

// Each element by itself. Reads are contiguous if the first dimension stays where it is.
fn gather(x: i32, y: i32) -> output_pixel {
  let index = y * output_width + x;
  let second = index / INNER % SECOND;
  let between = index / (INNER * SECOND) % BETWEEN;
  let first = index / (INNER * SECOND * BETWEEN) % FIRST;
  let rest = index / (INNER * SECOND * BETWEEN * FIRST);
  let source = (((rest * SECOND + second) * BETWEEN + between) * FIRST + first) * INNER + index % INNER;
  return input_at(source % input_width, source / input_width);
}
