"""Pillow's resizing, and OpenCV's warps, borders, lenses and blobs."""

import cv2
import numpy as np
from fixtures import EVERYDAY, Fixtures, Image, photo
from PIL import Image as Pillow
from PIL import ImageOps

METHODS = dict(lanczos=Pillow.LANCZOS, cubic=Pillow.BICUBIC, linear=Pillow.BILINEAR, area=Pillow.BOX, nearest=Pillow.NEAREST)
INTERPOLATIONS = dict(nearest=cv2.INTER_NEAREST, bilinear=cv2.INTER_LINEAR, cubic=cv2.INTER_CUBIC)
BORDERS = dict(undefined=cv2.BORDER_CONSTANT, replicate=cv2.BORDER_REPLICATE, mirror=cv2.BORDER_REFLECT_101)


def mixed(pixels, format, mix):
    """`mix` on floats, weighted by alpha if the format has it, and rounded."""
    values = pixels.astype(np.float32)
    if format.startswith('RGBA'):
        values[..., :3] *= values[..., 3:]
    values = mix(values)
    if format.startswith('RGBA'):
        values[..., :3] /= np.maximum(values[..., 3:], 1e-9)
    if pixels.dtype != np.float32:
        values = np.clip(np.floor(values + 0.5), np.iinfo(pixels.dtype).min, np.iinfo(pixels.dtype).max)
    return Image(values.astype(pixels.dtype), format)


def visible(name, format):
    """A crop that is nowhere so transparent that its colours mean nothing."""
    pixels = photo(name, format)
    if format.startswith('RGBA'):
        pixels[..., 3] = pixels[..., 3] // 2 + np.iinfo(pixels.dtype).max // 4
    return pixels


def resized(pixels, size, method):
    planes = np.atleast_3d(pixels).transpose(2, 0, 1)
    return np.dstack([np.array(Pillow.fromarray(plane).resize(size, METHODS[method])) for plane in planes]).reshape(size[::-1] + pixels.shape[2:])


def tolerance(format, levels=1):
    return 1e-5 * levels if format.endswith('F32') else levels


