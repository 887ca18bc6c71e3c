// The scores of findTemplate for a small template, a window to a thread. It follows template-scores.wgsl and
// template-tiles.wgsl.

alias Pixel = vec4<f32>;

fn tile_source(p: vec2<i32>, image: i32) -> vec4<f32> {
  return read_input(p.x, p.y);
}

fn score_tile(group: vec2<i32>, thread: i32) {
  let origin = vec3(group * vec2(TILE_WIDTH, TILE_HEIGHT), 0);
  let own = vec2(thread % TILE_WIDTH, thread / TILE_WIDTH);
  for (var index = 0; index < 2 * chunk_count(); index++) {
    if (index == chunk_count()) { end_first_pass(); }
    let chunk = load_chunk(origin, thread, index % chunk_count());
    for (var dy = 0; dy < chunk.size.y; dy++) {
      for (var dx = 0; dx < chunk.size.x; dx++) {
        add_pixel(index >= chunk_count(), tile_pixel(own.x + dx, own.y + dy), chunk.corner.x + dx, chunk.corner.y + dy);
      }
      end_row();
    }
  }
  store_score(origin.x + own.x, origin.y + own.y, compared());
}
