// Transposes matrices of FIRST columns and SECOND rows, whose rows lie BETWEEN rows apart. A workgroup reads a tile
// row by row and writes it column by column, so that both go through contiguous memory. The kernel adds `four`.

// The extra column keeps the threads that read a column in different banks.
var<workgroup> tile: array<output_pixel, TILE * (TILE + 1)>;

fn move_tile(group: vec2<i32>, thread: i32) {
  let across = (FIRST + TILE - 1) / TILE;
  let corner = TILE * vec2(group.x % across, group.x / across);
  let between = group.y % BETWEEN;
  let rest = group.y / BETWEEN;
  for (var index = thread; index < TILE * TILE; index += THREADS) {
    let at = corner + vec2(index % TILE, index / TILE);
    tile[index + index / TILE] = input_at(at.x, (rest * SECOND + at.y) * BETWEEN + between);
  }
  workgroupBarrier();
  let own = vec2(thread / (TILE / 4), thread % (TILE / 4) * 4);
  if (corner.x + own.x >= FIRST) { return; }
  let cells = (own.y + vec4(0, 1, 2, 3)) * (TILE + 1) + own.x;
  let column = four(tile[cells.x], tile[cells.y], tile[cells.z], tile[cells.w]);
  output_set4(corner.y + own.y, (rest * FIRST + corner.x + own.x) * BETWEEN + between, column);
}

// For thin matrices.
fn gather_four(quarter: i32, y: i32) {
  let x = 4 * quarter;
  output_set4(x, y, four(gather(x, y), gather(x + 1, y), gather(x + 2, y), gather(x + 3, y)));
}
