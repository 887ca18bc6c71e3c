// Paragraphs that the notes of several tensor kernels share.

export const Q78_NOTE = 'A Q78 element counts as its value, which is the stored integer over 256.';

export const FUSION_NOTE =
  'It works on rows of the first dimension, and is quickest when that is long. It fuses with other element-wise nodes and with image nodes. A chain ends at an operand that is stretched, which must exist whole; at a node with a 64-bit type, which runs by itself on the CPU; and at a region whose rows are not evenly spaced, which the CPU copies to or from a packed tensor.';
