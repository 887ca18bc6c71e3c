// `image.map()`: lends the user the pixels of an image without a copy, and records any change when the access ends.
import { check, oneOf } from '../base/checks.js';
import type { Format } from '../shape/format.js';
import { type Rectangle, wholeOf } from '../shape/rectangle.js';
import type { Image } from './image.js';
import { checkPart, type ImageView, viewOf } from './image-planes.js';

/** The options of `image.map()`. */
export interface MapOptions {
  /** The rectangle to access. By default, the whole image. */
  region?: Rectangle;
  /** What you will do with the pixels. By default `'read-write'`, or `'read'` for a read-only image. */
  mode?: 'read' | 'write' | 'read-write';
}

/** Direct access to an image's pixels, from `image.map()`. End it with `unmap()` or `using`. */
export interface MappedImage<F extends Format = Format> extends ImageView<F>, Disposable {
  /** Ends the access. The arrays must not be used afterwards. */
  unmap(): void;
}

const accessModes = oneOf(['read', 'write', 'read-write']);

export async function mapImage<F extends Format>(
  image: Image<F>,
  options: MapOptions,
): Promise<MappedImage<F>> {
  const mode = check(accessModes, options?.mode ?? (image.isReadOnly ? 'read' : 'read-write'), 'The mode');
  const writes = mode !== 'read';
  return image.whenReadable(() => {
    if (writes) image.assertWritable();
    const region = checkPart(
      image,
      options?.region ?? wholeOf(image),
      `The mapped part of the ${image.label}`,
    );
    const view = viewOf(image, region);
    image.scope.heap.isExposed = true;
    const touch = (): void => {
      if (writes) for (const { block } of image.storages) block.changedOn('cpu');
    };
    touch();
    const blocks = image.storages.map(({ block }) => block);
    for (const block of blocks) block.mappings++;
    let mapped = true;
    const unmap = (): void => {
      if (!mapped || image.isFreed) return;
      mapped = false;
      for (const block of blocks) block.mappings--;
      touch();
      if (writes) for (const memory of image.outerMemories) memory.push();
      image.scope.references.unpin(image);
      image.drop();
    };
    image.scope.references.pin(image.hold());
    return { ...view, unmap, [Symbol.dispose]: unmap };
  }, writes);
}
