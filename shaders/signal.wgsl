// What the signal shaders share: coordinates in tensors of four dimensions, and complex products.

fn count_of(dims: vec4<i32>) -> i32 {
  return dims.x * dims.y * dims.z * dims.w;
}

// The coordinates of the element in column `x` of a row.
fn coordinates_of(x: i32, row: i32, dims: vec4<i32>) -> vec4<i32> {
  return vec4(x, row % dims.y, row / dims.y % dims.z, row / (dims.y * dims.z));
}

// A dimension of size 1 serves every member of a batch.
fn row_at(coordinates: vec4<i32>, dims: vec4<i32>) -> i32 {
  let p = min(coordinates, dims - 1);
  return p.y + dims.y * (p.z + dims.z * p.w);
}

fn complex_times(a: vec2<f32>, b: vec2<f32>) -> vec2<f32> {
  return vec2(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x);
}
