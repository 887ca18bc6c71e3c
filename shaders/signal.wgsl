fn flat_index(x: i32, y: i32) -> i32 {
  return x + y * 65536;
}

fn count_of(dims: vec4<i32>) -> i32 {
  return dims.x * dims.y * dims.z * dims.w;
}

fn place_of(index: i32, dims: vec4<i32>) -> vec4<i32> {
  return index / vec4(1, dims.x, dims.x * dims.y, dims.x * dims.y * dims.z) % dims;
}

// A dimension of size 1 serves every member of a batch.
fn row_at(place: vec4<i32>, dims: vec4<i32>) -> i32 {
  let p = min(place, dims - 1);
  return p.y + dims.y * (p.z + dims.z * p.w);
}

fn complex_times(a: vec2<f32>, b: vec2<f32>) -> vec2<f32> {
  return vec2(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x);
}
