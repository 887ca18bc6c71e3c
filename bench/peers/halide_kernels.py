"""The algorithms of examples/kernels in Halide. A pixel of RGBA is one 32-bit word, which Halide vectorises best."""

import inspect
from functools import reduce

import halide as hl
import numpy

from halide_fastest import FULL_BEAM, fastest

x, y, k, strip = (hl.Var(name) for name in ("x", "y", "k", "strip"))
LANES = 8
AROUND = (-1, 0, 1)


def total(values):
    return reduce(lambda a, b: a + b, values)


def function(value, *variables):
    made = hl.Func()
    made[variables or (x, y)] = value
    return made


def words(rgba, margin=0):
    """With a border made beforehand, Halide needs no boundary condition."""
    return numpy.pad(rgba.view(numpy.uint32)[..., 0], margin, "edge")


def channel(pixel, index):
    return hl.i32((pixel >> (8 * index)) & 255)


def luma(pixel, white):
    return hl.f32(total(channel(pixel, index) * weight for index, weight in enumerate((77, 150, 29)))) * hl.f32(white / (255 * 256))


def scaled(pixel, gain):
    colours = (hl.u32(hl.i32(hl.clamp(hl.f32(channel(pixel, index)) * gain + 0.5, 0, 255))) << (8 * index) for index in range(3))
    return reduce(lambda a, b: a | b, colours, (pixel >> 24) << 24)


def in_strips(output, sliding, rows=60):
    """Strips for the threads, in which each function is a few rows ahead of its reader."""
    output.split(y, strip, y, rows).parallel(strip).vectorize(x, LANES)
    for each in sliding:
        each.store_at(output, strip).compute_at(output, y).vectorize(x, LANES)


def build(algorithm, define, schedules, inputs, result, threads, *constants, beam=FULL_BEAM):
    sources = [inspect.getsource(each) for each in (algorithm, channel, luma, scaled, in_strips)]
    return fastest(define, schedules, inputs, result, (sources, constants), threads, beam)


def unsharp(threads, rgba, weights):
    reach = len(weights) // 2

    def smooth(at):
        return total((at(distance) + at(-distance) if distance else at(0)) * hl.f32(weights[reach + distance]) for distance in range(reach + 1))

    def define(source, schedule):
        pixel = source[x + reach, y + reach]
        grey = function(luma(pixel, 255))
        down = function(smooth(lambda dy: grey[x, y + dy]))
        blur = smooth(lambda dx: down[x + dx, y])
        output = function(scaled(pixel, (2 * grey[x, y] - blur) / (grey[x, y] + hl.f32(0.01))))
        if schedule:
            in_strips(output, [grey], 120)
            down.compute_at(output, y).vectorize(x, LANES)
        return output

    result = numpy.empty_like(rgba)
    run = build(unsharp, define, ["strips"], [words(rgba, reach)], result.view(numpy.uint32)[..., 0], threads, weights)
    return as_bytes(run)


def harris(threads, rgba):
    def define(source, schedule):
        grey = function(luma(source[x + 2, y + 2], 1 / 8))
        across = total((grey[x + 1, y + dy] - grey[x - 1, y + dy]) * (2 - abs(dy)) for dy in AROUND)
        down = total((grey[x + dx, y + 1] - grey[x + dx, y - 1]) * (2 - abs(dx)) for dx in AROUND)
        slopes = function((across, down))
        products = function(tuple(slopes[x, y][a] * slopes[x, y][b] for a, b in ((0, 0), (0, 1), (1, 1))))
        columns = function(tuple(total(products[x, y + dy][index] for dy in AROUND) for index in range(3)))
        a, b, c = (total(columns[x + dx, y][index] for dx in AROUND) for index in range(3))
        output = function(a * c - b * b - hl.f32(0.04) * (a + c) * (a + c))
        if schedule:
            in_strips(output, [grey, slopes], 120)
        if schedule == "column sums":
            columns.compute_at(output, y).vectorize(x, LANES)
        return output

    return build(harris, define, ["slopes", "column sums"], [words(rgba, 2)], numpy.empty(rgba.shape[:2], numpy.float32), threads)


