"""cbfpy against ccbf's ecbf, both called from Python with NumPy arrays."""
import importlib
import math
import os
import sys
import time

import numpy as np

from peers.problems import (FIELD_COSTS, FIELD_RATE, INPUT_LIMITS, NU, NX, changed_steps, field,
                            require_agreement)
from recording import scene_type
from report import figure, table, target
from timing import SCENE
from toolchain import run

# What cbfpy recommends for a CPU. JAX reads these when it is imported.
JAX_SETTINGS = {"JAX_ENABLE_X64": "1", "JAX_PLATFORMS": "cpu", "OPENBLAS_NUM_THREADS": "1",
                "XLA_FLAGS": "--xla_cpu_multi_thread_eigen=false"}
# The penalties are high enough that a feasible problem is not relaxed.
BACKENDS = {"qpax": {"relax_qp": False, "solver_tol": 1e-6},
            "elastiqp": {"solver_tol": 1e-5, "cbf_relaxation_penalty": 1e6,
                         "control_relaxation_penalty": 1e7}}
TOLERANCE, BATCH, ROUNDS, TURN_SECONDS = 1e-3, 1024, 41, 0.02
# The label, whether a call is a batch, and the least ratio. cbfpy has no state, and so nothing like
# the separate controllers of a `Batch`, which are shown for what they cost.
MODES = [("call by call", False, 10), (f"in a batch of {BATCH:,}", True, 100),
         (f"{BATCH:,} separate controllers", True, None)]


def cbfpy_filters(obstacles, backend):
    """A jitted function for each of MODES. The obstacles are compiled in."""
    os.environ.update(JAX_SETTINGS)
    import jax
    import jax.numpy as jnp
    from cbfpy import CBF, CBFConfig
    jax.config.update("jax_cpu_enable_async_dispatch", False)

    class Field(CBFConfig):
        def f(self, z):
            psi, slip, v = z[2], jnp.tan(z[3]), z[4]
            return v * jnp.array([jnp.cos(psi) - jnp.sin(psi) * slip,
                                  jnp.sin(psi) + jnp.cos(psi) * slip, slip, 0, 0])

        def g(self, z):
            return jnp.eye(NX, NU, -3)

        def h_1(self, z):
            return 5 * jnp.array([4 - z[4]**2, (math.pi / 3)**2 - z[3]**2])

        def h_2(self, z):
            return (z[0] - obstacles["cx"])**2 + (z[1] - obstacles["cy"])**2 - obstacles["r"]**2

        def alpha(self, h):
            return FIELD_RATE * h

        alpha_2 = alpha

        def P(self, z, nominal):
            return jnp.diag(FIELD_COSTS)

        def q(self, z, nominal):
            return -FIELD_COSTS * nominal

    cbf = CBF.from_config(Field(NX, NU, -INPUT_LIMITS, INPUT_LIMITS, backend=backend,
                                **BACKENDS[backend]))
    one, many = jax.jit(cbf.safety_filter), jax.jit(jax.vmap(cbf.safety_filter))
    return [lambda x, u: np.asarray(one(x, u)), *[lambda x, u: np.asarray(many(x, u))] * 2]


def ccbf_filters(obstacles, ours):
    folder = ours.tools.folder("python")
    run(*ours.command("generate", "-o", folder, "--with", "python"))
    sys.path.insert(0, str(folder))
    os.environ.update(CC="gcc", CFLAGS=" ".join(ours.tools.flags))
    module = importlib.import_module(ours.name)
    safety, batch = module.Filter(), module.Batch(BATCH)
    for member in [safety, *(batch[i] for i in range(BATCH))]:
        for entry, obstacle in zip(member.tables.obstacles, obstacles):
            entry.cx, entry.cy, entry.r, entry.active = obstacle.tolist()
    return [lambda x, u: safety.step(0.0, x, u)[0], lambda x, u: safety.evaluate(0.0, x, u)[0],
            lambda x, u: batch.step(0.0, x, u)[0]]


def busiest_layout(ours):
    """The obstacles and the feasible steps of the run that has most steps with a row active."""
    recording = ours.recording
    feasible = recording.statuses == 0
    busiest = np.bincount(recording.runs, feasible & changed_steps(recording)).argmax()
    steps = np.flatnonzero(feasible & (recording.runs == busiest))
    scene = ours.tape.scenes[int(ours.tape.samples[steps[0], SCENE])]
    chosen = steps[np.linspace(0, len(steps) - 1, BATCH).astype(int)]
    return scene.view(scene_type(ours.case.spec))["obstacles"][0], chosen


def time_turn(function, calls):
    """The mean seconds for one pass over the calls, in a turn of at least TURN_SECONDS."""
    function(*calls[0])
    start, passes = time.perf_counter(), 0
    while passes == 0 or time.perf_counter() < start + TURN_SECONDS:
        for states, nominal in calls:
            function(states, nominal)
        passes += 1
    return (time.perf_counter() - start) / passes


def typical_pairs(functions, calls):
    """For each function after the first, its time and the first's in the round with the median
    ratio. Least times would favour the short calls, which fit between disturbances that the long
    ones cannot; separate medians could come from a slow spell and a quiet one."""
    times = np.array([[time_turn(function, calls) for function in functions]
                      for _ in range(ROUNDS)])
    return [times[np.argsort(times[:, k] / times[:, 0])[ROUNDS // 2], [k, 0]]
            for k in range(1, len(functions))]


def measure_python(tools, _):
    ours = field(tools)
    obstacles, steps = busiest_layout(ours)
    states, nominal, expected = (np.ascontiguousarray(values[steps]) for values in (
        ours.recording.states, ours.recording.nominal, ours.recording.inputs))
    filters = {"ccbf": ccbf_filters(obstacles, ours),
               **{backend: cbfpy_filters(obstacles, backend) for backend in BACKENDS}}
    rows, targets = [], []
    for index, (mode, batched, least_gain) in enumerate(MODES):
        calls = [(states, nominal)] if batched else list(zip(states, nominal))
        functions = [each[index] for each in filters.values()]
        differences = [
            require_agreement(name, np.vstack([function(*call) for call in calls]), expected,
                              TOLERANCE) for name, function in zip(filters, functions)]
        pairs = 1e6 * np.array(typical_pairs(functions, calls)) / BATCH
        rows += [[mode, backend, f"{difference:.0e}", figure(theirs), figure(mine),
                  figure(theirs / mine)]
                 for backend, difference, (theirs, mine) in zip(BACKENDS, differences[1:], pairs)]
        if least_gain:
            targets.append(target(f"ecbf from Python, {mode}, against cbfpy",
                                  min(theirs / mine for theirs, mine in pairs), "at least",
                                  least_gain, "×"))
    return table(["calls", "cbfpy's solver", "difference", "cbfpy µs a state", "ccbf µs a state",
                  "ratio"], rows), targets
