"""Crops of the example photographs in every format, and the writer of a family's fixtures. See README.md."""

import gzip
import json
import sys
from pathlib import Path

import numpy as np
from PIL import Image as Pillow

HERE = Path(__file__).resolve().parent
# Each photograph's file, and the corner of a part with much detail.
PHOTOS = {
    'coffee': ('coffee.png', 340, 215),
    'rocket': ('rocket.jpg', 305, 330),
    'camera': ('camera.png', 240, 130),
    'text': ('text.png', 150, 60),
}
# The element type and the channels of each format. An array with no format of its own gets the first that fits.
FORMATS = {
    'U8': ('uint8', 1), 'U16': ('uint16', 1), 'S16': ('int16', 1), 'U32': ('uint32', 1), 'S32': ('int32', 1),
    'F32': ('float32', 1), 'RGB': ('uint8', 3), 'RGBX': ('uint8', 4), 'RGBA': ('uint8', 4),
    'RGB16': ('uint16', 3), 'RGBA16': ('uint16', 4), 'RGBF32': ('float32', 3), 'U1': ('bool', 1),
}
EVERYDAY = ['U8', 'U16', 'S16', 'F32', 'RGB', 'RGBX', 'RGBA', 'RGB16', 'RGBA16', 'RGBF32']


def photo(name='coffee', format='RGB', width=37, height=23):
    """A crop as an array that spans the format's range (0 to 1 in floats). A fourth channel goes from 0 to opaque."""
    file, x, y = PHOTOS[name]
    dtype, channels = FORMATS[format]
    whole = Pillow.open(HERE.parent.parent / 'examples' / 'photos' / file).convert('L' if channels == 1 else 'RGB')
    pixels = np.array(whole.crop((x, y, x + width, y + height))).astype(np.int64)
    if channels == 4:
        rows, columns = np.mgrid[:height, :width]
        pixels = np.dstack([pixels, np.clip((columns + rows) * 510 // (width + height) - 110, 0, 255)])
    if dtype == 'bool':
        return pixels > np.median(pixels)
    if dtype == 'float32':
        return (pixels / 255).astype(dtype)
    if dtype != 'uint8':
        # The low byte differs from the high one, but black and white stay.
        pixels = pixels * 256 + pixels * pixels * pixels % 256 - (32768 if dtype == 'int16' else 0)
    return pixels.astype(dtype)


class Image:
    """An array with its format, for RGBA, which an array alone cannot tell from RGBX."""

    def __init__(self, pixels, format=None):
        self.pixels = np.ascontiguousarray(pixels)
        kind = (self.pixels.dtype.name, 1 if self.pixels.ndim == 2 else self.pixels.shape[2])
        fitting = [name for name, own in FORMATS.items() if own == kind and format in (None, name)]
        if not fitting:
            raise ValueError(f'An array of {kind} is no image of the format {format}.')
        self.format = fitting[0]


class Fixtures:
    """Collects the cases of a family, and writes them at the end of a `with` block."""

    def __init__(self, family):
        self.path, self.cases, self.offsets, self.data = HERE / f'{family}.bin.gz', [], {}, bytearray()

    def case(self, kernel, title, parameters, expected, tolerance=0, border=None, gpu=False):
        """An array is an image; give other values as numbers, lists and dicts. `tolerance` is an absolute error."""
        self.cases.append(dict(kernel=kernel, title=title, parameters=parameters, expected=expected,
                               tolerance=tolerance, border=border, gpu=gpu))

    def encode(self, value):
        if isinstance(value, np.generic):
            return value.item()
        image = value if isinstance(value, Image) else Image(value)
        pixels = image.pixels
        packed = np.packbits(pixels, axis=1, bitorder='little') if image.format == 'U1' else pixels
        data = packed.astype(packed.dtype.newbyteorder('<')).tobytes()
        if data not in self.offsets:
            self.offsets[data] = len(self.data)
            self.data += data
        return dict(format=image.format, width=pixels.shape[1], height=pixels.shape[0], bytes=[self.offsets[data], len(data)])

    def __enter__(self):
        return self

    def __exit__(self, error, *_):
        if error:
            return
        used = [name for name in ('numpy', 'cv2', 'PIL', 'scipy', 'skimage') if name in sys.modules]
        versions = {name: sys.modules[name].__version__ for name in used}
        header = json.dumps(dict(versions=versions, cases=self.cases), default=self.encode, allow_nan=False)
        self.path.write_bytes(gzip.compress(header.encode() + b'\n' + self.data, mtime=0))
        print(f'{self.path.name}: {len(self.cases)} cases, {self.path.stat().st_size} bytes')
