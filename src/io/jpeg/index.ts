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

export async function decodeJpeg(file: Uint8Array): Promise<DecodedRaster> {
  try {
    return await decodeWithSharp(file, 'jpeg');
  } catch (error) {
    if (!(error instanceof VxError) || error.status !== 'VX_ERROR_INVALID_FORMAT') throw error;
  }
  const { bytes, strayBytes } = await repairJpeg(file, await standardTables());
  const warning = `${strayBytes} stray bytes among its compressed pixels were skipped. Some cameras write those, but damage also leaves them.`;
  return { ...(await decodeWithSharp(bytes, 'jpeg')), warnings: strayBytes > 0 ? [warning] : [] };
}
