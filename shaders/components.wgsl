// Set pixels that touch are joined into trees, whose root is the first in row order, in whatever order they are joined.
// The roots are then numbered row by row, and each run of pixels adds itself to the item of its root.

// The words of an item. Until it is finished, WIDTH and HEIGHT hold the ends of its box.
const AREA = 0;
const X = 1;
const Y = 2;
const WIDTH = 3;
const HEIGHT = 4;
const CENTROID = 5;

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
  components_set_length(total);
}

fn number_roots(y: i32, unused: i32) {
  var item = counts_at(y, 0);
  for (var x = 0; x < input_width; x++) {
    if (is_root(x, y)) {
      labels_set(x, y, item + 1);
      components_set(AREA, item, 0);
      components_set(X, item, x);
      components_set(Y, item, y);
      components_set(WIDTH, item, 0);
      components_set(HEIGHT, item, 0);
      sums_set(0, item, 0);
      sums_set(1, item, 0);
      sums_set(2, item, 0);
      sums_set(3, item, 0);
      item++;
    }
  }
}

// A sum is two words, the low one first.
fn add_to_sum(axis: i32, item: i32, value: i32) {
  let before = u32(sums_add(2 * axis, item, value));
  if (before + u32(value) < before) {
    sums_add(2 * axis + 1, item, 1);
  }
}

fn paint(x: i32, y: i32) {
  if (!is_set(x, y)) {
    labels_set(x, y, 0);
    return;
  }
  let root = root_of(number_of(x, y));
  let label = labels_at(root % input_width, root / input_width);
  labels_set(x, y, label);
  if (is_set(x - 1, y) || label > components_height) {
    return;
  }
  var end = x + 1;
  while (is_set(end, y)) {
    end++;
  }
  let item = label - 1;
  components_add(AREA, item, end - x);
  components_min(X, item, x);
  components_max(WIDTH, item, end);
  components_max(HEIGHT, item, y + 1);
  add_to_sum(0, item, (x + end - 1) * (end - x) / 2);
  add_to_sum(1, item, y * (end - x));
}

fn finish(x: i32, y: i32) {
  let item = labels_at(x, y) - 1;
  if (!is_root(x, y) || item >= components_height) {
    return;
  }
  for (var axis = 0; axis < 2; axis++) {
    let sum = f32(sums_at(2 * axis + 1, item)) * 4294967296.0 + f32(u32(sums_at(2 * axis, item)));
    components_set(WIDTH + axis, item, components_at(WIDTH + axis, item) - components_at(X + axis, item));
    components_set(CENTROID + axis, item, bitcast<i32>(sum / f32(components_at(AREA, item))));
  }
}