def local_laplacian(threads, rgba, table, scales, steps):
    tones = table.shape[1]
    sizes = [[-(-side // 2**scale) for side in rgba.shape[1::-1]] for scale in range(scales)]

    def bordered(image, scale):
        return hl.BoundaryConditions.repeat_edge(image, [hl.Range(0, side) for side in sizes[scale]])

    def smooth(at):
        return (at(0) + at(1)) * 3 + at(-1) + at(2)

    def shrunk(image, scale, *rest):
        """The next scale, and the function of its first step."""
        whole = bordered(image, scale)
        down = function(smooth(lambda dy: whole[(x, 2 * y + dy, *rest)]), x, y, *rest)
        return function(smooth(lambda dx: down[(2 * x + dx, y, *rest)]) / 64, x, y, *rest), down

    def enlarged(image, *rest):
        def between(position, at):
            share = hl.f32(position % 2 * 2 + 1) / 4
            return hl.lerp(at((position - 1) / 2), at((position + 1) / 2), 1 - share)

        return between(x, lambda column: between(y, lambda row: image[(column, row, *rest)]))

    def define(source, remapping, schedule):
        index = function(hl.u16(hl.round(luma(source[x, y], (tones - 1) * steps))))
        greys = [function(hl.f32(index[x, y]) / steps)]
        remapped = [function(remapping[k, hl.min(hl.i32(index[x, y]), (tones - 1) * steps)], x, y, k)]
        first_steps = []
        for scale in range(scales - 1):
            for pyramid, rest in ((greys, ()), (remapped, (k,))):
                smaller, down = shrunk(pyramid[scale], scale, *rest)
                pyramid.append(smaller)
                first_steps.append((down, smaller, scale + 1, bool(rest)))
        padded = [bordered(image, scale) for scale, image in enumerate(remapped)]
        results = []
        for scale in reversed(range(scales)):
            below = hl.clamp(hl.i32(greys[scale][x, y]), 0, tones - 2)

            def detail(tone):
                fine = remapped[scale][x, y, tone]
                return fine - enlarged(padded[scale + 1], tone) if results else fine

            value = hl.lerp(detail(below), detail(below + 1), greys[scale][x, y] - hl.f32(below))
            results.insert(0, function(value + enlarged(bordered(results[0], scale + 1)) if results else value))
        output = function(scaled(source[x, y], (results[0][x, y] + hl.f32(0.05)) / (greys[0][x, y] + hl.f32(0.05))))
        if not schedule:
            return output
        in_strips(output, [], 32)
        index.compute_root().parallel(y, 32).vectorize(x, 2 * LANES)
        for down, smaller, scale, has_tones in first_steps:
            for each in (smaller.compute_root(), down.compute_at(smaller, y)):
                if has_tones and schedule == "tones in lanes":
                    each.reorder_storage(k, x, y).reorder(k, x, y).bound(k, 0, tones).vectorize(k)
                elif has_tones:
                    each.reorder_storage(x, k, y).reorder(x, k, y).vectorize(x, LANES)
                else:
                    each.vectorize(x, LANES)
            if scale < 4:
                smaller.parallel(y, 8)
        for scale in range(1, scales):
            results[scale].compute_root().vectorize(x, LANES)
            if scale < 4:
                results[scale].parallel(y, 8)
        return output

    result = numpy.empty_like(rgba)
    schedules = ["columns in lanes", "tones in lanes"]
    inputs, output = [words(rgba), table], result.view(numpy.uint32)[..., 0]
    # The full search would take a quarter of an hour.
    return as_bytes(build(local_laplacian, define, schedules, inputs, output, threads, scales, steps, beam=4))


def as_bytes(run):
    def bytes_run():
        return run().view(numpy.uint8)

    bytes_run.times = run.times
    return bytes_run
