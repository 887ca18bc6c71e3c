// Marks the extrema of SIFT's differences of Gaussians. Most pixels are ruled out by their own value, with no neighbour read.
// The kernel adds `layers`, and `blurAt(layer, x, y)` over the list of blurs.

fn differenceAt(layer: i32, x: i32, y: i32) -> f32 {
  return blurAt(layer + 1, x, y) - blurAt(layer, x, y);
}

fn extrema(x: i32, y: i32) -> i32 {
  var bits = 0;
  for (var layer = 1; layer <= layers; layer++) {
    let own = differenceAt(layer, x, y);
    var isExtreme = abs(own) > leastResponse;
    for (var near = 0; near < 27 && isExtreme; near++) {
      isExtreme = sign(own) * differenceAt(layer + near / 9 - 1, x + near % 3 - 1, y + near / 3 % 3 - 1) <= abs(own);
    }
    if (isExtreme) { bits |= 1 << u32(layer - 1); }
  }
  return bits;
}
