// The area, box and centroid of each label. A workgroup sums a tile in its own memory, and adds each label's totals to
// its item once. `sums` has a row for each item, with the sums of x and y in two words each, and then a row for the
// highest label.

// The words of an item. Until it is finished, WIDTH and HEIGHT hold the ends of its box.
const AREA = 0;
const X = 1;
const Y = 2;
const WIDTH = 3;
const HEIGHT = 4;
const CENTROID = 5;

fn clear_item(item: i32, unused: i32) {
  for (var word = 0; word < CENTROID; word++) {
    components_set(word, item, select(0, LAST, word == X || word == Y));
    sums_set(word, item, 0);
  }
}

fn add_to_sum(axis: i32, item: i32, value: i32) {
  let before = u32(sums_add(2 * axis, item, value));
  if (before + u32(value) < before) {
    sums_add(2 * axis + 1, item, 1);
  }
}

// The totals of some pixels. The least x and y are kept as their distances from LAST, so that all start as 0.
const LAST = 0xffff;
struct Totals {
  area_and_sums: vec3<i32>,
  extremes: vec4<i32>,
}

fn add_to_item(label: i32, totals: Totals) {
  if (label > sums_at(0, components_height)) { sums_max(0, components_height, label); }
  if (label > components_height) { return; }
  components_add(AREA, label - 1, totals.area_and_sums.x);
  for (var axis = 0; axis < 2; axis++) {
    components_min(X + axis, label - 1, LAST - totals.extremes[axis]);
    components_max(WIDTH + axis, label - 1, totals.extremes[2 + axis]);
    add_to_sum(axis, label - 1, totals.area_and_sums[1 + axis]);
  }
}

// A label's slot is its remainder by THREADS. Of those that want one, the highest owns it, and the rest go to their items.
struct Slot {
  owner: atomic<i32>,
  area_and_sums: array<atomic<i32>, 3>,
  extremes: array<atomic<i32>, 4>,
}
var<workgroup> slots: array<Slot, THREADS>;

fn add_run(label: i32, start: i32, end: i32, y: i32) {
  let area = end - start;
  let totals = Totals(vec3(area, (start + end - 1) * area / 2, y * area), vec4(LAST - start, LAST - y, end, y + 1));
  let slot = label % THREADS;
  if (atomicLoad(&slots[slot].owner) != label) {
    add_to_item(label, totals);
    return;
  }
  for (var at = 0; at < 3; at++) { atomicAdd(&slots[slot].area_and_sums[at], totals.area_and_sums[at]); }
  for (var at = 0; at < 4; at++) { atomicMax(&slots[slot].extremes[at], totals.extremes[at]); }
}

fn measure_tile(group: vec2<i32>, thread: i32) {
  let span = TILE * TILE / THREADS;
  let first = group * TILE + vec2(thread * span % TILE, thread * span / TILE);
  let end = select(0, min(first.x + span, labels_width), first.y < labels_height);
  for (var step = 0; step < 2; step++) {
    var start = first.x;
    var label = labels_at(start, first.y);
    for (var x = start + 1; x <= end; x++) {
      let next = labels_at(x, first.y);
      if (next == label && x < end) { continue; }
      if (label > 0 && step == 0) { atomicMax(&slots[label % THREADS].owner, label); }
      if (label > 0 && step == 1) { add_run(label, start, x, first.y); }
      start = x;
      label = next;
    }
    workgroupBarrier();
  }
  let owner = atomicLoad(&slots[thread].owner);
  if (owner == 0) { return; }
  var totals: Totals;
  for (var at = 0; at < 3; at++) { totals.area_and_sums[at] = atomicLoad(&slots[thread].area_and_sums[at]); }
  for (var at = 0; at < 4; at++) { totals.extremes[at] = atomicLoad(&slots[thread].extremes[at]); }
  add_to_item(owner, totals);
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
