// A small font of strokes, drawn for this project: printable ASCII and a few signs of measurement.
import { range } from '../../base/checks.js';
import type { TextShape } from '../../shape/drawn-shapes.js';
import type { Point } from '../../shape/rectangle.js';
import { type Glyph, setFont } from './text.js';

/**
 * A glyph is strokes with spaces between them. A point is two digits in base 36: x, and then y, which is 0 at the top of a
 * capital, 4 at the top of an x and 12 on the baseline. A point after `~` is the control of a quadratic curve, as in TrueType.
 */
// biome-ignore format: a line for each glyph would fill three screens
const GLYPHS: Readonly<Record<string, string>> = {
  A: '0c408c 1979', B: '0c0040~7073~7646 0646~8689~8c4c0c', C: '82~7050~0006~0c5c~7c8a', D: '000c3c~8c86~803000',
  E: '70000c7c 0656', F: '70000c 0656', G: '82~7050~0006~0c5c~8c898757', H: '000c 808c 0686', I: '000c',
  J: '5059~5c2c~0c09', K: '000c 7008 357c', L: '000c7c', M: '0c005aa0ac', N: '0c008c80', O: '50~a0~ac~0c~0050',
  P: '0c0040~80~874707', Q: '50~a0~ac~0c~0050 69ad', R: '0c0040~80~864606 468c', S: '72~6040~0003~0546~8789~8c4c~1c0a',
  T: '0080 404c', U: '0008~0c~8c8880', V: '004c80', W: '003c629cc0', X: '008c 800c', Y: '004680 464c', Z: '00800c8c',
  a: '15~2434~64676c 68~080a~0c3c~5c6a', b: '000c 07~14~74~7c~1c09', c: '65~5434~04~0c3c~5c6b', d: '707c 77~64~04~0c~6c79',
  e: '0878~7444~04~0c4c~5c6b', f: '2c23~2050 0454', g: '747d~7g4g~2g1f 77~64~04~0c~6c79', h: '000c 07~1444~64676c', i: '040c 01',
  j: '242e~2g0g 21', k: '000c 6409 276c', l: '000a~0c2c', m: '040c 07~1434~54575c 57~6484~a4a7ac', n: '040c 07~1444~64676c',
  o: '44~74~7c~0c~0444', p: '040g 07~14~74~7c~1c09', q: '747g 77~64~04~0c~6c79', r: '040c 08~1444', s: '65~5434~0406~0738~696a~6c3c~1c0b',
  t: '212a~2c5c 0454', u: '0409~0c3c~5c69 646c', v: '043c64', w: '042c558ca4', x: '046c 640c', y: '043c 643c~2g0g', z: '04640c6c',
  0: '40~80~8c~0c~0040', 1: '0230 303c', 2: '02~1040~7073~75570c7c', 3: '02~1040~7073~7636 36~7679~7c4c~1c0a', 4: '6c600989',
  5: '70100635~7579~7c3c~1c0a', 6: '61~5040~0008~0c4c~7c78~7545~1508', 7: '00702c', 8: '45~75~7040~10~1545~85~8c4c~0c~0545',
  9: '1b~2c3c~7c74~7030~0004~0737~6774', ' ': '', '!': '0008 0c', '"': '0003 3033', '#': '302c 706c 0494 0888',
  $: '73~6141~0103~0546~8789~8b4b~1b09 404d', '%': '0c90 20~40~44~04~0020 78~98~9c~5c~5878', '&': '9c~2422~2040~60~64~06~0c3c~6c87',
  "'": '0003', '(': '30~0307~0b3e', ')': '00~3337~3b0e', '*': '3036 0165 6105', '+': '0787 434b', ',': '1b0e', '-': '0757', '.': '0c',
  '/': '500d', ':': '05 0c', ';': '15 1b0e', '<': '73077b', '=': '0585 0989', '>': '03770b', '?': '02~1030~6063~64~3538 3c',
  '@': '7479~7aa8~a050~0006~0c7c 76~74~34~39~7976', '[': '30000e3e', '\\': '005d', ']': '00303e0e', '^': '043064', _: '0e8e',
  '`': '0022', '{': '40~2022~2707~272c~2e4e', '|': '000e', '}': '00~2022~2747~272c~2e0e', '~': '08~25~6987', '°': '20~40~44~04~0020',
  '×': '046a 640a', '±': '0585 4149 0c8c', µ: '040g 09~0c3c~5c69 646c', '²': '01~1020~40~430535',
};

/** What stands for a character that the font lacks. */
const UNKNOWN = '00606c0c00';
const CAPITAL = 12;
const GAP = 3;
const SPACE = 3;
const CURVE_STEPS = 8;

function parseStroke(text: string): Point[] {
  const given = [...text.matchAll(/(~?)(.)(.)/g)].map(([, mark, x, y]) => ({
    x: Number.parseInt(x, 36) / CAPITAL,
    y: Number.parseInt(y, 36) / CAPITAL - 1,
    isControl: mark !== '',
  }));
  const between = (a: Point, b: Point, share: number): Point => ({
    x: a.x + share * (b.x - a.x),
    y: a.y + share * (b.y - a.y),
  });
  return given.flatMap((point, index) => {
    if (!point.isControl) return [point];
    // The curve passes midway between two controls.
    const [from, to] = [given[index - 1], given[index + 1]].map((end) =>
      end.isControl ? between(end, point, 0.5) : end,
    );
    return range(CURVE_STEPS).map((step) => {
      const share = (step + 1) / CURVE_STEPS;
      return between(between(from, point, share), between(point, to, share), share);
    });
  });
}

const parsed = new Map<string, Glyph>();

export function glyphOf(character: string): Glyph {
  const text = GLYPHS[/\s/.test(character) ? ' ' : character] ?? UNKNOWN;
  const known = parsed.get(text);
  if (known) return known;
  const strokes = text.split(' ').filter(Boolean).map(parseStroke);
  const right = strokes.length > 0 ? Math.max(...strokes.flat().map(({ x }) => x)) : SPACE / CAPITAL;
  const glyph = { strokes, advance: right + GAP / CAPITAL };
  parsed.set(text, glyph);
  return glyph;
}

/** A shape of text for `draw`. In a bundle, calling this is what brings the font in. */
export function textShape(fields: Omit<TextShape, 'type'>): TextShape {
  setFont(glyphOf);
  return { ...fields, type: 'text' };
}
