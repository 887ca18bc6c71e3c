// Paints a scene on a 2-D canvas.
import { VxError } from '../../base/error.js';
import type { Scene } from '../render/index.js';
import { BASELINE, type Bitmap, DASHES, FONT, type Shape } from '../shapes.js';

export type Canvas = HTMLCanvasElement | OffscreenCanvas;
type Pen = OffscreenCanvasRenderingContext2D;

function penOf(canvas: Canvas): Pen {
  const pen = (canvas as OffscreenCanvas).getContext('2d');
  if (pen) return pen;
  throw new VxError(
    'VX_ERROR_NOT_COMPATIBLE',
    'A figure needs a 2-D canvas, but this one has another kind of context.',
  );
}

export function toCanvas({ width, height, data }: Bitmap): OffscreenCanvas {
  const canvas = new OffscreenCanvas(width, height);
  penOf(canvas).putImageData(new ImageData(data, width, height), 0, 0);
  return canvas;
}

function paintShape(pen: Pen, shape: Shape): void {
  pen.save();
  if (shape.kind === 'path') {
    const path = new Path2D(shape.path);
    Object.assign(pen, { globalAlpha: shape.opacity ?? 1, lineWidth: shape.width ?? 1 });
    if (shape.isDashed) pen.setLineDash(DASHES);
    if (shape.fill) Object.assign(pen, { fillStyle: shape.fill }).fill(path);
    if (shape.stroke) Object.assign(pen, { strokeStyle: shape.stroke }).stroke(path);
  } else if (shape.kind === 'text') {
    pen.translate(shape.x, shape.y);
    if (shape.isUpright) pen.rotate(-Math.PI / 2);
    pen.font = `${shape.isBold ? 'bold ' : ''}${shape.size}px ${FONT}`;
    pen.textAlign = shape.anchor === 'middle' ? 'center' : shape.anchor;
    pen.fillStyle = shape.color;
    pen.fillText(shape.text, 0, BASELINE * shape.size);
  } else if (shape.kind === 'bitmap') {
    const { x, y, width, height } = shape.box;
    Object.assign(pen, { imageSmoothingEnabled: shape.isSmooth, imageSmoothingQuality: 'medium' });
    pen.drawImage(toCanvas(shape.bitmap), x, y, width, height);
  } else {
    const { x, y, width, height } = shape.box;
    pen.beginPath();
    pen.rect(x, y, width, height);
    pen.clip();
    pen.transform(shape.scale, 0, 0, shape.scale, x, y);
    for (const inner of shape.shapes) paintShape(pen, inner);
  }
  pen.restore();
}

/** Draws a scene on a canvas, which gets `scale` pixels for each of the scene's. */
export function paint(scene: Scene, canvas: Canvas, scale: number): void {
  const pen = penOf(canvas);
  const [width, height] = [scene.width, scene.height].map((side) => Math.max(1, Math.round(side * scale)));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  pen.setTransform(width / scene.width, 0, 0, height / scene.height, 0, 0);
  Object.assign(pen, { lineCap: 'round', lineJoin: 'round' });
  for (const shape of scene.shapes) paintShape(pen, shape);
}
