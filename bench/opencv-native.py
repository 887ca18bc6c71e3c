"""Times native OpenCV. Each line of standard input is a request in JSON, and gets a line in reply."""

import base64
import json
import statistics
import sys
import time

import cv2
import numpy

setup = json.loads(sys.stdin.readline())
cv2.setNumThreads(setup["threads"])
source = numpy.frombuffer(base64.b64decode(setup["pixels"]), numpy.uint8).reshape(setup["height"], setup["width"]).copy()
narrow, *buffers = (numpy.empty_like(source) for _ in range(3))
dx, dy, strength = (numpy.empty(source.shape, numpy.float32) for _ in range(3))
square = numpy.ones((3, 3), numpy.uint8)
border = {"borderType": cv2.BORDER_REPLICATE}


def edge(image, out):
    cv2.Sobel(image, cv2.CV_32F, 1, 0, dst=dx, **border)
    cv2.Sobel(image, cv2.CV_32F, 0, 1, dst=dy, **border)
    cv2.magnitude(dx, dy, strength)
    cv2.convertScaleAbs(strength, narrow)
    cv2.threshold(narrow, setup["threshold"], 255, cv2.THRESH_BINARY, out)


STEPS = {
    "box": lambda image, out: cv2.blur(image, (3, 3), dst=out, **border),
    "gaussian": lambda image, out: cv2.GaussianBlur(image, (3, 3), 0, dst=out, **border),
    "median": lambda image, out: cv2.medianBlur(image, 3, dst=out),
    "erode": lambda image, out: cv2.erode(image, square, dst=out, **border),
    "dilate": lambda image, out: cv2.dilate(image, square, dst=out, **border),
    "edge": edge,
}

print(json.dumps({"version": cv2.__version__}), flush=True)
for line in sys.stdin:
    request = json.loads(line)
    times = []
    end = time.perf_counter() + request["duration"] / 1000
    while len(times) < 3 or time.perf_counter() < end:
        start = time.perf_counter()
        image = source
        for index, step in enumerate(request["steps"]):
            STEPS[step](image, buffers[index % 2])
            image = buffers[index % 2]
        times.append(time.perf_counter() - start)
    print(json.dumps({"milliseconds": 1000 * statistics.median(times), "output": base64.b64encode(image).decode()}), flush=True)
