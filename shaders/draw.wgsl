// Draws an image's buffer over a canvas of the image's size.
struct Layout {
  offset: u32,
  stride: u32,
  channels: u32,
  // The bits of one channel: 1, 8 or 16, or 32 for a float.
  bits: u32,
  has_alpha: u32,
}

@group(0) @binding(0) var<storage, read> words: array<u32>;
@group(0) @binding(1) var<uniform> image: Layout;

fn channel(pixel: vec2<u32>, index: u32) -> f32 {
  let bit = (pixel.x * image.channels + index) * image.bits;
  let byte = image.offset + pixel.y * image.stride + bit / 8u;
  if (image.bits == 32u) { return saturate(bitcast<f32>(words[byte / 4u])); }
  return f32(extractBits(words[byte / 4u], byte % 4u * 8u + bit % 8u, image.bits)) / f32((1u << image.bits) - 1u);
}

// One triangle that covers everything.
@vertex
fn cover(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4<f32> {
  return vec4(f32(corner & 1u) * 4.0 - 1.0, f32(corner >> 1u) * 4.0 - 1.0, 0.0, 1.0);
}

@fragment
fn paint(@builtin(position) position: vec4<f32>) -> @location(0) vec4<f32> {
  let pixel = vec2<u32>(position.xy);
  let last = min(image.channels - 1u, 2u);
  var alpha = 1.0;
  if (image.has_alpha != 0u) { alpha = channel(pixel, 3u); }
  return vec4(channel(pixel, 0u), channel(pixel, min(1u, last)), channel(pixel, last), 1.0) * alpha;
}
