// Detects the encoding of a text file.

/** UTF-8, or UTF-16 with or without its mark: our text formats start with ASCII, so a zero byte gives it away. */
export const encodingOf = ([first, second]: Uint8Array): string =>
  first === 0xfe || first === 0 ? 'utf-16be' : first === 0xff || second === 0 ? 'utf-16le' : 'utf-8';
