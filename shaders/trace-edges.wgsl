// Weak pixels that touch are joined into sets, each a tree whose root has the least number. Pixels count from 1, and
// every seed's parent is 0, so the sets that end at 0 are the edges, in whatever order they were joined.

fn number_of(x: i32, y: i32) -> i32 {
  return y * input_width + x + 1;
}

fn root_of(start: i32) -> i32 {
  var node = start;
  while (node > 0) {
    let parent = parents_at((node - 1) % input_width, (node - 1) / input_width);
    if (parent == node) {
      break;
    }
    node = parent;
  }
  return node;
}

fn unite(first: i32, second: i32) {
  var pair = vec2(root_of(first), root_of(second));
  while (pair.x != pair.y) {
    let low = min(pair.x, pair.y);
    let high = max(pair.x, pair.y);
    // If another invocation gave it a parent meanwhile, that one must be joined too.
    let parent = parents_min((high - 1) % input_width, (high - 1) / input_width, low);
    pair = vec2(root_of(parent), root_of(low));
  }
}

fn start(x: i32, y: i32) {
  parents_set(x, y, select(0, number_of(x, y), input_at(x, y) == weak));
}

fn join(x: i32, y: i32) {
  if (input_at(x, y) != weak) {
    return;
  }
  for (var row = max(y - 1, 0); row <= min(y + 1, input_height - 1); row++) {
    for (var column = max(x - 1, 0); column <= min(x + 1, input_width - 1); column++) {
      if (input_at(column, row) != 0) {
        unite(number_of(x, y), number_of(column, row));
      }
    }
  }
}

fn finish(x: i32, y: i32) {
  let mark = input_at(x, y);
  output_set(x, y, select(mark, seed, mark == weak && root_of(number_of(x, y)) == 0));
}
