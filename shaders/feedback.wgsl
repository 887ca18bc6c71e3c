// One invocation follows one signal, since each value needs those before it.
fn main(x: i32, y: i32) {
  let row = flat_index(x, y);
  if (row >= output_height) { return; }
  let place = place_of(row * OUTPUT.x, OUTPUT);
  let own = row_at(place, A);
  let first = to_complex(a_at(0, own));
  let size = max(abs(first.x), abs(first.y));
  let gain = to_number(vec2(first.x, -first.y) / size / dot(first / size, first));
  for (var n = 0; n < OUTPUT.x; n++) {
    var sum = input_at(n, row_at(place, INPUT));
    for (var k = min(n, A.x - 1); k > 0; k--) { sum -= times(a_at(k, own), output_at(n - k, row)); }
    output_set(n, row, times(sum, gain));
  }
}
