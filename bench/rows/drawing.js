import * as vx from 'vxgraph';

const BOXES = Array.from({ length: 100 }, (_, at) => ({ x: 17 * at, y: 9 * at, width: 150, height: 120 }));

export const set = 'Everyday';
export const rows = [
  {
    name: 'draw, 100 boxes on a copy',
    vxgraph: (graph, { rgb }) => vx.draw(graph, { input: rgb, shapes: BOXES, color: [255, 0, 0] }).output,
    opencv: {
      setup: 'out = rgb.copy()',
      run: 'numpy.copyto(out, rgb); [cv2.rectangle(out, (17 * at, 9 * at, 150, 120), (255, 0, 0)) for at in range(100)]',
    },
  },
];
