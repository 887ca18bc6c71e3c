// The median of a large window, for four channels at once. The kernel adds `bits_at` and `set_bits`, which read and
// write the bits of a pixel.

const RANK = ((2 * REACH_X + 1) * (2 * REACH_Y + 1)) / 2;
const SIGN = vec4(0x80000000u);
const INFINITY = vec4(0x7f800000u);

var<private> counts: array<vec4<i32>, 256>;

fn count_pixel(x: i32, y: i32, change: i32) {
  let bins = bits_at(x, y);
  counts[bins.x].x += change;
  counts[bins.y].y += change;
  counts[bins.z].z += change;
  counts[bins.w].w += change;
}

// For 8 bits: Huang's histogram of the window, which slides down a run of rows. Each turn of a loop over the window
// takes two rows, which keeps an invocation within the turns that some drivers allow.
fn slide(x: i32, run: i32) {
  let top = run * RUN;
  for (var column = x - REACH_X; column <= x + REACH_X; column++) {
    count_pixel(column, top, 1);
    for (var dy = 1; dy <= REACH_Y; dy++) {
      count_pixel(column, top - dy, 1);
      count_pixel(column, top + dy, 1);
    }
  }
  for (var y = top; y < min(top + RUN, input_height); y++) {
    var total = vec4(0);
    var median = vec4(0u);
    for (var bin = 0; bin < 255; bin++) {
      total += counts[bin];
      median += vec4<u32>(total <= vec4(RANK));
    }
    set_bits(x, y, median);
    for (var column = x - REACH_X; column <= x + REACH_X; column++) {
      count_pixel(column, y - REACH_Y, -1);
      count_pixel(column, y + REACH_Y + 1, 1);
    }
  }
}

// An unsigned key that sorts as the pixels do. NaN becomes infinity.
fn to_key(bits: vec4<u32>) -> vec4<u32> {
  if (BITS < 32) { return bits + select(0u, 0x8000u, IS_SIGNED); }
  let number = select(bits, INFINITY, (bits & ~SIGN) > INFINITY);
  return select(number | SIGN, ~number, number >= SIGN);
}

fn from_key(key: vec4<u32>) -> vec4<u32> {
  if (BITS < 32) { return key - select(0u, 0x8000u, IS_SIGNED); }
  return select(~key, key & ~SIGN, key >= SIGN);
}

// For deeper pixels: finds the median's key a bit at a time, by counting the keys below a guess.
fn bisect(x: i32, y: i32) {
  var median = vec4(0u);
  for (var bit = 1u << u32(BITS - 1); bit > 0u; bit >>= 1u) {
    let guess = median | vec4(bit);
    var below = vec4(0);
    for (var dy = -REACH_Y; dy <= REACH_Y; dy++) {
      for (var dx = -REACH_X; dx <= REACH_X; dx++) {
        below += vec4<i32>(to_key(bits_at(x + dx, y + dy)) < guess);
      }
    }
    median = select(median, guess, below <= vec4(RANK));
  }
  set_bits(x, y, from_key(median));
}