with Fixtures('geometry') as out:
    rgb = photo('rocket', 'RGB')
    for method in METHODS:
        for width, height in ((12, 9), (50, 14)):
            out.case('resize', f'RGB by {method} to {width}×{height}', dict(input=rgb, width=width, height=height, method=method),
                     dict(output=resized(rgb, (width, height), method)), tolerance=int(method != 'nearest'), gpu=width == 12)
    tall = photo('rocket', 'U8', 3, 90)
    for method in ('area', 'nearest'):
        for height in (20, 28, 44, 52):
            out.case('resize', f'the ties of {method} at {height} rows', dict(input=tall, width=3, height=height, method=method),
                     dict(output=resized(tall, (3, height), method)), tolerance=int(method == 'area'))
    cut = visible('coffee', 'RGBA')
    out.case('resize', "Pillow's RGBA, which it premultiplies in 8 bits", dict(input=Image(cut, 'RGBA'), width=15),
             dict(output=Image(np.array(Pillow.fromarray(cut).resize((15, 9), Pillow.LANCZOS)), 'RGBA')), tolerance=5)
    for fit, fitted in (('cover', ImageOps.fit), ('inside', ImageOps.contain), ('contain', ImageOps.pad)):
        out.case('resize', fit, dict(input=rgb, width=16, height=18, fit=fit),
                 dict(output=np.array(fitted(Pillow.fromarray(rgb), (16, 18), Pillow.LANCZOS))), tolerance=1)

    # OpenCV rounds positions to 1/32 of a pixel, which these lie on.
    backwards = np.array([[0.75, 0.25, 1.5 + 1 / 32], [-0.125, 0.875, 2.25]])
    affine = cv2.invertAffineTransform(backwards)
    for format in EVERYDAY:
        p = visible('coffee', format)
        given = Image(p, format)
        lanczos = Image(resized(p, (15, 9), 'lanczos'), format) if format in ('U8', 'RGB', 'RGBX') else mixed(p, format, lambda v: resized(v, (15, 9), 'lanczos'))
        if format != 'RGBA':
            out.case('resize', format, dict(input=given, width=15), dict(output=lanczos), tolerance(format))
        for interpolation in ('bilinear', 'cubic'):
            warped = mixed(p, format, lambda v: cv2.warpAffine(v, affine, (19, 11), flags=INTERPOLATIONS[interpolation], borderMode=BORDERS['mirror']))
            out.case('warp', f'{format}, {interpolation}', dict(input=given, transform=affine.tolist(), interpolation=interpolation, output=dict(width=19, height=11)),
                     dict(output=warped), tolerance(format), border='mirror', gpu=format == 'RGB')
        out.case('scaleImage', f'{format} by area', dict(input=given, interpolation='area', output=dict(width=11, height=7)),
                 dict(output=mixed(p, format, lambda v: cv2.resize(v, (11, 7), interpolation=cv2.INTER_AREA))), tolerance(format))
        out.case('halfScaleGaussian', format, dict(input=given, kernelSize=5), dict(output=mixed(p, format, cv2.pyrDown)), tolerance(format), border='mirror')

    corners = np.float32([[3, 2], [33, 4], [35, 21], [1, 19]]), np.float32([[-2.3, -1.4], [21.1, 0.2], [19.7, 13.6], [0.4, 15.3]])
    perspective = cv2.getPerspectiveTransform(*corners)
    lens = dict(camera=[[40.0, 0, 18], [0, 42, 10.5], [0, 0, 1]], distortion=[0.3, -0.1, 0.01, -0.02, 0.05, 0.1, 0.02, -0.03, 0.01, 0.02, -0.01, 0.03])
    for border, mode in BORDERS.items():
        for interpolation, flags in INTERPOLATIONS.items():
            # Elsewhere its positions are up to 1/64 of a pixel out, which on the sharpest edges is several levels.
            out.case('warp', f'a perspective, {interpolation}, {border}', dict(input=rgb, transform=perspective.tolist(), interpolation=interpolation, output=dict(width=24, height=16)),
                     dict(output=cv2.warpPerspective(rgb, perspective, (24, 16), flags=flags, borderMode=mode)), 4 * (interpolation != 'nearest'), border)
        out.case('pad', border, dict(input=rgb[:5, :7], left=9, top=1, right=2, bottom=11), dict(output=cv2.copyMakeBorder(rgb[:5, :7], 1, 11, 9, 2, mode)), border=border)
    for count in (4, 5, 8, 12):
        grey, coefficients = photo('coffee', 'U8'), lens['distortion'][:count]
        out.case('undistort', f'{count} coefficients', dict(input=grey, camera=lens['camera'], distortion=coefficients),
                 dict(output=cv2.undistort(grey, np.array(lens['camera']), np.array(coefficients))), tolerance=4, gpu=count == 5)
    out.case('flip', 'horizontal', dict(input=rgb, axis='horizontal'), dict(output=cv2.flip(rgb, 1)))
    out.case('rotate', 'a quarter', dict(input=rgb, degrees=90), dict(output=cv2.rotate(rgb, cv2.ROTATE_90_CLOCKWISE)))
    out.case('rotate', '25°', dict(input=rgb, degrees=25, expand=False), dict(output=cv2.warpAffine(rgb, cv2.getRotationMatrix2D((18, 11), -25, 1), (37, 23))), tolerance=4)

    for (width, height), order in (((10, 8), 'rgb'), ((40, 5), 'bgr')):
        blob = cv2.dnn.blobFromImage(rgb, 1 / 255, (width, height), (127.5, 51, 0), swapRB=order == 'bgr')
        out.case('toTensor', f'{order} to {width}×{height}', dict(input=rgb, width=width, height=height, order=order, mean=[0.5, 0.2, 0]),
                 dict(output=blob.ravel().tolist()), tolerance=1.01 / 255, gpu=True)
    blob = cv2.dnn.blobFromImage(rgb, 1, (10, 8), ddepth=cv2.CV_8U)
    out.case('toTensor', 'bytes', dict(input=rgb, width=10, height=8, output=dict(type='U8')), dict(output=blob.ravel().tolist()), tolerance=1)
