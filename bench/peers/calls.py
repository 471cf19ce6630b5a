"""Times functions that are called from Python."""
import importlib.util
import os
import time

import numpy as np

from toolchain import run

ROUNDS, TURN_SECONDS = 41, 0.02


def python_module(ours):
    """What `generate --with python` makes of a case."""
    folder = ours.folder / "python"
    run(*ours.command("generate", "-o", folder, "--with", "python"))
    os.environ.update(CC="gcc", CFLAGS=" ".join(ours.tools.flags))
    found = importlib.util.spec_from_file_location(ours.name, folder / f"{ours.name}.py")
    module = importlib.util.module_from_spec(found)
    found.loader.exec_module(module)
    return module


def time_turn(function, calls):
    """The mean seconds for one pass over the calls, in a turn of at least TURN_SECONDS. Processor
    time leaves out other programs, and elapsed time a peer's idle threads, so the lesser counts."""
    function(*calls[0])
    start, used, passes = time.perf_counter(), time.process_time(), 0
    while passes == 0 or time.perf_counter() < start + TURN_SECONDS:
        for states, nominal in calls:
            function(states, nominal)
        passes += 1
    return min(time.perf_counter() - start, time.process_time() - used) / passes


def typical_pairs(functions, calls, rounds=ROUNDS):
    """For each function after the first, its time and the first's in the round with the median
    ratio. Least times would favour the short calls, which fit between disturbances that the long
    ones cannot; separate medians could come from a slow spell and a quiet one."""
    times = np.array([[time_turn(function, calls) for function in functions]
                      for _ in range(rounds)])
    return [times[np.argsort(times[:, k] / times[:, 0])[rounds // 2], [k, 0]]
            for k in range(1, len(functions))]
