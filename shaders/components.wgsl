// Set pixels that touch are joined into trees, whose root is the first in row order, in whatever order they are joined.
// The roots are then numbered row by row, and each pixel takes the label of its root.

fn is_set(x: i32, y: i32) -> bool {
  return x >= 0 && y >= 0 && x < input_width && input_at(x, y) != 0;
}

fn number_of(x: i32, y: i32) -> i32 {
  return y * input_width + x;
}

fn parent_of(node: i32) -> i32 {
  return parents_at(node % input_width, node / input_width);
}

fn is_root(x: i32, y: i32) -> bool {
  return is_set(x, y) && parents_at(x, y) == number_of(x, y);
}

// It halves the path. A parent only ever gets smaller, so other invocations may do the same meanwhile.
fn root_of(first: i32) -> i32 {
  var node = first;
  var parent = parent_of(node);
  while (parent != node) {
    let grandparent = parent_of(parent);
    if (grandparent != parent) {
      parents_min(node % input_width, node / input_width, grandparent);
    }
    node = grandparent;
    parent = parent_of(node);
  }
  return node;
}

fn unite(first: i32, second: i32) {
  var pair = vec2(root_of(first), root_of(second));
  while (pair.x != pair.y) {
    let low = min(pair.x, pair.y);
    let high = max(pair.x, pair.y);
    // If another invocation gave it a parent meanwhile, that one must be joined too.
    pair = vec2(root_of(parents_min(high % input_width, high / input_width, low)), root_of(low));
  }
}

fn start(x: i32, y: i32) {
  parents_set(x, y, number_of(x, y) - i32(is_set(x, y) && is_set(x - 1, y)));
}

// Each pair of runs that touch is joined once, where they begin to.
fn join(x: i32, y: i32) {
  if (!is_set(x, y)) {
    return;
  }
  let own = number_of(x, y);
  if (is_set(x, y - 1)) {
    if (!is_set(x - 1, y) || !is_set(x - 1, y - 1)) {
      unite(own, own - input_width);
    }
  } else if (connectivity == 8) {
    for (var side = -1; side <= 1; side += 2) {
      if (is_set(x + side, y - 1) && !is_set(x + side, y)) {
        unite(own, own - input_width + side);
      }
    }
  }
}

fn count_roots(y: i32, unused: i32) {
  var count = 0;
  for (var x = 0; x < input_width; x++) {
    count += i32(is_root(x, y));
  }
  counts_set(y, 0, count);
}

// Replaces each row's count by that of the rows above it.
fn total_counts(unused_x: i32, unused_y: i32) {
  var total = 0;
  for (var y = 0; y < input_height; y++) {
    let count = counts_at(y, 0);
    counts_set(y, 0, total);
    total += count;
  }
}

fn number_roots(y: i32, unused: i32) {
  var label = counts_at(y, 0);
  for (var x = 0; x < input_width; x++) {
    if (is_root(x, y)) {
      label++;
      labels_set(x, y, label);
    }
  }
}

fn paint(x: i32, y: i32) {
  let root = root_of(number_of(x, y));
  labels_set(x, y, select(0, labels_at(root % input_width, root / input_width), is_set(x, y)));
}
