import cv2
import numpy as np
from fixtures import Fixtures, photo
from scipy import ndimage
from skimage.measure import regionprops
from skimage.segmentation import watershed


def points_of(array):
    return [dict(x=x, y=y) for x, y in np.reshape(array, (-1, 2)).tolist()]


def contours_of(mask, mode, simplify):
    found, links = cv2.findContours(mask, dict(external=cv2.RETR_EXTERNAL, tree=cv2.RETR_TREE)[mode],
                                    cv2.CHAIN_APPROX_SIMPLE if simplify else cv2.CHAIN_APPROX_NONE)
    parents = [] if links is None else links[0][:, 3].tolist()
    is_hole = lambda index: parents[index] >= 0 and not is_hole(parents[index])
    return [dict(points=points_of(each), parent=parents[at], isHole=is_hole(at)) for at, each in enumerate(found)]


def drawn(*rows):
    return np.array([[255 * (letter == '#') for letter in row] for row in rows], np.uint8)


def rectangle_of(box):
    (x, y), (width, height), angle = box
    return dict(center=dict(x=x, y=y), size=dict(width=width, height=height), angle=angle,
                corners=points_of(cv2.boxPoints(box)))


GREYS = {name: photo(name, 'U8', 67, 41) for name in ('coffee', 'camera', 'text', 'rocket')}
MASKS = {name: (grey > np.median(grey)).astype(np.uint8) * 255 for name, grey in GREYS.items()}
rows, columns = np.mgrid[:15, :15]
SPECIAL = {
    'an empty mask': drawn('...', '...'),
    'a full mask': drawn('####', '####', '####'),
    'one pixel': drawn('...', '.#.', '...'),
    'an image of 1×1': drawn('#'),
    'thin lines': drawn('#####.#', '......#', '#.....#', '.#.#..#', '..#.#..'),
    'shapes on the edge': drawn('##..###', '##..#.#', '....###', '#......', '##...##'),
    'rings in rings': (np.maximum(abs(rows - 7), abs(columns - 7)) % 2).astype(np.uint8),
    'a checkerboard': ((rows + columns) % 2).astype(np.uint8)[:6, :7],
}

with Fixtures('shapes') as out:
    for name, mask in {**MASKS, **SPECIAL}.items():
        for mode, simplify in (('external', True), ('tree', True), ('tree', False)):
            out.case('findContours', f'{name}, {mode}, {simplify}', dict(input=mask, mode=mode, simplify=simplify),
                     dict(contours=contours_of(mask, mode, simplify)))
        for connectivity in (4, 8):
            # Of OpenCV's algorithms, this one numbers the components in row order.
            _, labels, stats, centroids = cv2.connectedComponentsWithStatsWithAlgorithm(mask, connectivity, cv2.CV_32S, cv2.CCL_WU)
            components = [dict(area=area, box=dict(x=x, y=y, width=width, height=height), centroid=centroid)
                          for (x, y, width, height, area), centroid in zip(stats[1:].tolist(), points_of(centroids[1:]))]
            out.case('connectedComponents', f'{name}, {connectivity}', dict(input=mask, connectivity=connectivity),
                     dict(labels=labels, components=components), tolerance=1e-4, gpu=(name, connectivity) == ('text', 8))
    for name, mask in MASKS.items():
        distances = ndimage.distance_transform_edt(mask).astype(np.float32)
        out.case('distanceTransform', name, dict(input=mask), dict(output=distances))
        cores = ndimage.label(distances > 2)[0].astype(np.int32)
        labels = watershed(-distances, cores, mask=mask).astype(np.int32)
        out.case('watershed', f'{name}, by distance', dict(input=-distances, markers=cores, mask=mask), dict(labels=labels))
        components = [dict(area=each.area, box=dict(x=left, y=top, width=right - left, height=bottom - top), centroid=points_of(each.centroid[::-1])[0])
                      for each in regionprops(labels) for top, left, bottom, right in [each.bbox]]
        out.case('measureLabels', name, dict(labels=labels), dict(components=components), tolerance=1e-4)
        # Few levels and wide markers make many ties.
        levels = GREYS[name] // 32
        for connectivity in (4, 8):
            out.case('watershed', f'{name}, by level, {connectivity}', dict(input=levels, markers=cores, connectivity=connectivity),
                     dict(labels=watershed(levels, cores, connectivity=connectivity // 4).astype(np.int32)))

with Fixtures('polygons') as out:
    random = np.random.default_rng(1)
    lists = []
    for name in GREYS:
        grey = cv2.blur(photo(name, 'U8', 160, 90), (7, 7))
        found = cv2.findContours((grey > np.median(grey)).astype(np.uint8), cv2.RETR_TREE, cv2.CHAIN_APPROX_SIMPLE)[0]
        lists += [(f'{name} {at}', each.reshape(-1, 2)) for at, each in enumerate(sorted(found, key=len)[-2:])]
    for count in (5, 12, 30):
        turns = np.sort(random.random(count)) * 2 * np.pi
        oval = np.c_[60 * np.cos(turns), 25 * np.sin(turns + 0.5)] + random.normal(0, count / 30, (count, 2))
        lists.append((f'{count} floats', (oval + [20, -10]).astype(np.float32)))
    for title, array in lists:
        points = points_of(array)

        def case(function, rest, result, tolerance=0):
            out.case(function, f'{title}, {rest}', [points, *rest], result, tolerance)

        for flag in (False, True):
            case('contourArea', [flag], cv2.contourArea(array, flag), 1e-3)
            case('arcLength', [flag], cv2.arcLength(array, flag), 1e-3)
            case('convexHull', [flag], points_of(cv2.convexHull(array, clockwise=flag)))
            for epsilon in (0.8, 2, 0.02 * cv2.arcLength(array, True)):
                case('approxPolygon', [epsilon, flag], points_of(cv2.approxPolyDP(array, epsilon, flag)))
            for x, y in (array[1].tolist(), array.mean(0).round().tolist(), (array[2] + [2, 0]).tolist()):
                case('pointInPolygon', [dict(x=x, y=y), flag], cv2.pointPolygonTest(array, (x, y), flag), 1e-4)
        case('boundingRect', [], dict(zip(('x', 'y', 'width', 'height'), cv2.boundingRect(array))))
        center, size, angle = cv2.minAreaRect(array)
        # For an upright rectangle, rounding decides whether OpenCV says 0 or 90.
        case('minAreaRect', [], rectangle_of((center, size, angle) if angle else (center, size[::-1], 90)), 1e-3)
        case('fitEllipse', [], rectangle_of(cv2.fitEllipse(array)), 1e-2)
        center, radius = cv2.minEnclosingCircle(array)
        case('minEnclosingCircle', [], dict(center=points_of(center)[0], radius=radius), 1e-3)
        direction, point = points_of(cv2.fitLine(array, cv2.DIST_L2, 0, 0.01, 0.01))
        case('fitLine', [], dict(point=point, direction=direction), 1e-4)
        moments = cv2.moments(array)
        for family, tolerance in (('m', 1e-3), ('nu', 1e-9)):
            case('moments', [], {key: value for key, value in moments.items() if key.startswith(family)}, tolerance)
