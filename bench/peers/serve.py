"""Times the peers that Python has. Each line of standard input is a request in JSON, and gets a line in reply."""

import ast
import base64
import importlib
import json
import sys
import time
import traceback

import numpy

THREADS = int(sys.argv[1])
MODULES = {"opencv": "cv2", "scipy": "scipy", "numpy": "numpy", "pillow": "PIL", "halide": "halide_pipelines"}
modules, inputs, prepared = {}, {}, {}


def versions():
    found = {}
    for peer, module in MODULES.items():
        try:
            modules[module] = importlib.import_module(module)
            found[peer] = modules[module].__version__
        except ImportError:
            continue
    if "cv2" in modules:
        modules["cv2"].setNumThreads(THREADS)
    return found


def store(key, sizes, channels, type, data, isComplex=False):
    array = numpy.frombuffer(base64.b64decode(data), type).reshape(sizes + [channels]).copy()
    if isComplex:
        array = array.view(numpy.result_type(array, numpy.complex64))
    inputs[key] = array[..., 0] if array.shape[-1] == 1 else array
    return {}


def encode(result):
    array = numpy.ascontiguousarray(result)
    if array.dtype.kind == "c":
        array = array.view(array.real.dtype)
    if array.dtype.kind not in "biuf":
        return None
    if array.dtype.kind == "b" or array.itemsize == 8:
        array = array.astype(numpy.float64)
    return {"type": array.dtype.name, "data": base64.b64encode(array).decode()}


def prepare(name, setup, run, keys):
    # What the code assigns starts as None, so that `out = f(dst=out)` allocates once.
    assigned = (node.id for node in ast.walk(ast.parse(run)) if isinstance(getattr(node, "ctx", None), ast.Store) and hasattr(node, "id"))
    scope = {**dict.fromkeys(assigned), **modules, **{key: inputs[key] for key in keys if key in inputs}, "threads": THREADS}
    exec(setup, scope)
    prepared[name] = compile(run, name, "exec"), scope
    exec(*prepared[name])
    return {"output": encode(scope.get("out"))}


def measure(name, duration):
    times = []
    usage, began = time.process_time(), time.perf_counter()
    end = began + duration / 1000
    while not times or time.perf_counter() < end:
        start = time.perf_counter()
        exec(*prepared[name])
        times.append(time.perf_counter() - start)
    cores = (time.process_time() - usage) / (time.perf_counter() - began)
    return {"milliseconds": 1000 * sorted(times)[len(times) // 4], "cores": cores}


ACTIONS = {action.__name__: action for action in (versions, store, prepare, measure)}
for line in sys.stdin:
    request = json.loads(line)
    try:
        reply = ACTIONS[request.pop("action")](**request)
    except Exception:
        reply = {"error": traceback.format_exc(limit=-1)}
    print(json.dumps(reply), flush=True)
