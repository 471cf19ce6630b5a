"""ecbf and hocbf against rows from SymPy and a brute-force QP, and every method against a wall."""
import itertools
import re

import numpy as np
import pytest

from harness import read_spec, run, simulate, small_spec, write_spec
from loaded import BAD_VALUE, INFEASIBLE, OK, OUTSIDE, Filter
from random_specs import random_spec, shuffle
from reference import Reference
from yard import EVERY_FILTER, adjust, move, place, yard

CHAIN = {"name": "chain", "period": 0.01, "states": ["p", "q", "r"],
         "inputs": {"u": {"min": -9, "max": 5}, "v": {"min": -4, "max": 8, "cost": 3}},
         "dynamics": {"p": "q", "q": "r - sin(p)", "r": "u + v*cos(q)"},
         "constraints": {"place": "-1.5 <= p <= 1.5 + sin(t)/4", "speed": "q^2 <= 2"},
         "controller": {"lift": [3, 5], "alpha": "2*H + H^3", "clearance": 0.05, "braking": 2}}
CASES = {"bicycle": (read_spec("bicycle"), [(-0.5, 2.5)] * 2 + [(0, 1.5), (-1, 1), (0, 0.8)]),
         "random": (random_spec(1), [(-1.1, 1.1)] * 3), "chain": (CHAIN, [(-1.3, 1.3)] * 3)}


def planar_qp(rows, nominal, low, high, cost):
    """The best allowed point among the nominal input, its projection on each line and the meeting
    of each two lines; None if none is allowed."""
    rows = np.vstack([rows, np.c_[-low, np.eye(2)], np.c_[high, -np.eye(2)]])
    gains = rows[:, 1:]
    first, second = np.transpose(list(itertools.combinations(range(len(rows)), 2)))
    meetings = np.cross(rows[first], rows[second])
    with np.errstate(all="ignore"):
        multipliers = (rows @ [1, *nominal]) / (gains**2 @ (1 / cost))
        points = np.vstack([nominal, nominal - multipliers[:, None] * gains / cost,
                            meetings[:, 1:] / meetings[:, :1]])
        allowed = np.all(rows[:, 0] + points @ gains.T >= -1e-12 * np.abs(rows).sum(axis=1), axis=1)
    return min(points[allowed], key=lambda u: cost @ (u - nominal)**2, default=None)


@pytest.mark.parametrize("case, method", [("bicycle", "ecbf"), ("bicycle", "hocbf"),
                                          ("random", "hocbf"), ("chain", "ecbf")])
def test_agrees_with_an_independent_qp(tmp_path, case, method):
    spec, box = CASES[case]
    spec = {**spec, "controller": {**spec.get("controller", {}), "method": method}}
    loaded, reference = Filter(tmp_path, spec, flags=["-O0"]), Reference(spec)
    rng, points, steps = np.random.default_rng(3), [], []
    for draw in range(20000):
        if draw < 300 or draw % 30 == 0:
            shuffle(loaded, spec, rng)
        x, t, nominal = rng.uniform(*np.transpose(box)), rng.uniform(0, 2), rng.normal(0, 3, 2)
        status, u = loaded.step(x, nominal, t)
        # The first are taken as they come, and then only those in which the QP had work to do.
        if draw < 300 or (status == OK and loaded.info.changed):
            points.append(reference.values(loaded.controller, x, t))
            steps.append((nominal, status, u))
        if len(steps) == 345:
            break
    evaluate = reference.at(points)
    rows = evaluate([[row.active * entry for entry in inequality] for row in reference.rows
                     for inequality in ([row.rate[0] + reference.alpha(row.h), *row.rate[1:]],
                                        row.settle) if inequality]).astype(float)
    limits = evaluate([reference.low, reference.high, reference.cost]).astype(float)
    inside = np.all(evaluate([row.active * stage for row in reference.rows
                              for stage in row.stages]) >= 0, axis=1)
    filtered = 0
    for i, (nominal, status, u) in enumerate(steps):
        nominal = np.clip(nominal, *limits[i, :2])
        best = planar_qp(rows[i], nominal, *limits[i])
        assert status == (OUTSIDE if not inside[i] else INFEASIBLE if best is None else OK)
        if status == OK:
            assert u == pytest.approx(best, rel=1e-9, abs=1e-9)
            filtered += np.any(u != nominal)
    assert filtered >= 40


