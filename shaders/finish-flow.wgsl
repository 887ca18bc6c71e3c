// The keypoints that opticalFlowPyrLK gives: the old ones, moved or marked as lost.

fn main(index: i32, unused: i32) {
  if (index == 0) {
    output_set_length(points_length());
  }
  if (index >= points_length()) {
    return;
  }
  let is_found = found_at(2, index) != 0;
  for (var field = 0; field < fields; field++) {
    var value = points_at(field, index);
    if (field < 2 && is_found) {
      value += (found_at(field, index) + unit / 2) >> fractionBits;
    }
    output_set(field, index, select(value, 0, field == status && !is_found));
  }
}
