"""The generated derivatives and step against SymPy differentiating the whole Phi densely."""
from types import SimpleNamespace

import numpy as np
import pytest

from harness import read_spec
from loaded import INFEASIBLE, OK, OUTSIDE, Filter
from random_specs import random_spec, set_memory, shuffle
from reference import Reference, nearest_input
from yard import QUICK

POINTS = 300
BICYCLE_BOX = [(-0.5, 2.5), (-0.5, 2.5), (0, 1.5), (-0.9, 0.9), (0.1, 1.8)]


def study(name, **settings):
    spec = read_spec(name)
    return {**spec, "controller": {**spec.get("controller", {}), **settings}}


# A spec, the box of its states, and the range of its weights.
CASES = {
    "oscillator": (study("oscillator"), [(-1.6, 1.6)], (0.5, 4)),
    "oscillator-printed": (study("oscillator", viability_weight=1, smoothing=0, clearance=0,
                                 lift="none"), [(-1.6, 1.6)], (0.5, 4)),
    "oscillator-past-the-pole": (study("oscillator", phi="reciprocal", alpha="H/9", weight=2,
                                       viability_weight=1), [(-3, 3)], (0.5, 4)),
    "bicycle": (study("bicycle"), BICYCLE_BOX, (0.3, 12)),
    **{f"random-{seed}": (random_spec(seed), [(-1.1, 1.1)] * 3, (1, 7)) for seed in range(4)},
}
QUICK_CASES = ["oscillator", "bicycle", "random-0"]


@pytest.fixture(scope="module", params=[
    pytest.param(name, marks=() if name in QUICK_CASES else pytest.mark.long) for name in CASES])
def case(request, tmp_path_factory):
    """A filter in many random situations, and the reference at those where b < 0."""
    spec, box, weights = CASES[request.param]
    loaded = Filter(tmp_path_factory.mktemp("filter"), spec, flags=QUICK)
    reference = Reference(spec)
    rng, points = np.random.default_rng(1), []
    for _ in range(POINTS):
        shuffle(loaded, spec, rng)
        set_memory(loaded, np.exp(rng.uniform(*np.log(weights), loaded.nc)),
                   rng.normal(0, 0.5, (loaded.nc, 1 + loaded.nu)))
        x, t = rng.uniform(*np.transpose(box)), rng.uniform(0, 2)
        points.append(SimpleNamespace(x=x, t=t, values=reference.values(loaded.controller, x, t),
                                      saved=bytes(loaded.controller)))
    b = reference.at([point.values for point in points])(reference.b)
    viable = [point for point, value in zip(points, b) if value < -1e-3]
    assert len(viable) >= 50
    return SimpleNamespace(loaded=loaded, reference=reference, points=viable,
                           lost=[point for point, value in zip(points, b) if value > 1e-3],
                           evaluate=reference.at([point.values for point in viable]))


def restore(loaded, point):
    loaded.controller = type(loaded.controller).from_buffer_copy(point.saved)
    return loaded


def assert_close(name, actual, expected):
    """Each entry to 1e-9 of itself. Rounding may add 1e-13 of the largest beside it."""
    size = np.abs(expected)
    allowed = 1e-9 * size + 1e-13 * size.max() + 1e-15
    assert np.all(np.abs(actual - expected) <= allowed), f"{name}:\n{actual}\n{expected}"


def test_rows(case):
    rows = case.reference.rows
    expected = {"h": case.evaluate([row.active * row.h for row in rows]),
                "drift": case.evaluate([row.active * row.rate[0] for row in rows]),
                "gain": case.evaluate([[row.active * gain for gain in row.rate[1:]]
                                       for row in rows])}
    for index, point in enumerate(case.points):
        status, terms = restore(case.loaded, point).terms("rows", point.x, point.t)
        assert status == OK
        for name, values in expected.items():
            assert_close(name, terms[name], values[index])


