// Reference code for colour conversion.
import { channelCombine } from './channels.js';
import { type ColourFormat, generate, type Picture } from './picture.js';

export interface Encoding {
  readonly colorSpace?: 'bt601-525' | 'bt601-625' | 'bt709';
  readonly channelRange?: 'full' | 'restricted';
}

/** The specification's weights from the linear light of one space to that of another, row by row. */
const PRIMARIES: Record<string, number[]> = {
  'bt601-625 bt601-525': [
    1.112302, -0.102441, -0.00986, -0.020497, 1.03703, -0.016533, 0.001704, 0.016063, 0.982233,
  ],
  'bt709 bt601-625': [0.957815, 0.042185, 0, 0, 1, 0, 0, -0.011934, 1.011934],
  'bt601-525 bt709': [
    0.939542, 0.050181, 0.010277, 0.017772, 0.965793, 0.016435, -0.001622, -0.00437, 1.005991,
  ],
};

const within = (value: number, most: number): number => Math.max(0, Math.min(most, value));

/** The three bytes of a pixel. */
function bytesAt({ width, height, format, pixels }: Picture, x: number, y: number): number[] {
  const [at, area] = [y * width + x, width * height];
  const shared = (y >> 1) * (width / 2) + (x >> 1);
  const pair = 4 * (at >> 1);
  const places: Record<string, number[]> = {
    RGB: [3 * at, 3 * at + 1, 3 * at + 2],
    RGBX: [4 * at, 4 * at + 1, 4 * at + 2],
    NV12: [at, area + 2 * shared, area + 2 * shared + 1],
    NV21: [at, area + 2 * shared + 1, area + 2 * shared],
    UYVY: [2 * at + 1, pair, pair + 2],
    YUYV: [2 * at, pair + 1, pair + 3],
    IYUV: [at, area + shared, 1.25 * area + shared],
    YUV4: [at, area + at, 2 * area + at],
  };
  return places[format]?.map((place) => pixels[place]) ?? [pixels[at], 128, 128];
}

function constantsOf({ colorSpace = 'bt709', channelRange = 'full' }: Encoding): number[] {
  const weights = colorSpace === 'bt709' ? [0.2126, 0.0722] : [0.299, 0.114];
  return [...weights, ...(channelRange === 'full' ? [0, 255, 255] : [16, 219, 224])];
}

function decode(bytes: number[], format: string, encoding: Encoding): number[] {
  const [kr, kb, black, span, swing] = constantsOf(encoding);
  if (format.startsWith('RGB')) return bytes.map((byte) => (byte - black) / span);
  const [y, pb, pr] = [(bytes[0] - black) / span, (bytes[1] - 128) / swing, (bytes[2] - 128) / swing];
  const green = y - (2 * (kr * (1 - kr) * pr + kb * (1 - kb) * pb)) / (1 - kr - kb);
  return [y + 2 * (1 - kr) * pr, green, y + 2 * (1 - kb) * pb];
}

function encode([r, g, b]: number[], format: string, encoding: Encoding): number[] {
  const [kr, kb, black, span, swing] = constantsOf(encoding);
  if (format.startsWith('RGB')) return [r, g, b].map((value) => value * span + black);
  const kg = 1 - kr - kb;
  const [pb, pr] = [b / 2 - (r * kr + g * kg) / (2 * (1 - kb)), r / 2 - (b * kb + g * kg) / (2 * (1 - kr))];
  return [(kr * r + kg * g + kb * b) * span + black, pb * swing + 128, pr * swing + 128];
}

function relight(colour: number[], weights: number[]): number[] {
  const linear = colour
    .map((value) => within(value, 1))
    .map((value) => (value > 0.081 ? ((value + 0.099) / 1.099) ** (1 / 0.45) : value / 4.5));
  return [0, 3, 6]
    .map((row) =>
      within(
        linear.reduce((total, value, index) => total + value * weights[row + index], 0),
        1,
      ),
    )
    .map((value) => (value < 0.018 ? 4.5 * value : 1.099 * value ** 0.45 - 0.099));
}

/** Shared colours are the mean of their pixels', rounded down. */
export function colorConvert(
  input: Picture,
  format: ColourFormat | 'U8',
  from: Encoding = {},
  to: Encoding = {},
): Picture {
  const weights = PRIMARIES[`${from.colorSpace} ${to.colorSpace}`];
  const converted = (x: number, y: number): number[] => {
    const colour = decode(bytesAt(input, x, y), input.format, from);
    return encode(weights ? relight(colour, weights) : colour, format, to).map((value) =>
      within(Math.round(value), 255),
    );
  };
  const across = /NV|IYUV|UYVY|YUYV/.test(format) ? 2 : 1;
  const down = /NV|IYUV/.test(format) ? 2 : 1;
  const first = generate(input, 'U8', (x, y) => converted(x, y)[0]);
  if (format === 'U8') return first;
  const others = [1, 2].map((channel) =>
    generate({ ...input, width: input.width / across, height: input.height / down }, 'U8', (x, y) => {
      let total = 0;
      for (let dy = 0; dy < down; dy++)
        for (let dx = 0; dx < across; dx++) total += converted(x * across + dx, y * down + dy)[channel];
      return Math.floor(total / (across * down));
    }),
  );
  const alpha = generate(input, 'U8', (_x, _y, at) =>
    input.format === 'RGBX' ? input.pixels[4 * at + 3] : 255,
  );
  return {
    ...input,
    format,
    pixels: channelCombine([first, ...others, ...(format === 'RGBX' ? [alpha] : [])], format),
  };
}
