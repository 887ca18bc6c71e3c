"""Fixtures for the filters of any size."""

import cv2
import numpy as np

from fixtures import EVERYDAY, Fixtures, Image, photo

BORDERS = [('mirror', cv2.BORDER_REFLECT_101), ('replicate', cv2.BORDER_REPLICATE), (dict(constant=0), cv2.BORDER_CONSTANT)]
SHAPES = dict(box=cv2.MORPH_RECT, cross=cv2.MORPH_CROSS, ellipse=cv2.MORPH_ELLIPSE)
OPERATIONS = ['erode', 'dilate', 'open', 'close', 'gradient', 'tophat', 'blackhat']
ODD = np.array([[0.1, -0.2, 0.3, 0], [0.25, 0.5, 0, 0.15], [0, 0.05, -0.1, -0.05]])


def crop(format, name='coffee'):
    return photo(name, format, 21, 13)


def by_alpha(pixels, blur):
    """`blur` of colour times alpha, divided by that of alpha. Alpha is kept from 0, where colour means nothing."""
    alpha = pixels[..., 3:].astype(float)
    mixed = blur(np.dstack([pixels[..., :3] * alpha, alpha]))
    straight = np.dstack([mixed[..., :3] / mixed[..., 3:], mixed[..., 3:]])
    return straight.round().clip(0, np.iinfo(pixels.dtype).max).astype(pixels.dtype)


def sides(size):
    return (size, size) if isinstance(size, int) else (size['width'], size['height'])


with Fixtures('filters') as out:

    def mean(kernel, format, parameters, blur, border='mirror', gpu=False, tolerance=1):
        pixels = crop(format)
        if format.startswith('RGBA'):
            pixels[..., 3] = np.maximum(pixels[..., 3], np.iinfo(pixels.dtype).max // 4)
        wanted = by_alpha(pixels, blur) if format.startswith('RGBA') else blur(pixels)
        out.case(kernel, f'{format}, {parameters}, {border}', dict(input=Image(pixels, format), **parameters),
                 dict(output=Image(wanted, format)), 1e-5 if 'F32' in format else tolerance, border, gpu)

    for index, format in enumerate(EVERYDAY):
        border, flag = BORDERS[index % 3]
        gpu = format in ('U8', 'RGBA')
        size = dict(width=4 + 5 * index, height=7)
        mean('gaussianBlur', format, dict(sigma=1.7), lambda a: cv2.GaussianBlur(a, (0, 0), 1.7, borderType=flag), border, gpu)
        mean('boxBlur', format, dict(size=size), lambda a: cv2.blur(a, sides(size), borderType=flag), border, gpu)
        mean('filter', format, dict(weights=ODD.tolist()), lambda a: cv2.filter2D(a, -1, ODD))
        across, down = [0.5, 0.2, 0.2, 0.1], [-0.25, 1.5, -0.25]
        mean('separableFilter', format, dict(horizontal=across, vertical=down),
             lambda a: cv2.sepFilter2D(a, -1, np.array(across), np.array(down), borderType=flag), border)

        pixels = crop(format)
        image = Image(pixels, format)
        operation, shape = OPERATIONS[index % 7], list(SHAPES)[index % 3]
        wanted = cv2.morphologyEx(pixels, index % 7, cv2.getStructuringElement(SHAPES[shape], (6, 9)))
        out.case('morphology', f'{format}, {operation}, {shape}', dict(input=image, operation=operation, shape=shape, size=dict(width=6, height=9)),
                 dict(output=Image(wanted, format)), gpu=format == 'S16')

        colours = pixels if pixels.ndim == 2 else pixels[..., :3]
        source, depth = (colours, cv2.CV_16S) if format == 'U8' else (colours.astype('float32'), cv2.CV_32F)
        side = [3, 5, 1][index % 3]
        x, y = (cv2.Sobel(source, depth, *order, ksize=side, borderType=flag) for order in ((1, 0), (0, 1)))
        tolerance = 1e-4 if 'F32' in format else 0
        out.case('gradient', f'{format}, {side}', dict(input=image, size=side), dict(gradientX=x, gradientY=y), tolerance, border)
        out.case('laplacian', f'{format}, {side}', dict(input=image, size=side),
                 dict(output=cv2.Laplacian(source, depth, ksize=side, borderType=flag)), tolerance, border)
        if not format.startswith('RGBA'):
            mean('unsharpMask', format, dict(sigma=1, amount=0.7),
                 lambda a: cv2.addWeighted(a, 1.7, cv2.GaussianBlur(a, (0, 0), 1), -0.7, 0))

    for size in (3, 5, 7, dict(width=9, height=5)):
        mean('gaussianBlur', 'U8', dict(size=size), lambda a: cv2.GaussianBlur(a, sides(size), 0), tolerance=0)
    for format, size, sigma in (('U8', 31, 0), ('U8', 0, 100), ('F32', 0, 100), ('F32', 9, 0), ('RGB', 5, 3)):
        parameters = {name: value for name, value in dict(size=size, sigma=sigma).items() if value}
        mean('gaussianBlur', format, parameters, lambda a: cv2.GaussianBlur(a, (size, size), sigma))
    mean('boxBlur', 'U16', dict(size=301), lambda a: cv2.blur(a.astype(float), (301, 301)).round().astype(a.dtype))

    text = photo('text', 'U8')
    out.case('gradient', 'scharr', dict(input=text, operator='scharr'), dict(gradientY=cv2.Scharr(text, cv2.CV_16S, 0, 1)), 0, 'mirror')
    out.case('gradient', 'saturated', dict(input=text, size=7), dict(gradientX=cv2.Sobel(text, cv2.CV_16S, 1, 0, ksize=7)), 0, 'mirror')
    for method, flag in dict(mean=cv2.ADAPTIVE_THRESH_MEAN_C, gaussian=cv2.ADAPTIVE_THRESH_GAUSSIAN_C).items():
        for size, offset, invert in ((3, 0, False), (11, 2.5, True), (15, -1.5, False), (121, 7, True)):
            out.case('adaptiveThreshold', f'{method}, {size}', dict(input=text, size=size, method=method, offset=offset, invert=invert),
                     dict(output=cv2.adaptiveThreshold(text, 255, flag, int(invert), size, offset)), gpu=size == 11)
    for shape, size, iterations in (('box', 4, 3), ('cross', 3, 2), ('ellipse', 2, 1), ('ellipse', 5, 2), ('ellipse', 20, 1), ('ellipse', 51, 1)):
        for border, flag in BORDERS:
            wanted = cv2.morphologyEx(text, cv2.MORPH_CLOSE, cv2.getStructuringElement(SHAPES[shape], (size, size)),
                                      iterations=iterations, borderType=flag, borderValue=0)
            out.case('morphology', f'{shape} of {size}, {iterations} times, {border}',
                     dict(input=text, operation='close', shape=shape, size=size, iterations=iterations), dict(output=wanted), 0, border)
    mask, bits = np.array([[1, 0, 0, 0], [0, 0, 0, 7], [0, 1, 0, 0]], 'uint8'), photo('text', 'U1')
    out.case('morphology', 'a mask', dict(input=text, operation='open', shape=mask.tolist()), dict(output=cv2.morphologyEx(text, cv2.MORPH_OPEN, mask)))
    out.case('morphology', 'U1', dict(input=bits, operation='gradient'),
             dict(output=cv2.morphologyEx(bits.astype('uint8'), cv2.MORPH_GRADIENT, np.ones((3, 3), 'uint8')) > 0))