def test_barrier_and_potential(case):
    expected = {name: case.evaluate(expr) for name, expr in case.reference.derivatives.items()}
    for index, point in enumerate(case.points):
        results = [restore(case.loaded, point).terms(function, point.x, point.t)
                   for function in ("barrier", "potential")]
        assert [status for status, _ in results] == [OK, OK]
        terms = {**results[0][1], **results[1][1]}
        for name, values in expected.items():
            assert_close(name, terms[name], values[index])
    for point in case.lost:
        assert restore(case.loaded, point).terms("potential", point.x, point.t)[0] == INFEASIBLE


def test_the_points_feel_the_b_term(case):
    """Without an objective only log(-b) couples two weights, so this is what 1e-9 resolves."""
    Phi_ww = np.abs(case.evaluate(case.reference.derivatives["Phi_ww"]))
    coupling = np.triu(Phi_ww, 1).max(axis=(1, 2)) / Phi_ww.max(axis=(1, 2))
    assert np.sum(coupling > 1e-7) >= 20


def test_mu_and_nu(case):
    law, hessian = case.reference.law(case.evaluate)
    exact = 0
    for index, point in enumerate(case.points):
        terms = restore(case.loaded, point).terms("potential", point.x, point.t)[1]
        assert terms["regularised"] or np.linalg.eigvalsh(hessian[index])[0] > 0
        if not terms["regularised"]:
            exact += 1
            assert_close("mu", terms["mu"], law[index, :, 0])
            assert_close("nu", terms["nu"], law[index, :, 1:])
    assert exact >= 0.7 * len(case.points)


def test_a_step_follows_the_law(case):
    reference, evaluate, rows = case.reference, case.evaluate, case.reference.rows
    law = reference.law(evaluate)[0]
    H, H_w, held = (evaluate(reference.barrier[name]) for name in ("H", "H_w", "held"))
    conditions = held + (H_w[:, None] @ law)[:, 0]
    limits = evaluate([reference.low, reference.high, reference.cost]).astype(float)
    weights = evaluate([row.active * row.w for row in rows])
    filtered = evaluate([[row.active * value for value in row.filtered] for row in rows])
    share = 1 - np.exp(-reference.settings["filter_rate"] * reference.period)
    least_h, least_stage = (evaluate([row.active * stage for row in rows
                                      for stage in row.stages[first:]]).min(axis=1)
                            for first in (-1, 0))
    changed = 0
    for i, point in enumerate(case.points):
        # The worst corner, so that the filter has to act as often as it can.
        nominal = np.where(conditions[i, 1:] > 0, limits[i, 0], limits[i, 1]) * 0.95
        adapts = least_h[i] >= 0
        met, u = nearest_input((conditions if adapts else held)[i].astype(float), nominal,
                               *limits[i])
        change = adapts * reference.period * law[i] @ [1, *u]
        loaded = restore(case.loaded, point)
        status, actual = loaded.step(point.x, nominal, point.t)
        # Rescaled rows, regularisation and the limit on a weight's step have tests of their own.
        if H[i] < -1e4 or loaded.info.regularised or np.any(np.abs(change) > 0.25 * weights[i]):
            continue
        changed += loaded.info.changed
        assert status == (OUTSIDE if min(H[i], least_stage[i]) < 0 else OK if met else INFEASIBLE)
        assert (loaded.info.held, loaded.info.repaired) == (not adapts, 0)
        assert_close("H", loaded.info.H, H[i])
        # From outside, the input is that of the way back, which has its own tests.
        if status == OUTSIDE:
            continue
        assert actual == pytest.approx(u, rel=1e-9, abs=1e-9)
        assert_close("weight", np.array(loaded.controller.memory.weight), weights[i] + change)
        assert_close("filtered", np.array(loaded.controller.memory.filtered),
                     filtered[i] + share * (adapts * law[i] - filtered[i]))
    assert changed >= 5
