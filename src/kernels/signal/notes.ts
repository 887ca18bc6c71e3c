// Paragraphs that the notes of several signal kernels share.

export const BATCH_NOTE =
  'A tensor may have up to four dimensions, and a one-channel image counts as `[width, height]`. The dimensions past those of the operation are a batch. Along each of them the inputs must have the same size, or one must have size 1 and then serves the whole batch.';

export const PRECISION_NOTE =
  'Sums are taken in the precision of the input. Integers of up to 16 bits count as F32, and wider ones as F64, which is exact up to 2^53. A GPU has no F64, so those steps run on the CPU, and `explain()` says so.';

export const paragraphs = (...texts: (string | false | undefined)[]): string =>
  texts.filter(Boolean).join('\n\n');
