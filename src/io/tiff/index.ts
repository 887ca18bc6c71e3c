// Reads one page of a TIFF. `sharp` changes or drops samples of many kinds, so it gets only the compressions that need a codec.
import { isNode } from '../../base/platform.js';
import { checkPage, checkSize, type DecodedRaster, damaged, unsupported, upright } from '../raster.js';
import { decodeWithSharp } from '../sharp.js';
import { CAMERA_RAW, refuseType } from '../unreadable.js';
import { COMPRESSION_NAMES, DECOMPRESSORS, SHARP_COMPRESSIONS, UNCOMPRESSED } from './compression.js';
import { type Directory, readDirectories } from './directory.js';
import { interpret, PHOTOMETRIC, planBands } from './photometric.js';
import { sampleTypeOf } from './sample-types.js';
import { type Page, readSamples } from './samples.js';

/** The bits of NewSubfileType for a directory that only serves another: a smaller copy of it, or its mask. */
const SUBFILE = { reduced: 1, mask: 4 } as const;
const isAuxiliary = (directory: Directory): boolean =>
  (directory.get('NewSubfileType', 0) & (SUBFILE.reduced | SUBFILE.mask)) !== 0;
const RESAVE = 'Save it with Deflate or LZW, as `tiffcp -c zip` does.';

/** Most raw files are TIFFs whose first page is a preview, with the sensor's data below it. */
function isCameraRaw(directory: Directory): boolean {
  const photometric = directory.get('PhotometricInterpretation', PHOTOMETRIC.minIsBlack);
  return (
    directory.has('DNGVersion') ||
    photometric === PHOTOMETRIC.colourFilterArray ||
    photometric === PHOTOMETRIC.linearRaw ||
    (directory.get('NewSubfileType', 0) === SUBFILE.reduced && directory.has('SubIFDs'))
  );
}

function describePage(directory: Directory): { page: Page; photometric: number } {
  const [width, height] = [directory.get('ImageWidth'), directory.get('ImageLength')];
  checkSize(width, height);
  const [bands, slices] = [directory.get('SamplesPerPixel', 1), directory.get('ImageDepth', 1)];
  if (bands < 1 || bands > 65_535) throw damaged('TIFF', `it has ${bands} samples in a pixel`);
  if (slices > 1) throw unsupported(`It is a volume of ${slices} slices`, 'Save each slice as a page.');
  const type = sampleTypeOf(directory, bands);
  const photometric = directory.get(
    'PhotometricInterpretation',
    type.bits === 1 ? PHOTOMETRIC.minIsWhite : PHOTOMETRIC.minIsBlack,
  );
  const [across = 2, down = 2] =
    photometric === PHOTOMETRIC.ycbcr ? directory.list('YCbCrSubSampling', 2) : [1, 1];
  if (![across, down].every((step) => [1, 2, 4].includes(step)))
    throw damaged('TIFF', `its chroma is subsampled by ${across}×${down}`);
  return { page: { directory, width, height, bands, type, subsampling: [across, down] }, photometric };
}

async function decodePage(bytes: Uint8Array, directory: Directory): Promise<DecodedRaster> {
  const compression = directory.get('Compression', UNCOMPRESSED);
  const decompressor = DECOMPRESSORS[compression];
  if (!decompressor && !SHARP_COMPRESSIONS.includes(compression))
    throw unsupported(
      `Its compression is ${COMPRESSION_NAMES[compression] ?? `number ${compression}`}`,
      RESAVE,
    );
  const { page, photometric } = describePage(directory);
  const plan = planBands(page, photometric);
  if (decompressor) {
    const raster = interpret(page, plan, await readSamples(bytes, page, decompressor));
    return { ...upright(raster, directory.get('Orientation', 1)), warnings: plan.warnings };
  }
  if (!isNode) throw unsupported('It has fax, JPEG or WebP compression, and this is a browser', RESAVE);
  const isGrey = photometric <= PHOTOMETRIC.minIsBlack;
  if (page.type.bits > 8 || (isGrey && page.bands > 2) || (photometric === PHOTOMETRIC.rgb && page.bands > 4))
    throw unsupported(
      `It has JPEG or a like compression with ${page.bands}×${page.type.bits} bits in its bands`,
      RESAVE,
    );
  // `sharp` cannot tell a warning about a scanner's sloppy fields from one about missing pixels, so it sees none of them.
  return { ...(await decodeWithSharp(directory.toFile(), 'tiff')), warnings: plan.warnings };
}

export async function decodeTiff(bytes: Uint8Array, page: number): Promise<DecodedRaster> {
  try {
    const { directories, isCutOff } = readDirectories(bytes);
    if (isCameraRaw(directories[0])) refuseType(CAMERA_RAW);
    const { length } = directories;
    if (isCutOff && page >= length) throw damaged('TIFF', `it ends before page ${page}`);
    checkPage(page, length);
    const raster = await decodePage(bytes, directories[page]);
    const cutOff = isCutOff ? [`It is cut off or damaged after page ${length - 1}.`] : [];
    const pages = directories.slice(1).every(isAuxiliary) ? 1 : length;
    return { ...raster, pages, warnings: [...(raster.warnings ?? []), ...cutOff] };
  } catch (error) {
    throw error instanceof RangeError ? damaged('TIFF', 'it ends too soon') : error;
  }
}
