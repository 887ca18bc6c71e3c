"""Fixtures for the kernels of OpenVX on colour, 16 bits and floats."""

import cv2
import numpy as np

from fixtures import Fixtures, photo

SIZE = dict(width=21, height=13)

with Fixtures('widened') as out:
    for format in ['U16', 'F32', 'RGB', 'RGBX', 'RGB16', 'RGBF32']:
        a, b = photo('coffee', format, **SIZE), photo('rocket', format, **SIZE)
        is_float = a.dtype == 'float32'
        white = 1 if is_float else np.iinfo(a.dtype).max
        # OpenCV rounds where OpenVX truncates.
        near = 1e-6 if is_float else 1
        gpu = format == 'RGB'
        for kernel, oracle in dict(add=cv2.add, subtract=cv2.subtract, absDiff=cv2.absdiff, min=cv2.min).items():
            out.case(kernel, format, dict(a=a, b=b), dict(output=oracle(a, b)))
        out.case('multiply', format, dict(a=a, b=b, scale=1 / white), dict(output=cv2.multiply(a, b, scale=1 / white)), near)
        out.case('weightedAverage', format, dict(a=a, b=b, alpha=0.3), dict(output=cv2.addWeighted(a, 0.3, b, 0.7, 0)), near)
        filters = dict(box3x3=cv2.blur(a, (3, 3)), gaussian3x3=cv2.GaussianBlur(a, (3, 3), 0))
        for kernel, output in filters.items():
            out.case(kernel, format, dict(input=a), dict(output=output), near, 'mirror')
        out.case('median3x3', format, dict(input=a), dict(output=cv2.medianBlur(a, 3)), 0, 'replicate')
        out.case('dilate3x3', format, dict(input=a), dict(output=cv2.dilate(a, None)), 0, 'replicate')
        weights = np.array([[0, -1, 0], [-2, 9, 1], [0, -3, 0]])
        out.case('convolve', format, dict(input=a, convolution=dict(coefficients=weights.tolist(), scale=4)),
                 dict(output=cv2.filter2D(a, -1, weights[::-1, ::-1] / 4)), near, 'mirror')
        values = a if a.ndim == 2 else a[..., :3]
        mask = np.where(a > 0.4 * white, 255, 0).astype('uint8')
        out.case('threshold', format, dict(input=a, threshold=0.4 * white + 1e-5), dict(output=mask))
        out.case('meanStdDev', format, dict(input=a), dict(mean=values.mean(dtype=float), stdDev=values.std(dtype=float)), 1e-6 * white)
        out.case('minMaxLoc', format, dict(input=a), dict(minValue=values.min(), maxValue=values.max()))
        counts = np.histogram(values, 16, (0, 1 if is_float else white + 1))[0]
        out.case('histogram', format, dict(input=a, output=dict(bins=16)), dict(output=counts.tolist()), gpu=gpu)
        if format in ('RGB', 'F32', 'RGBF32'):
            sigma = 0.2 * white
            out.case('bilateralFilter', format, dict(input=a, diameter=5, sigmaSpace=2, sigmaValues=sigma),
                     dict(output=cv2.bilateralFilter(a, 5, sigma, 2)), 1e-4 if is_float else 1, 'mirror')
    colour = photo('coffee', 'RGB', 61, 47)
    for norm in ['l1', 'l2']:
        out.case('cannyEdgeDetector', f'RGB, {norm}', dict(input=colour, threshold=dict(lower=50, upper=150), norm=norm),
                 dict(output=cv2.Canny(colour, 50, 150, L2gradient=norm == 'l2')), 0, 'replicate', gpu=norm == 'l1')
