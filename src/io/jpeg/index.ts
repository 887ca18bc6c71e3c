// Reads a JPEG strictly, and once more after a repair if the decoder objects.
import { VxError } from '../../base/error.js';
import type { DecodedRaster } from '../raster.js';
import { decodeWithSharp, loadSharp } from '../sharp.js';
import { huffmanTablesOf, repairJpeg } from './repair.js';

/** The example tables of T.81 annex K, which an encoder writes when it does not optimise. */
async function standardTables(): Promise<Uint8Array> {
  const sharp = await loadSharp();
  const pixel = sharp(new Uint8Array(3), { raw: { width: 1, height: 1, channels: 3 } });
  return huffmanTablesOf(await pixel.jpeg({ optimiseCoding: false }).toBuffer());
}

/**
 * libjpeg gives each channel of a missing block its middle value (a quarter of white, from CMYK), and `sharp` overlooks
 * the warning if that happens in the last rows. The last block may be at any corner, by the Exif orientation.
 */
function mayLackLastBlock({ width, height, channels, data }: DecodedRaster): boolean {
  return [0, width - 1, (height - 1) * width, height * width - 1].some((pixel) =>
    [64, 128].some((fill) =>
      data.subarray(pixel * channels, (pixel + 1) * channels).every((value) => Math.abs(value - fill) <= 1),
    ),
  );
}

const isDamage = (error: unknown): boolean =>
  error instanceof VxError && error.status === 'VX_ERROR_INVALID_FORMAT';

export async function decodeJpeg(file: Uint8Array): Promise<DecodedRaster> {
  const raster = await decodeWithSharp(file, 'jpeg').catch((error) => {
    if (!isDamage(error)) throw error;
  });
  if (raster && !mayLackLastBlock(raster)) return raster;
  try {
    const { bytes, strayBytes } = await repairJpeg(file, await standardTables());
    const warning = `${strayBytes} stray bytes among its compressed pixels were skipped. Some cameras write those, but damage also leaves them.`;
    return raster ?? { ...(await decodeWithSharp(bytes, 'jpeg')), warnings: strayBytes > 0 ? [warning] : [] };
  } catch (error) {
    // The decoder knows codings that the repair does not, such as lossless JPEG.
    if (raster && !isDamage(error)) return raster;
    throw error;
  }
}
