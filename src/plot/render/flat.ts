// Lays out 2-D plots and bar charts.
import { type BarChart, type TraceChart, tame } from '../chart.js';
import { type Box, rectangle, round, type Shape } from '../shapes.js';
import { frame, legend, noData } from './frame.js';
import { hasPoints, traceShapes } from './traces.js';

export function renderFlatTraces({ axes, traces }: TraceChart, box: Box): Shape[] {
  const key = legend(traces, box);
  const { area, x, y, shapes } = frame(axes, key.rest);
  if (!traces.some(({ columns }) => hasPoints(columns))) return [...shapes, noData(area)];
  const marks = traces.flatMap((trace) =>
    traceShapes(
      trace,
      trace.columns[0].map((value) => x(value) ?? NaN),
      trace.columns[1].map((value) => y(value) ?? NaN),
      area,
    ),
  );
  return [...key.shapes, ...shapes, { kind: 'group', shapes: marks, box: area, scale: 1 }];
}

export function renderBars({ axes, counts, span: [low, high], color }: BarChart, box: Box): Shape[] {
  const { area, x, y, shapes } = frame(axes, box);
  if (!hasPoints([counts])) return [...shapes, noData(area)];
  const edge = (bin: number): number => round(x(low + (high - low) * (bin / counts.length)));
  const gap = Math.abs(edge(1) - edge(0)) >= 5 ? 1 : 0;
  const bars: string[] = [];
  // Bins that share a pixel make one bar that covers them all, so that no peak is lost.
  for (let first = 0, end = 0; first < counts.length; first = end) {
    const left = Math.round(edge(first));
    let [least, most] = [0, 0];
    do {
      const count = counts[end++];
      if (Number.isFinite(count)) [least, most] = [Math.min(least, count), Math.max(most, count)];
    } while (end < counts.length && Math.round(edge(end)) === left);
    const right = Math.round(edge(end));
    if (least === most || Math.max(left, right) < 0 || Math.min(left, right) > area.width) continue;
    const [from, to] = [least, most].map((count) => round(y(tame(count))));
    const height = Math.max(1, Math.abs(from - to));
    bars.push(rectangle({ x: left, y: Math.max(from, to) - height, width: right - left - gap || 1, height }));
  }
  return [
    ...shapes,
    { kind: 'group', shapes: [{ kind: 'path', path: bars.join(''), fill: color }], box: area, scale: 1 },
  ];
}
