"""Fixtures for the kernels of tone, colour and statistics."""

import cv2

from fixtures import Fixtures, photo

with Fixtures('tone') as out:
    a, b = photo('coffee', 'U8'), photo('rocket', 'U8')
    out.case('absDiff', 'U8', dict(a=a, b=b), dict(output=cv2.absdiff(a, b)), gpu=True)
