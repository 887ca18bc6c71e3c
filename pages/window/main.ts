// The page of a live window.
import type { Chart } from '../../src/plot/chart.js';
import { showChart } from '../../src/plot/output/page.js';
import { decodeChart } from '../../src/plot/window/wire.js';

const canvas = document.querySelector('canvas') as HTMLCanvasElement;
const status = document.querySelector('p') as HTMLElement;
const events = new EventSource('events');
let chart: Chart | undefined;
let isStale = false;
let isFetching = false;

function show(): void {
  if (chart) showChart(canvas, chart, innerWidth, innerHeight);
}

async function catchUp(): Promise<void> {
  isFetching = true;
  while (isStale) {
    isStale = false;
    const bytes = await (await fetch('frame')).arrayBuffer();
    if (bytes.byteLength === 0) continue;
    chart = decodeChart(bytes);
    status.hidden = true;
    show();
    await new Promise(requestAnimationFrame);
  }
  isFetching = false;
}

function end(): void {
  events.close();
  Object.assign(status, { hidden: false, textContent: 'The program has closed this window.' });
}

events.onmessage = ({ data }) => {
  document.title = JSON.parse(data);
  isStale = true;
  if (!isFetching) catchUp().catch(end);
};
events.onerror = end;
addEventListener('resize', show);
