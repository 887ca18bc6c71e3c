// Shows a chart on a canvas in a page, and rotates its 3-D plots as the user drags.
import type { Chart, Viewpoint } from '../chart.js';
import { render, type Scene } from '../render/index.js';
import { paint } from './canvas.js';

const DEGREES_PER_PIXEL = 0.5;

/** What a canvas in a page shows. It outlives each figure, so that a plot stays rotated while its data changes. */
class Display {
  readonly #canvas: HTMLCanvasElement;
  #rotated: (Viewpoint | undefined)[] = [];
  #shown: { chart: Chart; scene: Scene } | undefined;
  #drag: { space: number; x: number; y: number; start: Viewpoint } | undefined;
  #isWaiting = false;

  constructor(canvas: HTMLCanvasElement) {
    this.#canvas = canvas;
    canvas.addEventListener('pointerdown', (event) => this.#press(event));
    canvas.addEventListener('pointermove', (event) => this.#move(event));
    canvas.addEventListener('lostpointercapture', () => {
      this.#drag = undefined;
    });
    canvas.addEventListener('dblclick', () => this.#rotate([]));
  }

  show(chart: Chart, width: number, height: number): void {
    const scene = render(chart, width, height, this.#rotated);
    this.#shown = { chart, scene };
    paint(scene, this.#canvas, devicePixelRatio);
    const canTurn = scene.spaces.length > 0;
    Object.assign(this.#canvas.style, {
      width: `${width}px`,
      cursor: canTurn ? 'grab' : '',
      touchAction: canTurn ? 'none' : '',
    });
  }

  #press({ clientX, clientY, pointerId }: PointerEvent): void {
    if (!this.#shown) return;
    const { width, height, spaces } = this.#shown.scene;
    const bounds = this.#canvas.getBoundingClientRect();
    const [x, y] = [
      ((clientX - bounds.x) * width) / bounds.width,
      ((clientY - bounds.y) * height) / bounds.height,
    ];
    const space = spaces.findIndex(
      ({ box }) => x >= box.x && x < box.x + box.width && y >= box.y && y < box.y + box.height,
    );
    if (space < 0) return;
    this.#drag = { space, x: clientX, y: clientY, start: spaces[space].viewpoint };
    this.#canvas.setPointerCapture(pointerId);
  }

  #move({ clientX, clientY }: PointerEvent): void {
    if (!this.#drag) return;
    const { space, x, y, start } = this.#drag;
    this.#rotated[space] = {
      azimuth: start.azimuth - (clientX - x) * DEGREES_PER_PIXEL,
      elevation: Math.max(-90, Math.min(start.elevation + (clientY - y) * DEGREES_PER_PIXEL, 90)),
    };
    this.#rotate(this.#rotated);
  }

  #rotate(rotated: (Viewpoint | undefined)[]): void {
    this.#rotated = rotated;
    if (this.#isWaiting) return;
    this.#isWaiting = true;
    requestAnimationFrame(() => {
      this.#isWaiting = false;
      if (this.#shown) this.show(this.#shown.chart, this.#shown.scene.width, this.#shown.scene.height);
    });
  }
}

const displays = new WeakMap<HTMLCanvasElement, Display>();

/** Draws a chart on a canvas in a page, where dragging rotates its 3-D plots. */
export function showChart(canvas: HTMLCanvasElement, chart: Chart, width: number, height: number): void {
  const display = displays.get(canvas) ?? new Display(canvas);
  displays.set(canvas, display);
  display.show(chart, width, height);
}
