// Joins images into one before-and-after picture.
import sharp from 'sharp';

const GAP = 8;

/** Takes the bytes of image files, and writes them in a row on white. */
export async function writeSideBySide(files: readonly Uint8Array[], path: string): Promise<void> {
  const sizes = await Promise.all(files.map((file) => sharp(file).metadata()));
  const lefts = sizes.map((_, index) =>
    sizes.slice(0, index).reduce((sum, { width }) => sum + width + GAP, 0),
  );
  const width = sizes.reduce((sum, size) => sum + size.width + GAP, -GAP);
  const height = Math.max(...sizes.map((size) => size.height));
  await sharp({ create: { width, height, channels: 3, background: '#fff' } })
    .composite(files.map((file, index) => ({ input: Buffer.from(file), left: lefts[index], top: 0 })))
    .toFile(path);
}
