// How each kind of object is shown.
import type { DataObject, Image, VxArray } from 'vxgraph';
import { type Figure, grid, hist, image, plot } from 'vxgraph/plot';

const typeOf = ({ description }: DataObject): string => String((description as { type?: string }).type);

const holdsLabels = ({ format, width, height }: Image, input: Image): boolean =>
  format === 'S32' && width === input.width && height === input.height;

/** Its figure, if it has one. Points and lines are drawn on `input`. */
export async function figureOf(object: DataObject, input: Image | undefined): Promise<Figure | undefined> {
  const { dims = [] } = object.description as { dims?: number[] };
  switch (object.kind) {
    case 'image':
      return input && holdsLabels(object as Image, input) ? image(input, { labels: object }) : image(object);
    case 'contours':
      return input && image(input, { contours: object });
    case 'matrix':
      return image(object);
    case 'tensor':
      return dims.filter((side) => side > 1).length < 2
        ? plot(object)
        : dims.length === 2
          ? image(object)
          : undefined;
    case 'distribution':
      return hist(object, { xLabel: 'value', yLabel: 'count' });
    case 'lut':
      return plot(object);
    case 'pyramid': {
      const pyramid = object as DataObject & { levels: number; level(index: number): Image };
      const levels = Array.from({ length: pyramid.levels }, (_, index) => pyramid.level(index));
      return grid(levels.map((level) => image(level, { title: level.summary })));
    }
    case 'array':
      if (/^[USF]\d+$/.test(typeOf(object))) return plot(object);
      if (/^(component|match)$/.test(typeOf(object))) return input && image(input, { boxes: object });
      if (/^(line|polarLine)$/.test(typeOf(object))) return input && image(input, { lines: object });
      if (typeOf(object) === 'circle') return input && image(input, { circles: object });
      return input && /point|feature/.test(typeOf(object)) ? image(input, { keypoints: object }) : undefined;
    default:
      return undefined;
  }
}

/** Its contents in a few words. */
export async function wordsOf(object: DataObject): Promise<string> {
  if (object.kind === 'array' || object.kind === 'contours') {
    const { length, overflowed } = object as VxArray;
    return `${length} items${overflowed ? ', and more that did not fit' : ''}`;
  }
  if (object.kind !== 'scalar') return object.summary;
  const value = await object.read();
  if (typeof value === 'number') return String(Number(value.toPrecision(7)));
  return typeof value === 'object' ? JSON.stringify(value) : String(value);
}
