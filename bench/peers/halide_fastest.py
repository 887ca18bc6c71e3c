"""Compiles a Halide pipeline with each hand schedule and each autoscheduler, and picks the fastest.

An autoscheduler may take minutes, so the compiled libraries are kept in the user's cache folder. Linking them needs `cc`.
"""

import ctypes
import glob
import hashlib
import os
import pathlib
import subprocess
import time

import halide as hl

from halide_pipelines import target

CACHE = pathlib.Path(os.environ.get("XDG_CACHE_HOME", "~/.cache")).expanduser() / "vxgraph-bench"
AUTOSCHEDULERS = ("Adams2019", "Mullapudi2016")
LAST_LEVEL_CACHE_BYTES, COST_OF_A_LOAD = 16 * 2**20, 40
TRIAL_CALLS = 7
# How many schedules Adams2019 keeps as it searches, by default.
FULL_BEAM = 32


class Dimension(ctypes.Structure):
    _fields_ = [(name, ctypes.c_int32) for name in ("min", "extent", "stride", "flags")]


class Buffer(ctypes.Structure):
    """The halide_buffer_t of a NumPy array, whose last axis is Halide's first."""

    _fields_ = [
        ("device", ctypes.c_uint64),
        ("interface", ctypes.c_void_p),
        ("host", ctypes.c_void_p),
        ("flags", ctypes.c_uint64),
        ("code", ctypes.c_uint8),
        ("bits", ctypes.c_uint8),
        ("lanes", ctypes.c_uint16),
        ("dimensions", ctypes.c_int32),
        ("dim", ctypes.POINTER(Dimension)),
        ("padding", ctypes.c_void_p),
    ]

    def __init__(self, array):
        self.array = array
        sides = [Dimension(0, extent, stride // array.itemsize) for extent, stride in zip(array.shape, array.strides)]
        dim = (Dimension * array.ndim)(*reversed(sides))
        code = "iuf".index(array.dtype.kind)
        super().__init__(host=array.ctypes.data, code=code, bits=8 * array.itemsize, lanes=1, dimensions=array.ndim, dim=dim)


def plugin_of(autoscheduler):
    found = glob.glob(f"/usr/lib/*/halide*/libautoschedule_{autoscheduler.lower()}.so")
    if not found:
        raise RuntimeError("Halide's autoschedulers are missing. Debian has them in libhalide14-0-dev.")
    return found[0]


def compiled(define, schedule, inputs, result, key, beam):
    digest = hashlib.sha256(repr((key, schedule, beam, target.to_string(), [each.shape for each in inputs])).encode())
    library = CACHE / f"{digest.hexdigest()[:20]}.so"
    if not library.exists():
        parameters = [hl.ImageParam({"u": hl.UInt, "f": hl.Float}[each.dtype.kind](8 * each.itemsize), 2) for each in inputs]
        for parameter, array in zip(parameters, inputs):
            for axis, extent in enumerate(reversed(array.shape)):
                parameter.dim(axis).set_bounds(0, extent).set_estimate(0, extent)
            parameter.dim(1).set_stride(array.shape[1])
        output = define(*parameters, None if schedule in AUTOSCHEDULERS else schedule)
        for variable, extent in zip(output.args(), reversed(result.shape)):
            output.bound(variable, 0, extent).set_estimate(variable, 0, extent)
        pipeline = hl.Pipeline(output)
        if schedule in AUTOSCHEDULERS:
            os.environ.update(HL_BEAM_SIZE=str(beam), HL_NUM_PASSES="5" if beam == FULL_BEAM else "1")
            hl.load_plugin(plugin_of(schedule))
            pipeline.auto_schedule(schedule, target, hl.MachineParams(os.cpu_count(), LAST_LEVEL_CACHE_BYTES, COST_OF_A_LOAD))
        CACHE.mkdir(parents=True, exist_ok=True)
        code, linked = (library.with_suffix(f".{os.getpid()}.{suffix}") for suffix in ("s", "new"))
        pipeline.compile_to_assembly(str(code), parameters, "run", target)
        # Halide 14 takes some loads of every other pixel as aligned when they are not. The unaligned forms are as quick.
        code.write_text(code.read_text().replace("vmovaps", "vmovups").replace("vmovdqa", "vmovdqu"))
        subprocess.run(["cc", "-shared", "-o", linked, code, "-lpthread", "-ldl"], check=True)
        code.unlink()
        linked.rename(library)
    return ctypes.CDLL(str(library))


def fastest(define, schedules, inputs, result, key, threads, beam):
    """A function that fills `result` and returns it. `define` takes the inputs and a hand schedule or None, and gives the output."""
    buffers = [ctypes.pointer(Buffer(array)) for array in (*inputs, result)]
    libraries = {each: compiled(define, each, inputs, result, key, beam) for each in (*schedules, *AUTOSCHEDULERS)}

    def run(library):
        if library.run(*buffers):
            raise RuntimeError("A Halide pipeline failed.")
        return result

    def least_time(library):
        library.halide_set_num_threads(threads)
        times = []
        for _ in range(TRIAL_CALLS):
            start = time.perf_counter()
            run(library)
            times.append(time.perf_counter() - start)
        return min(times)

    times = {schedule: least_time(library) for schedule, library in libraries.items()}
    best = libraries[min(times, key=times.get)]

    def chosen():
        return run(best)

    chosen.times = times
    return chosen
