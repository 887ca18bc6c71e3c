// Each run of pixels with one label adds itself to that label's item. `sums` has a row for each item, with the sums of
// x and y in two words each, and then a row for the highest label.

// The words of an item. Until it is finished, WIDTH and HEIGHT hold the ends of its box.
const AREA = 0;
const X = 1;
const Y = 2;
const WIDTH = 3;
const HEIGHT = 4;
const CENTROID = 5;

fn clear_item(item: i32, unused: i32) {
  for (var word = 0; word < CENTROID; word++) {
    components_set(word, item, select(0, 0xffff, word == X || word == Y));
    sums_set(word, item, 0);
  }
}

fn add_to_sum(axis: i32, item: i32, value: i32) {
  let before = u32(sums_add(2 * axis, item, value));
  if (before + u32(value) < before) {
    sums_add(2 * axis + 1, item, 1);
  }
}

fn add_run(x: i32, y: i32) {
  let label = labels_at(x, y);
  if (label <= 0 || (x > 0 && labels_at(x - 1, y) == label)) {
    return;
  }
  sums_max(0, components_height, label);
  if (label > components_height) {
    return;
  }
  var end = x + 1;
  while (end < labels_width && labels_at(end, y) == label) {
    end++;
  }
  let item = label - 1;
  components_add(AREA, item, end - x);
  components_min(X, item, x);
  components_min(Y, item, y);
  components_max(WIDTH, item, end);
  components_max(HEIGHT, item, y + 1);
  add_to_sum(0, item, (x + end - 1) * (end - x) / 2);
  add_to_sum(1, item, y * (end - x));
}

fn finish_item(item: i32, unused: i32) {
  if (item == 0) {
    components_set_length(sums_at(0, components_height));
  }
  let area = components_at(AREA, item);
  for (var axis = 0; axis < 2; axis++) {
    let start = select(components_at(X + axis, item), 0, area == 0);
    let sum = f32(sums_at(2 * axis + 1, item)) * 4294967296.0 + f32(u32(sums_at(2 * axis, item)));
    components_set(X + axis, item, start);
    components_set(WIDTH + axis, item, components_at(WIDTH + axis, item) - start);
    components_set(CENTROID + axis, item, bitcast<i32>(sum / f32(max(area, 1))));
  }
}
