// The numbers of the OpenVX interface, versions 1.3.1 and 1.3.2.
import { type Format, type ItemType, type Status, VxError } from '../src/index.js';

/** Names for numbers, both ways. */
export class Enumeration<Name> {
  readonly #names: Map<number, Name>;

  constructor(
    readonly what: string,
    entries: readonly (readonly [number, Name])[],
    readonly status: Status = 'VX_ERROR_INVALID_PARAMETERS',
  ) {
    this.#names = new Map(entries);
  }

  has(value: number): boolean {
    return this.#names.has(value);
  }

  nameOf(value: number): Name {
    if (this.has(value)) return this.#names.get(value) as Name;
    throw new VxError(this.status, `0x${(value >>> 0).toString(16)} is no ${this.what} that vxgraph has.`);
  }

  numberOf(name: Name | undefined): number {
    return [...this.#names].find(([, each]) => each === name)?.[0] ?? 0;
  }
}

const counted = <Name>(first: number, names: readonly Name[], step = 1): [number, Name][] =>
  names.map((name, index) => [first + index * step, name]);

/** The members of one of the interface's families of enumerations, which count up from `first`. */
export const family = <const Name>(
  what: string,
  id: number,
  names: readonly Name[],
  first = 0,
): Enumeration<Name> => new Enumeration(what, counted((id << 12) + first, names));

const ERRORS = [
  'NOT_IMPLEMENTED NOT_SUPPORTED NOT_SUFFICIENT NOT_ALLOCATED NOT_COMPATIBLE NO_RESOURCES NO_MEMORY OPTIMIZED_AWAY',
  'INVALID_PARAMETERS INVALID_MODULE INVALID_REFERENCE INVALID_LINK INVALID_FORMAT INVALID_DIMENSION INVALID_VALUE',
  'INVALID_TYPE INVALID_GRAPH INVALID_NODE INVALID_SCOPE GRAPH_SCHEDULED GRAPH_ABANDONED MULTIPLE_WRITERS REFERENCE_NONZERO',
  'TIMEOUT GRAPH_NOT_VERIFIED',
].flatMap((line) => line.split(' ').map((name) => `VX_ERROR_${name}` as Status));

export const STATUSES = new Enumeration<Status | 'VX_SUCCESS'>(
  'status',
  counted(0, ['VX_SUCCESS', 'VX_FAILURE', ...ERRORS], -1),
);

/** Throws unless a function of the program gave VX_SUCCESS. */
export function expectSuccess(status: number, what: string): void {
  if (status === 0) return;
  throw new VxError(
    STATUSES.has(status) ? (STATUSES.nameOf(status) as Status) : 'VX_FAILURE',
    `${what} returned ${status}.`,
  );
}

export const KINDS = new Enumeration<string>(
  'type of object',
  counted(0x800, [
    ...[
      'any',
      'context',
      'graph',
      'node',
      'kernel',
      'parameter',
      'delay',
      'lut',
      'distribution',
      'pyramid',
      'threshold',
    ],
    ...[
      'matrix',
      'convolution',
      'scalar',
      'array',
      'image',
      'remap',
      'error',
      'meta',
      'objectArray',
      'import',
      'tensor',
      'userData',
    ],
  ]),
  'VX_ERROR_INVALID_TYPE',
);

const fourCc = (code: string): number =>
  new DataView(new TextEncoder().encode(code).buffer).getUint32(0, true);
export const [RGBA_CODE, RGBX_CODE] = [fourCc('RGBA'), fourCc('RGBX')];
const CODES: Partial<Record<Format, string>> = { RGB: 'RGB2', U1: 'U001', U8: 'U008' };
const FORMAT_NAMES = 'U1 U8 U16 S16 U32 S32 F32 RGB RGBX NV12 NV21 UYVY YUYV IYUV YUV4'.split(
  ' ',
) as Format[];

export const FORMATS = new Enumeration<Format | undefined>(
  'image format',
  [
    [fourCc('VIRT'), undefined],
    [RGBA_CODE, 'RGBX'],
    ...FORMAT_NAMES.map(
      (name) =>
        [fourCc(CODES[name] ?? (name.length === 3 ? `${name[0]}0${name.slice(1)}` : name)), name] as const,
    ),
  ],
  'VX_ERROR_INVALID_FORMAT',
);

/** The types of scalars and items that the engine has under names of its own. */
export const ITEM_TYPES = new Enumeration<ItemType | undefined>(
  'type of item',
  [
    [0, undefined],
    ...counted<ItemType>(0x2, ['S8', 'U8', 'S16', 'U16', 'S32', 'U32', 'S64', 'U64', 'F32', 'F64']),
    [0x10, 'B8'],
    ...counted<ItemType>(0x20, ['rectangle', 'keypoint', 'point', 'point3d', 'pointF32']),
    [0x2a, 'line'],
  ],
  'VX_ERROR_INVALID_TYPE',
);

export const TYPES = {
  char: 0x1,
  int8: 0x2,
  int32: 0x6,
  float32: 0xa,
  enum: 0xc,
  size: 0xd,
  bool: 0x10,
  hog: 0x28,
  hough: 0x29,
  product: 0x2b,
};
export const FIRST_USER_STRUCT = 0x100;

/** The others: what each is stored as, or the bytes of a structure. */
export const ALIASED_TYPES = new Map<number, ItemType | number>([
  [TYPES.char, 'S8'],
  [TYPES.enum, 'S32'],
  [TYPES.size, 'U64'],
  [0xe, 'U32'],
  [0xf, 'U16'],
  [TYPES.hog, 40],
  [TYPES.hough, 28],
  [TYPES.product, 12],
]);

export const DIRECTIONS = family('direction', 0, ['input', 'output', 'both']);
export const ACTIONS = family('action', 0x1, ['continue', 'abandon']);
export const HINTS = new Enumeration(
  'hint',
  counted(0x2001, ['default', 'low-power', 'high-speed'] as const),
  'VX_ERROR_NOT_SUPPORTED',
);
export const COLOR_SPACES = family('colour space', 0x6, ['none', 'bt601-525', 'bt601-625', 'bt709']);
export const CHANNEL_RANGES = family('channel range', 0x7, ['full', 'restricted']);
export const PARAMETER_STATES = family('parameter state', 0x8, ['required', 'optional']);
export const CHANNELS = new Enumeration('channel', [
  ...counted(0x9000, [0, 1, 2, 3] as const),
  ...counted(0x9010, ['r', 'g', 'b', 'a', 'y', 'u', 'v'] as const),
] as [number, 0 | 1 | 2 | 3 | 'r' | 'g' | 'b' | 'a' | 'y' | 'u' | 'v'][]);
export const THRESHOLD_TYPES = new Enumeration(
  'type of threshold',
  counted(0xb000, ['binary', 'range'] as const),
  'VX_ERROR_INVALID_TYPE',
);
export const BORDER_MODES = new Enumeration(
  'border mode',
  counted(0xc000, ['undefined', 'constant', 'replicate'] as const),
  'VX_ERROR_INVALID_VALUE',
);
export const MEMORY_TYPES = family('type of memory', 0xe, ['none', 'host']);
export const USAGES = family('usage', 0x11, ['read', 'write', 'read-write'], 1);
export const BORDER_POLICIES = family('border policy', 0x14, ['undefined', 'error']);
export const GRAPH_STATES = family('state', 0x15, [
  'unverified',
  'verified',
  'running',
  'abandoned',
  'completed',
]);
export const PATTERNS = family('pattern', 0x17, ['box', 'cross', 'disk', 'other']);
