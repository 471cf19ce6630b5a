"""cbfpy against ccbf's ecbf, both called from Python with NumPy arrays."""
import math

import jax
import jax.numpy as jnp
import numpy as np
from cbfpy import CBF, CBFConfig

from built import Generated
from peers.calls import python_module, typical_pairs
from peers.problems import (FIELD_COSTS, FIELD_RATE, INPUT_LIMITS, NU, NX, changed_steps, field,
                            require_agreement)
from recording import scene_type
from report import figure, table, target
from timing import SCENE

# The penalties are high enough that a feasible problem is not relaxed.
BACKENDS = {"qpax": {"relax_qp": False, "solver_tol": 1e-6},
            "elastiqp": {"solver_tol": 1e-5, "cbf_relaxation_penalty": 1e6,
                         "control_relaxation_penalty": 1e7}}
TOLERANCE, BATCH, ROUNDS_A_LAYOUT = 1e-3, 1024, 7
# The label, whether a call is a batch, and the least ratio. cbfpy has no state, and so nothing like
# the separate controllers of a `Batch`, which are shown for what they cost.
MODES = [("call by call", False, 10), (f"in a batch of {BATCH:,}", True, 100),
         (f"{BATCH:,} separate controllers", True, None)]


def cbfpy_filters(obstacles, backend):
    """A jitted function for each of MODES. The obstacles are compiled in."""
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


def ccbf_filters(obstacles, module):
    safety, batch = module.Filter(), module.Batch(BATCH)
    for member in [safety, *(batch[i] for i in range(BATCH))]:
        for entry, obstacle in zip(member.tables.obstacles, obstacles):
            entry.cx, entry.cy, entry.r, entry.active = obstacle.tolist()
    return [lambda x, u: safety.step(0.0, x, u)[0], lambda x, u: safety.evaluate(0.0, x, u)[0],
            lambda x, u: batch.step(0.0, x, u)[0]]


def layout_of(ours, number):
    """A run's obstacles, then the states, nominal inputs and inputs of BATCH of its OK steps."""
    recording = ours.recording
    steps = np.flatnonzero((recording.statuses == 0) & (recording.runs == number))
    scene = ours.tape.scenes[int(ours.tape.samples[steps[0], SCENE])]
    chosen = steps[np.linspace(0, len(steps) - 1, BATCH).astype(int)]
    return scene.view(scene_type(ours.case.spec))["obstacles"][0], *(
        np.ascontiguousarray(values[chosen])
        for values in (recording.states, recording.nominal, recording.inputs))


def measure_python(tools, _):
    ours = field(tools)
    recording = ours.recording
    busiest = np.bincount(recording.runs,
                          (recording.statuses == 0) & changed_steps(recording)).argmax()
    obstacles, states, nominal, expected = layout_of(ours, busiest)
    filters = {"ccbf": ccbf_filters(obstacles, python_module(ours)),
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


def span(values):
    return f"{figure(min(values))} to {figure(max(values))}"


def measure_batches(tools, _):
    """The batches on every layout, against the faster of cbfpy's solvers."""
    ours = field(tools)
    ecbf = python_module(ours)
    adaptive = python_module(Generated(tools, ours.case.with_controller("adaptive",
                                                                        method="adaptive")))
    pairs = []
    for number in np.unique(ours.recording.runs):
        obstacles, states, nominal, expected = layout_of(ours, number)
        functions = [cbfpy_filters(obstacles, "elastiqp")[1], *ccbf_filters(obstacles, ecbf)[1:]]
        for name, function in zip(["cbfpy", "evaluate", "Batch"], functions):
            require_agreement(name, function(states, nominal), expected, TOLERANCE)
        functions.append(ccbf_filters(obstacles, adaptive)[2])
        pairs.append(typical_pairs(functions, [(states, nominal)], ROUNDS_A_LAYOUT))
    labels = ["`ecbf`, `Filter.evaluate`", "`ecbf`, `Batch.step`", "`adaptive`, `Batch.step`"]
    rows = [[label, span(theirs), span(mine), span(theirs / mine), figure(np.median(theirs / mine))]
            for label, (mine, theirs) in zip(labels, 1e6 * np.transpose(pairs, (1, 2, 0)) / BATCH)]
    return table(["ccbf's method and call", "cbfpy µs a state", "ccbf µs a state", "ratio",
                  "median ratio"], rows), []
