// Combines the results of a reduction's rows, in one workgroup, and writes the scalar. See src/graph/combine-rows.ts.
// WGSL has no 64-bit numbers, so a result is a long integer of 16-bit digits, from which any type is put together.
const digit_count = 22;
const infinite_word = 18;
const is_float = encoding == 2;
// The power of two that the first digit counts.
const unit = select(0, -149, is_float);

// Each thread's long integer: its digits, and then whether it has met +∞, and −∞.
// A private array with computed indices would be slow to compile and to run.
var<workgroup> numbers: array<array<i32, digit_count + 2>, THREADS>;
var<private> own: i32;

// Brings all the digits but the last between 0 and 65,535. The last has the sign.
fn carry() {
  for (var i = 0; i < digit_count - 1; i++) {
    numbers[own][i + 1] += numbers[own][i] >> 16u;
    numbers[own][i] &= 0xffff;
  }
}

fn add_word(digit: i32, word: i32, is_signed: bool) {
  numbers[own][digit] += word & 0xffff;
  numbers[own][digit + 1] += select(i32(u32(word) >> 16u), word >> 16u, is_signed);
}

fn bit_at(position: i32) -> u32 {
  return select(0u, u32(numbers[own][max(position, 0) / 16] >> u32(position & 15)) & 1u, position >= 0);
}

// Writes the digits as a float with so many bits of mantissa and of exponent, rounded to the nearest.
fn write_float(mantissa_bits: i32, exponent_bits: u32, above: bool, below: bool) {
  let is_negative = numbers[own][digit_count - 1] < 0;
  if (is_negative) {
    for (var i = 0; i < digit_count; i++) { numbers[own][i] = -numbers[own][i]; }
    carry();
  }
  var top = -1;
  for (var i = 0; i < digit_count; i++) {
    if (numbers[own][i] != 0) { top = 16 * i + firstLeadingBit(numbers[own][i]); }
  }
  let bias = (1 << (exponent_bits - 1u)) - 1;
  let exponent = top + unit + bias;
  let last = top + max(1 - exponent, 0) - mantissa_bits;
  let is_special = above | below | (exponent > 2 * bias);
  // The low and the high word, into which the fields are shifted in turn.
  var words = vec2(select(u32(max(exponent, 0)) * u32(top >= 0), u32(2 * bias + 1), is_special), 0u);
  words.x |= u32(select(is_negative, below & !above, above | below)) << exponent_bits;
  for (var position = last + mantissa_bits - 1; position >= last; position--) {
    let next = select(bit_at(position), u32(above & below), is_special);
    words = vec2((words.x << 1u) | next, (words.y << 1u) | (words.x >> 31u));
  }
  var is_past_half = false;
  for (var position = 0; position < last - 1; position++) { is_past_half |= bit_at(position) == 1u; }
  if (!is_special & (bit_at(last - 1) == 1u) & (is_past_half | (bit_at(last) == 1u))) {
    words = vec2(words.x + 1u, words.y + u32(words.x == 0xffffffffu));
  }
  write_words(i32(words.x), i32(words.y));
}

fn write_digits(above: bool, below: bool) {
  carry();
  if (output_mantissa == 0) {
    write_words(numbers[own][0] | (numbers[own][1] << 16u), numbers[own][2] | (numbers[own][3] << 16u));
  } else {
    write_float(output_mantissa, select(8u, 11u, output_mantissa > 23), above, below);
  }
}

fn add_rows(group: vec2<i32>, thread: i32) {
  own = thread;
  for (var row = thread; row < first_height; row += THREADS) {
    for (var word = 0; word < first_width; word++) {
      if (word < infinite_word) {
        add_word(word, first_at(word, row), is_first_signed);
      } else {
        numbers[own][digit_count + word - infinite_word] |= i32(first_at(word, row) != 0);
      }
    }
    add_word(1, second_word(row, 0), is_second_signed);
  }
  carry();
  workgroupBarrier();
  // Each of the first threads adds up one digit, into those of thread 0.
  for (var other = 1; (other < THREADS) & (thread < digit_count + 2); other++) {
    numbers[0][thread] += numbers[other][thread];
  }
  workgroupBarrier();
  if (thread == 0) { write_digits(numbers[own][digit_count] != 0, numbers[own][digit_count + 1] != 0); }
}

// Each is an extreme, and whether any pixel counted.
fn better(a: vec2<i32>, b: vec2<i32>) -> vec2<i32> {
  return vec2(select(max(a.x, b.x), min(a.x, b.x), reducer == 1), max(a.y, b.y));
}

fn compare_rows(group: vec2<i32>, thread: i32) {
  var found = vec2(first_at(0, 0), 0);
  for (var row = thread; row < first_height; row += THREADS) {
    found = better(found, vec2(first_at(0, row), second_word(row, 1)));
  }
  found = extreme_reduce(thread, found);
  if (thread > 0) { return; }
  let best = found.x;
  var infinite = vec2(false);
  if (found.y == 0) {
    // With no pixels the digits stay 0.
  } else if (!is_float) {
    add_word(0, best ^ select(0, i32(-0x80000000), encoding == 1), encoding == 0);
  } else {
    let parts = vx_float_digits(vx_float(best ^ ((best >> 31u) & 0x7fffffff)));
    infinite = vec2(parts.w == infinite_word) & (parts.xy != vec2(0));
    for (var i = 0; i < 3; i++) { numbers[own][parts.w + i] = parts[i]; }
  }
  write_digits(infinite.x, infinite.y);
}
