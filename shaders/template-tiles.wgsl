// Brings the pixels under a tile of TILE_WIDTH × TILE_HEIGHT windows into workgroup memory, for one chunk of the
// template at a time. The kernel adds `Pixel`, and `tile_source(p, image)` to read one.

const SPAN = vec2(TILE_WIDTH, TILE_HEIGHT) + CHUNK - 1;

var<workgroup> tile: array<Pixel, SPAN.x * SPAN.y>;

struct Chunk {
  corner: vec2<i32>,
  size: vec2<i32>,
}

fn chunk_count() -> i32 {
  return (template_width + CHUNK - 1) / CHUNK * ((template_height + CHUNK - 1) / CHUNK);
}

// `origin` is the column and the row of the tile's first window, and its image in a batch.
fn load_chunk(origin: vec3<i32>, thread: i32, index: i32) -> Chunk {
  let across = (template_width + CHUNK - 1) / CHUNK;
  let corner = CHUNK * vec2(index % across, index / across);
  let size = min(vec2(CHUNK), vec2(template_width, template_height) - corner);
  let needed = vec2(TILE_WIDTH, TILE_HEIGHT) + size - 1;
  workgroupBarrier();
  for (var at = thread; at < needed.x * needed.y; at += THREADS) {
    let cell = vec2(at % needed.x, at / needed.x);
    tile[cell.y * SPAN.x + cell.x] = tile_source(origin.xy + corner + cell, origin.z);
  }
  workgroupBarrier();
  return Chunk(corner, size);
}

fn tile_pixel(x: i32, y: i32) -> Pixel {
  return tile[y * SPAN.x + x];
}
