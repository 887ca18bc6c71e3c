// A convolution with a kernel for each of four channels. A workgroup makes a square of pixels, and takes the taps a square
// at a time, from a tile of the input. `weights` holds the four channels of each tap in turn.

const EXTEND = 0;
const COPY = 2;
const TRUNCATE = 3;

const TILE_SIDE = 2 * SIDE - 1;
const BYTE_SHIFTS = vec4(0u, 8u, 16u, 24u);

// Each pixel is packed into a word.
var<workgroup> tile: array<u32, TILE_SIDE * TILE_SIDE>;

fn tap(index: i32) -> vec4<i32> {
  return vec4(weights_at(4 * index, 0), weights_at(4 * index + 1, 0), weights_at(4 * index + 2, 0), weights_at(4 * index + 3, 0));
}

fn nearest_inside(point: vec2<i32>) -> vec2<i32> {
  return clamp(point, vec2(0), vec2(input_width, input_height) - 1);
}

fn is_inside(point: vec2<i32>) -> bool {
  return all(point == nearest_inside(point));
}

fn packed_at(point: vec2<i32>) -> u32 {
  let nearest = nearest_inside(point);
  let pixel = select(BACKGROUND, input_at(nearest.x, nearest.y), edge == EXTEND || is_inside(point));
  return dot(vec4<u32>(pixel) << BYTE_SHIFTS, vec4(1u));
}

fn convolve(group: vec2<i32>, thread: i32) {
  let local = vec2(thread % SIDE, thread / SIDE);
  // What the first tap of the workgroup's first pixel lies on.
  let corner = group * SIDE + OFFSET - TAPS / 2;
  var sum = vec4(0);
  var used = vec4(0);
  for (var top = 0; top < TAPS.y; top += SIDE) {
    for (var left = 0; left < TAPS.x; left += SIDE) {
      let first = vec2(left, top);
      let count = min(TAPS - first, vec2(SIDE));
      let size = count + SIDE - 1;
      workgroupBarrier();
      for (var index = thread; index < size.x * size.y; index += THREADS) {
        tile[index] = packed_at(corner + first + vec2(index % size.x, index / size.x));
      }
      workgroupBarrier();
      for (var dy = 0; dy < count.y; dy++) {
        for (var dx = 0; dx < count.x; dx++) {
          let cell = local + vec2(dx, dy);
          let weight = tap((top + dy) * TAPS.x + left + dx);
          sum += weight * vec4<i32>((vec4(tile[cell.y * size.x + cell.x]) >> BYTE_SHIFTS) & vec4(255u));
          if (edge == TRUNCATE && is_inside(corner + first + cell)) { used += weight; }
        }
      }
    }
  }
  let overhangs = !is_inside(corner + local) || !is_inside(corner + local + TAPS - 1);
  if (overhangs && edge == TRUNCATE) { sum = select(sum * TOTALS / used, sum, used == vec4(0)); }
  let result = clamp((sum + BIASES) / DIVISORS, vec4(0), vec4(255));
  let centre = nearest_inside(corner + local + TAPS / 2);
  let point = group * SIDE + local;
  output_set(point.x, point.y, select(result, input_at(centre.x, centre.y), overhangs && edge == COPY));
}
