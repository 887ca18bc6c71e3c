const threads = 64;
var<workgroup> tally: array<atomic<i32>, 256>;

fn clear(bin: i32, unused: i32) {
  output_set(bin, 0, 0);
}

// Each workgroup counts a few rows in its own memory, which starts as zeros, and then adds that to the bins.
@compute @workgroup_size(threads)
fn count(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) thread: u32) {
  let top = i32(group.x) * rows;
  for (var y = top; y < min(top + rows, input_height); y++) {
    for (var x = i32(thread); x < input_width; x += threads) {
      atomicAdd(&tally[input_at(x, y)], 1);
    }
  }
  workgroupBarrier();
  for (var value = i32(thread); value < 256; value += threads) {
    let bin = bins_at(value, 0);
    if (bin >= 0) {
      output_add(bin, 0, atomicLoad(&tally[value]));
    }
  }
}
