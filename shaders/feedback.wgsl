// One invocation follows one signal, since each value needs those before it. A dispatch does the values from `first`
// up to `end`, and the next goes on from what it finds in the output.
fn main(row: i32, unused: i32, first: i32, end: i32) {
  let member = coordinates_of(0, row, OUTPUT);
  let own = row_at(member, A);
  let leading = to_complex(a_at(0, own));
  let size = max(abs(leading.x), abs(leading.y));
  let gain = to_number(vec2(leading.x, -leading.y) / size / dot(leading / size, leading));
  for (var n = first; n < end; n++) {
    var sum = input_at(n, row_at(member, INPUT));
    for (var k = min(n, A.x - 1); k > 0; k--) { sum -= times(a_at(k, own), output_at(n - k, row)); }
    output_set(n, row, times(sum, gain));
  }
}
