const threads = 64;
var<workgroup> tally: array<atomic<i32>, 256>;

fn clear(bin: i32, unused: i32) {
  output_set(bin, 0, 0);
}

fn add_to_bin(level: i32, amount: i32) {
  let bin = bins_at(level & 0xffff, 0);
  if (bin >= 0) {
    output_add(bin, 0, amount);
  }
}

fn count_level(level: i32) {
  if (has_bytes) {
    atomicAdd(&tally[level], 1);
  } else {
    add_to_bin(level, 1);
  }
}

// Each workgroup counts a few rows. It counts bytes in its own memory, which starts as zeros, and then adds that to the bins.
@compute @workgroup_size(threads)
fn count(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) thread: u32) {
  let top = i32(group.x) * rows;
  for (var y = top; y < min(top + rows, input_height); y++) {
    for (var x = i32(thread); x < input_width; x += threads) {
      count_pixel(x, y);
    }
  }
  workgroupBarrier();
  for (var level = i32(thread); has_bytes && level < 256; level += threads) {
    add_to_bin(level, atomicLoad(&tally[level]));
  }
}
