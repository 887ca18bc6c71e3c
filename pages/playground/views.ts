// How each kind of object is shown.
import type { DataObject, Image, VxArray } from 'vxgraph';
import { type Figure, grid, hist, image, plot } from 'vxgraph/plot';

const typeOf = ({ description }: DataObject): string => String((description as { type?: string }).type);

const holdsLabels = ({ format, width, height }: Image, picture: Image): boolean =>
  format === 'S32' && width === picture.width && height === picture.height;

/** Its figure, if it has one. Points and lines are drawn on `picture`. */
export async function figureOf(object: DataObject, picture: Image | undefined): Promise<Figure | undefined> {
  const { dims = [] } = object.description as { dims?: number[] };
  switch (object.kind) {
    case 'image':
      return picture && holdsLabels(object as Image, picture)
        ? image(picture, { labels: object })
        : image(object);
    case 'contours':
      return picture && image(picture, { contours: object });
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
      if (/^(component|match)$/.test(typeOf(object))) return picture && image(picture, { boxes: object });
      if (/^(line|polarLine)$/.test(typeOf(object))) return picture && image(picture, { lines: object });
      if (typeOf(object) === 'circle') return picture && image(picture, { circles: object });
      return picture && /point|feature/.test(typeOf(object))
        ? image(picture, { keypoints: object })
        : undefined;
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
