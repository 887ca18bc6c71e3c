"""Fixtures for the median, CLAHE, template matching, Hough lines and flood fill."""

import cv2
import numpy as np
from scipy import ndimage

from fixtures import EVERYDAY, Fixtures, Image, photo

METHODS = dict(zncc=cv2.TM_CCOEFF_NORMED, ncc=cv2.TM_CCORR_NORMED, ssd=cv2.TM_SQDIFF)

with Fixtures('search') as out:
    for format in EVERYDAY:
        p = photo('coffee', format, 25, 17)
        out.case('medianBlur', f'{format} by 5', dict(input=Image(p, format), size=5), dict(output=Image(cv2.medianBlur(p, 5), format)))
        # OpenCV has larger windows only in 8 bits.
        wide = cv2.medianBlur(p, 11) if p.dtype == np.uint8 else ndimage.median_filter(p, (11, 11, 1)[:p.ndim], mode='nearest')
        out.case('medianBlur', f'{format} by 11', dict(input=Image(p, format), size=11), dict(output=Image(wide, format)), gpu=format == 'RGB')
    p = photo('camera', 'U8', 64, 45)
    out.case('medianBlur', 'U8 by 101', dict(input=p, size=101), dict(output=cv2.medianBlur(p, 101)))

    for format, width, limit, tiles in ('U8', 64, 2, (8, 8)), ('U8', 64, 4.5, (4, 5)), ('U8', 61, 0, (2, 3)), ('U16', 61, 40, (3, 2)):
        p = photo('camera', format, width, 45)
        out.case('clahe', f'{format} in {tiles}, limit {limit}', dict(input=p, clipLimit=limit, tiles=dict(width=tiles[0], height=tiles[1])),
                 dict(output=cv2.createCLAHE(limit, tiles).apply(p)), gpu=limit == 2)

    for format in 'U8', 'RGB', 'RGBX', 'RGB16', 'F32':
        p = photo('coffee', format, 40, 32)
        for (name, method), (width, height) in zip(2 * list(METHODS.items()), 3 * [(6, 5), (26, 21)]):
            t = p[7:7 + height, 9:9 + width]
            scores = cv2.matchTemplate(np.float32(p), np.float32(t), method)
            out.case('findTemplate', f'{format}, {name}, {width}×{height}', dict(input=p, template=t, method=name),
                     dict(scores=scores, matches=[dict(x=9, y=7)]), tolerance=float(scores.max()) * 2e-4)
    p = photo('coffee', 'RGB', 40, 32)
    t, mask = p[7:28, 9:35], cv2.circle(np.zeros((21, 26), np.uint8), (13, 10), 9, 255, -1)
    for name, method in METHODS.items():
        scores = cv2.matchTemplate(p, t, method, mask=mask)
        out.case('findTemplate', f'RGB, {name}, under a mask', dict(input=p, template=t, mask=mask, method=name),
                 dict(scores=scores), tolerance=float(scores.max()) * 2e-4)

    edges = cv2.Canny(photo('camera', 'U8', 150, 111), 80, 160)
    for rho, theta, threshold in (1, np.pi / 180, 35), (2, np.pi / 90, 55), (0.7, 0.05, 25):
        lines = [dict(rho=r, theta=t, votes=int(v)) for r, t, v in cv2.HoughLinesWithAccumulator(edges, rho, theta, threshold)[:, 0]]
        out.case('houghLines', f'rho {rho}', dict(input=edges, rho=rho, theta=theta, threshold=threshold), dict(lines=lines), tolerance=1e-4)

    for format, tolerance, connectivity in ('U8', 25, 4), ('RGB', 40, 8), ('F32', 0.1, 4):
        p = photo('coffee', format, 40, 32)
        value = [1, 2, 3] if format == 'RGB' else 1
        flags = connectivity | cv2.FLOODFILL_FIXED_RANGE | 255 << 8
        _, filled, mask, _ = cv2.floodFill(p.copy(), np.zeros((34, 42), np.uint8), (20, 5), value, [tolerance] * 3, [tolerance] * 3, flags)
        out.case('floodFill', f'{format} within {tolerance}', dict(input=p, seed=dict(x=20, y=5), value=value, tolerance=tolerance, connectivity=connectivity),
                 dict(output=filled, mask=mask[1:-1, 1:-1]), gpu=format == 'RGB')
