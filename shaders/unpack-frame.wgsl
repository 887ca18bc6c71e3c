// Copies a texture of 8-bit RGBA into the rows of an image. Each invocation writes one word.
struct Layout {
  // In words.
  stride: u32,
  // 4 for RGBA, 3 for RGB, or 1 for grey.
  channels: u32,
}

@group(0) @binding(0) var<storage, read_write> words: array<u32>;
@group(0) @binding(1) var<uniform> image: Layout;
@group(0) @binding(2) var frame: texture_2d<f32>;

fn byte_at(index: u32, y: u32) -> u32 {
  let x = index / image.channels;
  if (x >= textureDimensions(frame).x) { return 0u; }
  let pixel = vec4<u32>(textureLoad(frame, vec2(x, y), 0) * 255.0 + 0.5);
  // The weights of BT.709, as on the CPU.
  if (image.channels == 1u) { return (2126u * pixel.r + 7152u * pixel.g + 722u * pixel.b + 5000u) / 10000u; }
  return pixel[index % image.channels];
}

@compute @workgroup_size(16, 4)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
  if (id.x >= image.stride || id.y >= textureDimensions(frame).y) { return; }
  var word = 0u;
  for (var byte = 0u; byte < 4u; byte++) { word |= byte_at(4u * id.x + byte, id.y) << (8u * byte); }
  words[id.y * image.stride + id.x] = word;
}
