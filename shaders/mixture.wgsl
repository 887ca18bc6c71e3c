// Zivkovic's mixture of Gaussians. It does the same arithmetic as the CPU, where that is explained.

struct Component {
  weight: f32,
  variance: f32,
  mean: vec3<f32>,
}

fn row_of(y: i32, index: i32) -> i32 {
  return (y * components + index) * (2 + channels);
}

fn component_at(x: i32, row: i32) -> Component {
  var component = Component(model_at(x, row), model_at(x, row + 1), vec3(0.0));
  for (var channel = 0; channel < channels; channel++) {
    component.mean[channel] = model_at(x, row + 2 + channel);
  }
  return component;
}

fn component_set(x: i32, row: i32, component: Component) {
  model_set(x, row, component.weight);
  model_set(x, row + 1, component.variance);
  for (var channel = 0; channel < channels; channel++) {
    model_set(x, row + 2 + channel, component.mean[channel]);
  }
}

// Updates a pixel's components, and gives its value in the mask.
fn learn(x: i32, y: i32) -> i32 {
  // In the first frames weights can add up to exactly `backgroundWeight`, so each step of them is rounded as on the CPU.
  let rate = vx_rounded(1.0 / f32(min(2u * u32(frames_at(0, 0) + 1), max(u32(history_value()), 1u))));
  let kept = vx_rounded(1.0 - rate);
  let drain = vx_rounded(rate * prior);
  let color = color_at(x, y) * f32(toLevels);
  var mixture: array<Component, components>;
  var used = 0;
  var total = 0.0;
  var is_background = false;
  var is_matched = false;
  for (; used < components && model_at(x, row_of(y, used)) > 0.0; used++) {
    var each = component_at(x, row_of(y, used));
    each.weight = vx_rounded(vx_rounded(each.weight * kept) - drain);
    let gap = color - each.mean;
    let squared = gap.x * gap.x + gap.y * gap.y + gap.z * gap.z;
    if (!is_matched && !vx_is_nan(squared)) {
      is_background = is_background || (total < backgroundWeight && squared < threshold_value() * each.variance);
      if (squared < each.variance * matchDistance) {
        is_matched = true;
        each.weight = vx_rounded(each.weight + rate);
        let gain = rate / each.weight;
        each.mean += gain * gap;
        each.variance = clamp(each.variance + gain * (squared - each.variance), leastVariance, mostVariance);
      }
    }
    each.weight = select(0.0, each.weight, each.weight >= drain);
    total = vx_rounded(total + each.weight);
    mixture[used] = each;
  }
  let inverse = select(0.0, vx_rounded(1.0 / total), total > 0.0);
  var free = min(used, components - 1);
  for (var index = used - 1; index >= 0; index--) {
    mixture[index].weight = vx_rounded(mixture[index].weight * inverse) * select(kept, 1.0, is_matched);
    free = select(free, index, mixture[index].weight == 0.0);
  }
  if (!is_matched) {
    mixture[free] = Component(select(1.0, rate, total > 0.0), firstVariance, color);
    used = max(used, free + 1);
  }
  for (var index = used - 1; index > 0; index--) {
    let lower = mixture[index];
    if (lower.weight > 0.0 && lower.weight >= mixture[index - 1].weight) {
      mixture[index] = mixture[index - 1];
      mixture[index - 1] = lower;
    }
  }
  for (var index = 0; index < used; index++) {
    component_set(x, row_of(y, index), mixture[index]);
  }
  return select(255, 0, is_background);
}
