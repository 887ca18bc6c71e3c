// The first guess of each point's motion for opticalFlowPyrLK, from its estimate.

fn main(index: i32, unused: i32) {
  let is_guessed = useEstimates_value() != 0 && index < estimates_length();
  for (var axis = 0; axis < 2; axis++) {
    output_set(axis, index, select(0, (estimates_at(axis, index) - points_at(axis, index)) * unit, is_guessed));
  }
}
