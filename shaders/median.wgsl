// The median of a large window, for up to four channels at once. The kernel adds `bits_at`, which reads the bits of a
// pixel, and `pixel_of`, which makes a pixel from them.

const SIGN = vec4(0x80000000u);
const INFINITY = vec4(0x7f800000u);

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

// Finds the median's key two bits at a time, by counting the keys below three guesses. Unlike a histogram of the
// window, the counts fit in registers.
fn bisect(x: i32, y: i32) -> output_pixel {
  // How many of the window's pixels come before the median.
  let rank = vec4(((2 * REACH.x + 1) * (2 * REACH.y + 1)) / 2);
  var median = vec4(0u);
  for (var unit = 1u << u32(BITS - 2); unit > 0u; unit >>= 2u) {
    var below = array<vec4<i32>, 3>();
    for (var dy = -REACH.y; dy <= REACH.y; dy++) {
      for (var dx = -REACH.x; dx <= REACH.x; dx++) {
        let key = to_key(bits_at(x + dx, y + dy));
        below[0] += vec4<i32>(key < median + unit);
        below[1] += vec4<i32>(key < median + 2u * unit);
        below[2] += vec4<i32>(key < median + 3u * unit);
      }
    }
    median += unit * (vec4<u32>(below[0] <= rank) + vec4<u32>(below[1] <= rank) + vec4<u32>(below[2] <= rank));
  }
  return pixel_of(from_key(median));
}
