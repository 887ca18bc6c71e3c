// The steps and the arithmetic are those of the CPU's form, so that both find the same lines.
// `points` holds each edge pixel as x + 65536 y, and after them the count of each row.

const THREADS = 64;
const NONE = -1;
const ANGLE_BITS = 12u;
const ANGLE_MASK = (1 << ANGLE_BITS) - 1;
const ROW_COUNTS = input_width * input_height;

fn clear_votes(x: i32, y: i32) {
  votes_set(x, y, 0);
}

fn count_row(y: i32, unused: i32) {
  var count = 0;
  for (var x = 0; x < input_width; x++) {
    states_set(x, y, input_at(x, y));
    count += input_at(x, y);
  }
  points_set(ROW_COUNTS + y, 0, count);
}

fn points_above(y: i32) -> i32 {
  var count = 0;
  for (var row = 0; row < y; row++) { count += points_at(ROW_COUNTS + row, 0); }
  return count;
}

fn collect_row(y: i32, unused: i32) {
  var next = points_above(y);
  for (var x = 0; x < input_width; x++) {
    if (input_at(x, y) != 0) {
      points_set(next, 0, x | (y << 16u));
      next++;
    }
  }
}

var<private> remaining: i32;
var<private> random: u32;
var<private> found: i32;
var<workgroup> current: i32;
var<workgroup> peak: atomic<i32>;
// The points whose votes are to be taken back lie from x up to y in `points`, where drawing has made room.
var<workgroup> withdrawn: vec2<i32>;

fn unpack(point: i32) -> vec2<i32> {
  return vec2(point & 0xffff, i32(u32(point) >> 16u));
}

fn cast_vote(point: i32, angle: i32, change: i32) -> i32 {
  let p = unpack(point);
  let cell = (p.x * angles_at(angle, 0) + p.y * angles_at(ANGLES + angle, 0) + BIAS) >> u32(SHIFT);
  return votes_add(cell, angle, change) + change;
}

fn draw() -> i32 {
  while (remaining > 0) {
    random ^= random << 13u;
    random ^= random >> 17u;
    random ^= random << 5u;
    let index = i32(random % u32(remaining));
    let point = points_at(index, 0);
    remaining--;
    points_set(index, 0, points_at(remaining, 0));
    let p = unpack(point);
    if (states_at(p.x, p.y) != 0) {
      states_set(p.x, p.y, VOTED);
      return point;
    }
  }
  return NONE;
}

fn along(start: vec2<i32>, angle: i32, steps: i32) -> vec2<i32> {
  let direction = vec2(angles_at(2 * ANGLES + angle, 0), angles_at(3 * ANGLES + angle, 0));
  return start + ((direction * steps + (1 << u32(STEP_BITS - 1))) >> vec2(u32(STEP_BITS)));
}

fn last_step(start: vec2<i32>, angle: i32, way: i32) -> i32 {
  var last = 0;
  for (var steps = way; (steps - last) * way <= lineGap + 1; steps += way) {
    let p = along(start, angle, steps);
    if (any(p < vec2(0)) || p.x >= input_width || p.y >= input_height) { break; }
    if (states_at(p.x, p.y) != 0) { last = steps; }
  }
  return last;
}

// Takes the segment through a point out of the image, and gives the end of the list of its points that had voted.
fn take_segment(start: vec2<i32>, angle: i32) -> i32 {
  let first = last_step(start, angle, -1);
  let last = last_step(start, angle, 1);
  let is_line = last - first >= lineLength;
  var next = remaining;
  for (var steps = first; steps <= last; steps++) {
    let p = along(start, angle, steps);
    if (states_at(p.x, p.y) == VOTED) {
      points_set(next, 0, p.x | (p.y << 16u));
      next++;
    }
    states_set(p.x, p.y, 0);
  }
  if (is_line) {
    let ends = vec4<f32>(vec4(along(start, angle, first), along(start, angle, last)));
    for (var field = 0; field < 4; field++) { lines_set(field, found, ends[field]); }
    found++;
  }
  return next;
}

// One workgroup: its first thread draws and walks, and each thread keeps the votes of some angles.
@compute @workgroup_size(THREADS)
fn search(@builtin(local_invocation_index) index: u32) {
  let thread = i32(index);
  remaining = points_above(input_height);
  random = u32(SEED);
  loop {
    if (thread == 0) {
      current = draw();
      atomicStore(&peak, 0);
    }
    let point = workgroupUniformLoad(&current);
    if (point == NONE) { break; }
    for (var angle = thread; angle < ANGLES; angle += THREADS) {
      atomicMax(&peak, (cast_vote(point, angle, 1) << ANGLE_BITS) | (ANGLE_MASK - angle));
    }
    workgroupBarrier();
    if (thread == 0) {
      let best = atomicLoad(&peak);
      withdrawn = vec2(remaining);
      if ((best >> ANGLE_BITS) >= threshold) { withdrawn.y = take_segment(unpack(point), ANGLE_MASK - (best & ANGLE_MASK)); }
    }
    storageBarrier();
    let span = workgroupUniformLoad(&withdrawn);
    for (var at = span.x; at < span.y; at++) {
      for (var angle = thread; angle < ANGLES; angle += THREADS) { cast_vote(points_at(at, 0), angle, -1); }
    }
    storageBarrier();
  }
  if (thread == 0) {
    lines_set_length(found);
    lineCount_set(found);
  }
}
