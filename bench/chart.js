// The chart of the performance page.
import { scaleLog } from 'd3-scale';
import { isComparable, ratio } from './ratios.js';
import { times } from './tables.js';

const [LABEL, BARS, LINE, TOP] = [250, 250, 15, 64];
const COLUMNS = 2;
const TICKS = [0.25, 1, 4, 16];

const asText = (text) => text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);

/** An SVG with a bar for each row: its speed over that of its native peer, from 1 on a logarithmic axis. */
export function chart({ rows, threads: counts }) {
  const threads = counts.at(-1);
  const lines = [...new Set(rows.map(({ set }) => set))].flatMap((set) => {
    const bars = rows
      .filter((row) => row.set === set && isComparable(row))
      .map((row) => ({ name: row.name, speed: ratio(row, threads) }));
    return bars.length > 0 ? [{ name: set }, ...bars.sort((a, b) => b.speed - a.speed)] : [];
  });
  const perColumn = Math.ceil(lines.length / COLUMNS);
  const [width, height] = [COLUMNS * (LABEL + BARS), TOP + LINE * perColumn];
  const x = scaleLog([0.125, 32], [LABEL + 8, LABEL + BARS - 36]).clamp(true);
  const draw = ({ name, speed }, index) => {
    const y = TOP + index * LINE;
    const short = name.length > 44 ? `${name.slice(0, 43)}…` : name;
    const label = `<text x="${LABEL}" y="${y}" text-anchor="end"${speed ? '' : ' font-weight="bold"'}>${asText(short)}</text>`;
    if (!speed) return label;
    const [left, right] = [x(Math.min(speed, 1)), x(Math.max(speed, 1))].map(Math.round);
    const bar = `<rect x="${left}" y="${y - 9}" width="${right - left}" height="10" fill="${speed < 1 ? '#d55e00' : '#0072b2'}"/>`;
    return `${label}${bar}<text x="${right + 4}" y="${y}">${times(speed)}</text>`;
  };
  const axis = TICKS.map((tick) => {
    const at = Math.round(x(tick));
    return `<path d="M${at} ${TOP - 14}V${height - 8}" stroke="${tick === 1 ? '#555' : '#e4e4e4'}"/><text x="${at}" y="${TOP - 18}" text-anchor="middle">${tick}×</text>`;
  });
  const columns = Array.from({ length: COLUMNS }, (_, column) => {
    const own = lines.slice(column * perColumn, (column + 1) * perColumn);
    return [`<g transform="translate(${column * (LABEL + BARS)})">`, ...axis, ...own.map(draw), '</g>'];
  });
  const title = `vxgraph's speed over that of the fastest native peer, on ${threads} threads`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" font-family="sans-serif" font-size="10.5" fill="#222">`,
    `<title>${title}</title><rect width="${width}" height="${height}" fill="#fff"/>`,
    `<text x="${width / 2}" y="22" text-anchor="middle" font-size="15">${title}</text>`,
    ...columns.flat(),
    '</svg>\n',
  ].join('\n');
}
