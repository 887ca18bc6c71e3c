// Writes a scene as SVG.
import type { Scene } from '../render/index.js';
import { BASELINE, type Bitmap, DASHES, FONT, round, type Shape } from '../shapes.js';

type Attributes = Record<string, string | number | false | undefined>;

const escapeXml = (words: string): string => words.replace(/[<>&"']/g, (sign) => `&#${sign.charCodeAt(0)};`);

function element(name: string, attributes: Attributes, inner?: string): string {
  const listed = Object.entries(attributes)
    .filter(([, value]) => value !== undefined && value !== false)
    .map(
      ([key, value]) => ` ${key}="${typeof value === 'number' ? round(value) : escapeXml(String(value))}"`,
    );
  return `<${name}${listed.join('')}${inner === undefined ? '/>' : `>${inner}</${name}>`}`;
}

/** `embed` gives the data URL of a bitmap. */
export async function toSvg(
  { width, height, shapes }: Scene,
  embed: (bitmap: Bitmap) => Promise<string>,
): Promise<string> {
  const all = async (list: readonly Shape[]): Promise<string> =>
    `\n${(await Promise.all(list.map(one))).join('\n')}\n`;
  const one = async (shape: Shape): Promise<string> => {
    switch (shape.kind) {
      case 'path': {
        const { path, fill = 'none', stroke, opacity, isDashed } = shape;
        const style = {
          fill,
          stroke,
          opacity,
          'stroke-width': shape.width,
          'stroke-dasharray': isDashed && DASHES.join(' '),
        };
        return element('path', { d: path, ...style });
      }
      case 'text': {
        const { x, y, size } = shape;
        const style = {
          fill: shape.color,
          'font-size': size,
          'font-weight': shape.isBold && 'bold',
          'text-anchor': shape.anchor,
          transform: shape.isUpright && `rotate(-90 ${x} ${y})`,
        };
        return element('text', { x, y: y + BASELINE * size, ...style }, escapeXml(shape.text));
      }
      case 'bitmap': {
        const style = !shape.isSmooth && {
          'image-rendering': 'optimizeSpeed',
          style: 'image-rendering:pixelated',
        };
        return element('image', {
          ...shape.box,
          preserveAspectRatio: 'none',
          ...style,
          href: await embed(shape.bitmap),
        });
      }
      case 'group':
        // A nested drawing clips without an id, so that several figures can stand in one page.
        return element(
          'svg',
          { ...shape.box },
          element('g', { transform: `scale(${shape.scale})` }, await all(shape.shapes)),
        );
    }
  };
  const root = { xmlns: 'http://www.w3.org/2000/svg', width, height, viewBox: `0 0 ${width} ${height}` };
  const style = { 'font-family': FONT, 'stroke-linecap': 'round', 'stroke-linejoin': 'round' };
  return `${element('svg', { ...root, ...style }, await all(shapes))}\n`;
}
