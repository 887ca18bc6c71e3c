"""Shapes whose pixels OpenCV and `draw` define alike."""

import cv2
import numpy as np
from fixtures import Fixtures, photo

point = lambda x, y: dict(x=x, y=y)

with Fixtures('drawing') as out:
    for format, color in [('U8', [255]), ('RGB', [255, 0, 40]), ('RGB16', [60000, 0, 40]), ('F32', [2.5])]:
        picture = photo('coffee', format)
        drawn = picture.copy()
        cv2.rectangle(drawn, (3, 2, 20, 11), color)
        cv2.rectangle(drawn, (28, -4, 30, 9), color, cv2.FILLED)
        cv2.line(drawn, (1, 21), (34, 12), color)
        cv2.line(drawn, (30, 1), (26, 22), color)
        cv2.fillPoly(drawn, [np.int32([[5, 15], [14, 15], [14, 20], [10, 20]])], color)
        shapes = [
            dict(type='rectangle', box=dict(x=3, y=2, width=20, height=11)),
            dict(type='rectangle', box=dict(x=28, y=-4, width=30, height=9), fill=True),
            {'type': 'line', 'from': point(1, 21), 'to': point(34, 12)},
            {'type': 'line', 'from': point(30, 1), 'to': point(26, 22)},
            dict(type='polygon', points=[point(5, 15), point(14, 15), point(14, 20), point(10, 20)], fill=True),
        ]
        out.case('draw', format, dict(input=picture, shapes=shapes, color=color), dict(output=drawn), gpu=format == 'RGB')
