"""Fixtures for the kernels of tone, colour and statistics."""

import cv2
import numpy as np
from PIL import Image as Pillow

from fixtures import EVERYDAY, FORMATS, Fixtures, Image, photo

SIZE = dict(width=21, height=11)
WHITE = dict(uint8=255, uint16=65535, int16=32767, float32=1)


def crop(format, name='coffee'):
    return photo(name, format, **SIZE)


def rounded(values, dtype):
    if dtype == 'float32':
        return values.astype(dtype)
    return np.clip(np.rint(values), np.iinfo(dtype).min, np.iinfo(dtype).max).astype(dtype)


def with_alpha_of(source, result, format):
    """The result with the alpha of its source, if the format has one."""
    return Image(np.dstack([result[..., :3], source[..., 3]]) if format.startswith('RGBA') else result, format)


def per_pixel(mask, combine=np.min):
    return combine(mask, axis=2) if mask.ndim == 3 else mask


with Fixtures('tone') as out:
    mask = crop('U1', 'text').astype(np.uint8) * 255
    for format in EVERYDAY:
        dtype, channels = FORMATS[format]
        white, step = WHITE[dtype], 1e-5 if dtype == 'float32' else 1
        a, b = crop(format), crop(format, 'rocket')
        first, second = Image(a, format), Image(b, format)
        gpu = format in ('RGBA', 'F32')

        # addWeighted with no share of its second image is convertTo, which Python lacks.
        scaled = cv2.addWeighted(a, 1.3, a, 0, -0.1 * white)
        out.case('adjust', format, dict(input=first, scale=1.3, offset=-0.1 * white), dict(output=with_alpha_of(a, scaled, format)), step)
        curved = rounded(np.sign(a) * white * (np.abs(a / white) ** 0.45), dtype)
        out.case('adjust', f'{format}, gamma', dict(input=first, gamma=0.45), dict(output=with_alpha_of(a, curved, format)), step, gpu=gpu)

        colours = b[..., :3].copy() if format.startswith('RGBA') else b
        stretched = cv2.normalize(colours, None, 0.1 * white, 0.9 * white, cv2.NORM_MINMAX)
        out.case('normalize', format, dict(input=second, lower=0.1 * white, upper=0.9 * white), dict(output=with_alpha_of(b, stretched, format)), step, gpu=gpu)

        lower, upper = (np.percentile(a.reshape(-1, channels), share, axis=0).tolist() for share in (15.3, 85.3))
        out.case('inRange', format, dict(input=first, lower=lower, upper=upper), dict(output=cv2.inRange(a, tuple(lower), tuple(upper))))

        greater = cv2.compare(a, b, cv2.CMP_GT)
        out.case('compare', format, dict(a=first, b=second, operator='>'), dict(output=per_pixel(greater[..., :3] if channels > 1 else greater)))

        # The two have the same alpha, so it does not change their shares.
        out.case('blend', format, dict(a=first, b=second, weight=0.3), dict(output=Image(cv2.addWeighted(a, 0.3, b, 0.7, 0), format)), step)
        out.case('blend', f'{format}, under a mask', dict(a=first, b=second, weight=mask), dict(output=Image(cv2.copyTo(a, mask, b.copy()), format)))

        values = a.reshape(-1, channels)[mask.ravel() > 0].astype(np.float64)
        lists = dict(nonZero=np.count_nonzero, sum=np.sum, mean=np.mean, stdDev=np.std, min=np.min, max=np.max)
        expected = {name: function(values, axis=0).tolist() for name, function in lists.items()}
        out.case('statistics', format, dict(input=first, mask=mask), dict(count=len(values), **expected), 1e-7)

    signed = crop('S16')
    out.case('adjust', 'S16 to U8, absolute', dict(input=signed, scale=0.01, absolute=True, output=dict(format='U8')), dict(output=cv2.convertScaleAbs(signed, alpha=0.01)), 1)
    out.case('normalize', 'F32 to U8', dict(input=crop('F32'), output=dict(format='U8')), dict(output=cv2.normalize(crop('F32'), None, 0, 255, cv2.NORM_MINMAX, cv2.CV_8U)), 1)
    a, b = crop('RGB'), crop('RGB', 'rocket')
    out.case('compare', 'each channel', dict(a=a, b=b, operator='le', output=dict(format='RGB')), dict(output=cv2.compare(a, b, cv2.CMP_LE)))
    grey = crop('U8')
    for operator in ('eq', 'ne', 'lt', 'le', 'gt', 'ge'):
        for level in (float(grey[5, 5]), grey[5, 5] + 0.5, 300.0):
            expected = cv2.compare(grey, level, getattr(cv2, f'CMP_{operator.upper()}'))
            out.case('compare', f'{operator} {level}', dict(a=grey, b=level, operator=operator), dict(output=expected))

    for name in ('text', 'camera'):
        for format in ('U8', 'U16'):
            pixels, invert = photo(name, format), name == 'text'
            level, split = cv2.threshold(pixels, 0, 255, cv2.THRESH_OTSU | invert * cv2.THRESH_BINARY_INV)
            out.case('otsuThreshold', f'{name}, {format}', dict(input=pixels, invert=invert), dict(output=split.astype(np.uint8), level=level))

    upper, lower = photo('coffee', 'RGBA', 13, 9), crop('RGBA', 'rocket')[:, ::-1].copy()
    for format in ('RGBA', 'RGB'):
        for x, y in ((3, 1), (-4, 6)):
            layer = Pillow.new('RGBA', (SIZE['width'], SIZE['height']))
            layer.paste(Pillow.fromarray(upper), (x, y))
            below = Pillow.fromarray(lower).convert(format)
            over = Pillow.alpha_composite(below.convert('RGBA'), layer).convert(format)
            parameters = dict(foreground=Image(upper, 'RGBA'), background=Image(np.array(below), format), at=dict(x=x, y=y))
            out.case('composite', f'{format} at {x}, {y}', parameters, dict(output=Image(np.array(over), format)), 1)

    # OpenCV's Lab comes from tables, whose errors the tolerances allow for.
    MODELS = dict(bgr=('BGR', 0, 0, 0), hsv=('HSV', 0, 1, 1e-3), hls=('HLS', 1, 1, 1e-3), lab=('Lab', 2, 1, 0.5), ycrcb=('YCrCb', 0, 0, 1e-6))
    for model, (name, there, back, in_floats) in MODELS.items():
        for format in ('RGB', 'RGBF32', 'RGB16')[:3 if model in ('bgr', 'ycrcb') else 2]:
            rgb = np.hstack([crop(format), crop(format, 'rocket')[..., [1, 2, 0]], crop(format)[..., ::-1]])
            converted = cv2.cvtColor(rgb, getattr(cv2, f'COLOR_RGB2{name}'))
            again = cv2.cvtColor(converted, getattr(cv2, f'COLOR_{name}2RGB'))
            floats = format == 'RGBF32'
            out.case('toColorModel', f'{model}, {format}', dict(input=rgb, model=model), dict(output=converted), in_floats if floats else there, gpu=model == 'hsv')
            out.case('fromColorModel', f'{model}, {format}', dict(input=converted, model=model), dict(output=again), 1e-3 if floats else back)
