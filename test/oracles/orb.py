"""Writes orb.json: how many right matches OpenCV's ORB finds between images and rotated, scaled views of them."""
import json
import pathlib

import cv2
import numpy as np

HERE = pathlib.Path(__file__).parent
SOURCES = [
    {'photo': 'coffee.png'},
    {'photo': 'camera.png'},
    {'photo': 'camera.png', 'detail': [380, 420]},
    {'photo': 'camera.png', 'detail': [230, 120]},
]
VIEWS = [(25, 0.85), (130, 1.2)]


def image_of(photo, detail=None):
    image = cv2.imread(str(HERE / '../../examples/photos' / photo), cv2.IMREAD_GRAYSCALE)
    if not detail:
        return image
    x, y = detail
    tiles = np.tile(image[y:y + 64, x:x + 64].astype(int), (6, 6))
    return ((7 * tiles + image[:384, :384]) >> 3).astype(np.uint8)


def case(source, degrees, scale):
    image = image_of(**source)
    height, width = image.shape
    forth = np.vstack([cv2.getRotationMatrix2D((width / 2, height / 2), degrees, scale), [4e-5, -3e-5, 1]])
    back = np.linalg.inv(forth)
    view = cv2.warpPerspective(image, forth, (width, height))
    (keys_a, a), (keys_b, b) = (cv2.ORB_create(1000, 1.2, 8).detectAndCompute(each, None) for each in (image, view))
    pairs = cv2.BFMatcher(cv2.NORM_HAMMING).knnMatch(a, b, 2)
    matches = [best for best, second in pairs if best.distance < 0.8 * second.distance]
    found = cv2.perspectiveTransform(np.array([[keys_b[each.trainIdx].pt for each in matches]]), back)[0]
    misses = np.hypot(*(found - [keys_a[each.queryIdx].pt for each in matches]).T)
    return {**source, 'back': [float(f'{each:.8g}') for each in back.T.ravel()], 'right': int((misses <= 3).sum())}


(HERE / 'orb.json').write_text(json.dumps([case(source, *view) for source in SOURCES for view in VIEWS]) + '\n')
