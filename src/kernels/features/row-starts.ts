// The parts of a GPU plan that shaders/row-starts.wgsl needs.
import type { GpuCall, GpuPlan } from '../../nodes/gpu-plan.js';

export const START_ROWS: GpuCall = { entry: 'start_rows', isWorkgroup: true, width: 1 };

export const SUM: GpuPlan['collectives'] = { sum: { type: 'i32', combine: 'a + b' } };
