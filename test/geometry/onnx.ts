// Writes a small ONNX model, in the wire format of Protocol Buffers. The numbers are those of the fields in onnx.proto.

const varint = (value: number): number[] =>
  value < 128 ? [value] : [128 | (value & 127), ...varint(value >>> 7)];

/** A message from pairs of a field's number and its value: a whole number, text, or the bytes of another message. */
const message = (...fields: [number, number | string | Iterable<number>][]): number[] =>
  fields.flatMap(([field, value]) => {
    if (typeof value === 'number') return [...varint(8 * field), ...varint(value)];
    const bytes = [...(typeof value === 'string' ? Buffer.from(value) : value)];
    return [...varint(8 * field + 2), ...varint(bytes.length), ...bytes];
  });

const FLOAT = 1;
const each = <T>(field: number, values: readonly T[]) => values.map((value): [number, T] => [field, value]);

function valueInfo(name: string, shape: number[]) {
  const dims = message(
    ...each(
      1,
      shape.map((side) => message([1, side])),
    ),
  );
  return message([1, name], [2, message([1, message([1, FLOAT], [2, dims])])]);
}

const initializer = (name: string, shape: number[], values: number[]) =>
  message(...each(1, shape), [2, FLOAT], [8, name], [9, new Uint8Array(Float32Array.from(values).buffer)]);

const node = (operator: string, inputs: string[], output: string) =>
  message(...each(1, inputs), [2, output], [4, operator]);

/** A model whose mask is the sigmoid of a weighted sum of each pixel's three channels. */
export function pixelClassifier(side: number, weights: number[], bias: number): Uint8Array {
  const graph = message(
    ...each(1, [node('Conv', ['image', 'weights', 'bias'], 'score'), node('Sigmoid', ['score'], 'mask')]),
    [2, 'classifier'],
    ...each(5, [initializer('weights', [1, 3, 1, 1], weights), initializer('bias', [1], [bias])]),
    [11, valueInfo('image', [1, 3, side, side])],
    [12, valueInfo('mask', [1, 1, side, side])],
  );
  return Uint8Array.from(message([1, 8], [7, graph], [8, message([2, 13])]));
}
