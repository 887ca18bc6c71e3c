"""Corners, tracks, flow and backgrounds from OpenCV. A video is its frames, one above the other."""

import cv2
import numpy as np
from scipy.ndimage import map_coordinates

from fixtures import Fixtures, photo

WIDTH, HEIGHT, MARGIN = 112, 84, 12
# Each takes x and y from the middle of the frame, and 1, to the motion across and down.
WARPS = {
    'a fraction of a pixel': [[0, 0, 0.3], [0, 0, -0.6]],
    'a long shift': [[0, 0, 6.5], [0, 0, -4.25]],
    'a rotation': [[0, -0.04, 0], [0.04, 0, 0]],
    'a zoom': [[0.04, 0, 1], [0, 0.04, 0]],
}


def points(array):
    return [dict(x=x, y=y) for x, y in array.reshape(-1, 2).tolist()]


def video(format):
    """A square crosses a noisy scene whose light drifts, and one of whose corners flickers."""
    random, scene = np.random.default_rng(1), photo('coffee', format, 19, 10)
    frames = np.array([scene * (0.7 + time / 300) + random.integers(-4, 5, scene.shape) for time in range(80)])
    for time, frame in enumerate(frames):
        frame[2:6, time % 19:time % 19 + 4] = 250 - time
        frame[7:, :5] = 30 * random.integers(8)
    return frames.clip(0, 255).astype('uint8')


with Fixtures('motion') as out:
    rows, columns = np.mgrid[:HEIGHT, :WIDTH]
    inner = np.s_[MARGIN:-MARGIN, MARGIN:-MARGIN]
    for name in ('camera', 'coffee'):
        large = photo(name, 'U8', WIDTH + 2 * MARGIN, HEIGHT + 2 * MARGIN)
        later = large[inner].copy()
        for title, warp in WARPS.items():
            u, v = np.tensordot(warp, [columns - WIDTH / 2, rows - HEIGHT / 2, np.ones(rows.shape)], 1)
            earlier = map_coordinates(large.astype(float), [rows + v + MARGIN, columns + u + MARGIN])
            earlier = earlier.round().clip(0, 255).astype('uint8')
            frames = dict(previous=earlier, next=later)
            flow = cv2.calcOpticalFlowFarneback(earlier, later, None, 0.5, 3, 15, 3, 5, 1.2, 0)
            error = np.hypot(flow[..., 0] - u, flow[..., 1] - v)[inner].mean()
            out.case('denseFlow', f'{name}, {title}', frames, dict(warp=warp, margin=MARGIN, error=error))
            corners = cv2.goodFeaturesToTrack(earlier[20:-20, 20:-20], 20, 0.05, 5) + np.float32(20.25)
            tracked, found, errors = cv2.calcOpticalFlowPyrLK(earlier, later, corners, None)
            expected = dict(tracked=points(tracked), found=found.ravel().tolist(), errors=errors.ravel().tolist())
            out.case('trackPoints', f'{name}, {title}', dict(frames, points=points(corners)), expected, tolerance=0.05)

        mask = (columns > rows).astype('uint8')
        out.case('goodFeatures', name, dict(input=later), dict(points=points(cv2.goodFeaturesToTrack(later, 500, 0.01, 8))))
        out.case('goodFeatures', f'{name} under a mask', dict(input=later, maxCorners=25, quality=0.03, minDistance=2.5, mask=mask),
                 dict(points=points(cv2.goodFeaturesToTrack(later, 25, 0.03, 2.5, mask=mask))))
    board = ((rows // 12 + columns // 12) % 2 * 255).astype('uint8')
    out.case('goodFeatures', 'equal corners', dict(input=board), dict(points=points(cv2.goodFeaturesToTrack(board, 500, 0.01, 8))))

    for format in ('U8', 'RGB'):
        frames = video(format)
        for history, threshold in ((500, 16), (20, 30)):
            model = cv2.createBackgroundSubtractorMOG2(history, threshold, False)
            out.case('subtractBackground', f'{format} with a history of {history}',
                     dict(input=np.vstack(frames), history=history, threshold=threshold),
                     dict(frames=len(frames), output=np.vstack([model.apply(frame) for frame in frames])))
        average, mask = frames[0].astype('float32'), (columns > rows)[:10, :19].astype('uint8')
        for frame in frames[1:]:
            cv2.accumulateWeighted(frame, average, 0.05, mask)
        out.case('runningAverage', format, dict(input=np.vstack(frames), rate=0.05, mask=mask),
                 dict(frames=len(frames), output=average), tolerance=1e-3)
