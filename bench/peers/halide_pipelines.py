"""The four pipelines in Halide, with OpenVX's rounding and a replicated border at every step."""

from functools import reduce

import halide as hl
import numpy

x, y = hl.Var("x"), hl.Var("y")
U8, U16, S16, S32 = hl.UInt(8), hl.UInt(16), hl.Int(16), hl.Int(32)
AROUND = (-1, 0, 1)
STRIP_ROWS = 60
VECTOR_BYTES = 32

target = hl.get_host_target()
if target.arch == hl.TargetArch.X86 and "avx2" in open("/proc/cpuinfo").read():
    target = hl.Target("x86-64-linux-sse41-avx-avx2-fma-f16c")
__version__ = "AVX2" if target.has_feature(hl.TargetFeature.AVX2) else target.to_string()


def weighted(source, weights):
    terms = (hl.cast(U16, source[x + dx, y + dy]) * (weights[dx + 1] * weights[dy + 1]) for dy in AROUND for dx in AROUND)
    return reduce(lambda a, b: a + b, terms)


def middle(a, b, c):
    return hl.max(hl.min(hl.max(a, b), c), hl.min(a, b))


def median(source):
    columns = [[source[x + dx, y + dy] for dy in AROUND] for dx in AROUND]
    return middle(
        hl.max(*(hl.min(*column) for column in columns)),
        middle(*(middle(*column) for column in columns)),
        hl.min(*(hl.max(*column) for column in columns)),
    )


def edge(source, threshold):
    def at(dx, dy):
        return hl.cast(S16, source[x + dx, y + dy])

    across = hl.cast(S32, at(1, -1) - at(-1, -1) + 2 * (at(1, 0) - at(-1, 0)) + at(1, 1) - at(-1, 1))
    down = hl.cast(S32, at(-1, 1) - at(-1, -1) + 2 * (at(0, 1) - at(0, -1)) + at(1, 1) - at(1, -1))
    return hl.select(across * across + down * down > threshold, hl.cast(U8, 255), hl.cast(U8, 0))


STEPS = {
    "box": lambda source, _: hl.cast(U8, weighted(source, (1, 1, 1)) / 9),
    "gaussian": lambda source, _: hl.cast(U8, weighted(source, (1, 2, 1)) / 16),
    "median": lambda source, _: median(source),
    "erode": lambda source, _: hl.min(*(source[x + dx, y + dy] for dy in AROUND for dx in AROUND)),
    "dilate": lambda source, _: hl.max(*(source[x + dx, y + dy] for dy in AROUND for dx in AROUND)),
    "edge": edge,
}


def build(pixels, steps, threshold):
    """Compiles the steps, and gives a function that runs them and returns the result. `threshold` is that of an edge's squared strength."""
    height, width = pixels.shape
    result = numpy.empty_like(pixels)
    # Clamping x makes the vectors at the edges gathers. So every step reads past them, and the two columns
    # beside its input are then overwritten with the border.
    margin = len(steps)
    wider = numpy.pad(pixels, ((0, 0), (margin, margin)))
    source, into = hl.ImageParam(U8, 2), hl.Buffer(result.T)
    source.set(hl.Buffer(wider.T).copy())
    value, inner = source[x + margin, y], []
    for step in steps:
        padded, clamped = hl.Func(), hl.Func()
        padded[x, y] = value
        padded[-1, y] = padded[0, y]
        padded[width, y] = padded[width - 1, y]
        clamped[x, y] = padded[x, hl.clamp(y, 0, height - 1)]
        value = STEPS[step](clamped, threshold)
        inner.append(padded)
    output, strip, row = hl.Func(), hl.Var("strip"), hl.Var("row")
    output[x, y] = value
    output.bound(x, 0, width).bound(y, 0, height).split(y, strip, row, STRIP_ROWS).parallel(strip).vectorize(x, VECTOR_BYTES)
    # Whole strips measured faster than sliding windows.
    for function in inner:
        for update in range(2):
            function.update(update).unroll(y, 1)
        function.compute_at(output, strip).vectorize(x, VECTOR_BYTES)
    output.compile_jit(target)

    def run():
        output.realize(into, target)
        return result

    return run
