// One invocation searches the database for one query, and keeps the nearest so far in its row of the outputs.
// The kernel adds `Sum`, `accumulate`, `farthest`, `isNearer`, `queryCount`, `databaseCount` and `setCounts`.

fn distanceTo(own: i32, other: i32) -> Sum {
  var total = Sum(0);
  for (var at = 0; at < vectorLength; at++) {
    if (isAlongRows) { total = accumulate(total, query_at(at, own), database_at(at, other)); }
    else { total = accumulate(total, query_at(own, at), database_at(other, at)); }
  }
  return total;
}

fn search(own: i32, unused: i32) {
  if (own == 0) { setCounts(); }
  let isUsed = own < queryCount();
  for (var rank = 0; rank < count; rank++) {
    indices_set(rank, own, select(0, -1, isUsed));
    distances_set(rank, own, select(Sum(0), farthest(), isUsed));
  }
  if (!isUsed) { return; }
  for (var other = 0; other < databaseCount(); other++) {
    let found = distanceTo(own, other);
    var rank = count;
    while (rank > 0 && isNearer(found, distances_at(rank - 1, own), indices_at(rank - 1, own) < 0)) {
      // What would go past the end of the row is dropped.
      indices_set(rank, own, indices_at(rank - 1, own));
      distances_set(rank, own, distances_at(rank - 1, own));
      rank--;
    }
    indices_set(rank, own, other);
    distances_set(rank, own, found);
  }
}
