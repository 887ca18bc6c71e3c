// The coarse Hough transform for circles. The grids of all levels lie one after another. An edge point's votes land far
// apart, and so go straight to the grids.

struct Grid {
  size: vec2<i32>,
  start: i32,
}

fn grid_of(level: i32) -> Grid {
  return Grid(vec2(layouts_at(FIELDS * level, 0), layouts_at(FIELDS * level + 1, 0)), layouts_at(FIELDS * level + 2, 0));
}

fn index_of(grid: Grid, cell: vec2<i32>) -> i32 {
  return grid.start + cell.y * grid.size.x + cell.x;
}

fn no_votes(x: i32, y: i32) -> i32 {
  return 0;
}

// There is an invocation for each item that the list of edge points could have.
fn vote(item: i32, unused: i32) {
  if (item >= points_length()) { return; }
  let point = vec2(points_at(0, item), points_at(1, item));
  let normal = vec2(normals_at(0, item), normals_at(1, item));
  for (var level = 0; level < LEVELS; level++) {
    let grid = grid_of(level);
    for (var side = -1.0; side <= 1.0; side += 2.0) {
      let centre = point + normal * side * measures_at(FIELDS * level, 0);
      let cell = vec2<i32>(floor(centre * measures_at(FIELDS * level + 1, 0)));
      if (all(cell >= vec2(0)) && all(cell < grid.size - 2 * MARGIN)) { votes_add(index_of(grid, cell + MARGIN), 0, 1); }
    }
  }
}

fn block_votes(grid: Grid, cell: vec2<i32>) -> i32 {
  let first = index_of(grid, cell);
  let below = first + grid.size.x;
  return votes_at(first, 0) + votes_at(first + 1, 0) + votes_at(below, 0) + votes_at(below + 1, 0);
}

fn is_peak(level: i32, cell: vec2<i32>) -> bool {
  let grid = grid_of(level);
  if (any(cell < vec2(1)) || any(cell >= grid.size - 2)) { return false; }
  let own = block_votes(grid, cell);
  let share = mix(measures_at(FIELDS * level + 2, 0), 1.0, threshold_value());
  let stray = f32(points_length()) / f32(grid.size.x * grid.size.y) * STRAY_VOTES;
  var is_best = own > max(0, i32(share * measures_at(FIELDS * level, 0) * VOTES_A_PIXEL + stray));
  for (var other = 0; other < 9 && is_best; other++) {
    is_best = own + i32(other >= 4) > block_votes(grid, cell + vec2(other % 3 - 1, other / 3 - 1));
  }
  return is_best;
}

fn mark(index: i32, unused: i32) -> i32 {
  var level = 0;
  while (level + 1 < LEVELS && index >= grid_of(level + 1).start) { level++; }
  let grid = grid_of(level);
  let cell = index - grid.start;
  return select(0, 255, is_peak(level, vec2(cell % grid.size.x, cell / grid.size.x)));
}