def grove(folder, method, real, capacity):
    """Three inputs, whose bounds are not even, among 16 posts."""
    posts = [[1.1 * i + 0.3 * (j % 2), 1.1 * j, 0.3] for i in range(4) for j in range(4)]
    return Filter(folder, {
        "name": "grove", "period": 0.01, "states": ["x", "y", "vx", "vy"],
        "inputs": {"ax": {"min": -3, "max": 1}, "ay": {"min": -1, "max": 2},
                   "boost": {"min": -6, "max": 0}},
        "dynamics": {"x": "vx", "y": "vy", "vx": "ax + boost/2", "vy": "ay - boost"},
        "tables": {"posts": {"columns": ["cx", "cy", "r"], "rows": posts, "capacity": capacity}},
        "constraints": {"post": {"for_each": "posts", "keep": "(x - cx)^2 + (y - cy)^2 >= r^2"}},
        "controller": {"method": method, "alpha": "3*H", "braking": 2}}, real=real)


@pytest.mark.parametrize("method, real", [("ecbf", "float"), ("hocbf", "double")])
def test_screening_the_rows_changes_no_answer(tmp_path, method, real):
    """Spare slots make the rows many enough to be screened."""
    plain, screened = (grove(tmp_path, method, real, capacity) for capacity in (16, 40))
    assert "screen_inequalities" in screened.source.read_text()
    assert "screen_inequalities" not in plain.source.read_text()
    rng, seen = np.random.default_rng(5), []
    tolerance = 1e-3 if real == "float" else 1e-9
    for _ in range(1500):
        x, nominal = [*rng.uniform(-2, 5, 2), *rng.normal(0, 0.6, 2)], rng.normal(0, 4, 3)
        (status, u), (other_status, other_u) = (each.step(x, nominal) for each in (plain, screened))
        assert status == other_status and np.allclose(u, other_u, tolerance, tolerance)
        assert np.isclose(plain.info.b, screened.info.b, tolerance, tolerance)
        assert plain.info.tightest == screened.info.tightest
        seen.append((status, plain.info.changed))
    assert min(map(seen.count, [(OK, 0), (OK, 1), (OUTSIDE, 1)])) >= 50
    for loaded, bad in itertools.product((plain, screened), (np.nan, np.inf)):
        loaded.controller.tables.posts[15].cx = bad
        assert loaded.step([-2, -2, 0.1, 0.1], [0, 0, 0])[0] == BAD_VALUE


@EVERY_FILTER
def test_a_plant_pushed_at_walls_for_a_minute_stays_inside(method, real):
    """Without a clearance the baselines ride the boundary, to within the rounding of the state."""
    loaded = adjust(place(yard(method, real), walls=[(1, 0, 0, 1)], stops=[(1,)]), wind=0.5)
    state, farthest, statuses = [0, 0, 0, 0], np.zeros(4), set()
    for _ in range(6000):
        status, u = loaded.step(state, [1, 0, 0.3])
        state = move(state, u, wind=0.5)
        farthest = np.maximum(farthest, state)
        statuses.add(status)
    slack = 0 if method in ("adaptive", "static") else 1e-6 if real == "float" else 1e-14
    assert max(farthest[[0, 3]]) <= 1 + slack and min(state[0], state[3]) > 0.8
    assert statuses == {OK} or slack


@pytest.mark.parametrize("method, soft, count", [
    ("ecbf", False, "QP_ITERATION_LIMIT + 2 * (NU + 2)"),
    ("hocbf", False, "QP_ITERATION_LIMIT + 2 * (NU + 2)"),
    ("adaptive", True, "2 * (QP_ITERATION_LIMIT + (2 + 2 * NU) * (NU + 2))")])
def test_the_header_gives_the_solvers_own_iteration_limit(tmp_path, method, soft, count):
    source = (yard(method, soft=True) if soft else yard(method)).source
    stated = re.search(r"(\d+) QP iterations", source.with_suffix(".h").read_text())[1]
    (tmp_path / "limit.c").write_text(
        f'#include "{source}"\n_Static_assert({count} == {stated}, "");\n')
    run("gcc", "-fsyntax-only", tmp_path / "limit.c")


@pytest.mark.parametrize("clearance", [0, 0.01])
def test_hocbf_comes_to_rest_at_a_wall_without_chatter(tmp_path, clearance):
    result = simulate(write_spec(tmp_path, small_spec(
        states=["x", "v"], dynamics={"x": "v", "v": "u"}, nominal={"u": 1},
        controller={"method": "hocbf", "braking": 0.9, "alpha": "2*H", "clearance": clearance},
        scenario={"start": {"x": -2}, "duration": 30})), fast=True)
    assert result["clean"] == 1
    assert clearance <= result["least_margin"] < clearance + 1e-3
    # Switching between the bounds in every step would make this 200.
    assert result["variation"] < 1
