"""Limits on the inputs hold at every step, and cost no more of the nominal input than they must."""
import numpy as np
import pytest

from harness import small_spec
from limited import METHODS, box_rows, car, corners, nearest, puck
from loaded import BAD_VALUE, INFEASIBLE, OK, OUTSIDE, Filter
from refusals import cases

RATES = np.array([60, 90])
TANGLED = puck(
    inputs={"ax": {"min": -4, "max": "min(4, 5 - vx)", "rate": 60, "cost": 1},
            "ay": {"min": "-3 - sin(t)", "max": 4, "rate": 90, "cost": 3}},
    tables={"ropes": {"columns": ["p", "q", "most"], "capacity": 3,
                      "rows": [[1, -2, 4], [-1, -1, 3]]}},
    constraints={"sum": "-4 <= ax + cos(x)*ay + vy <= 3",
                 "rope": {"keep": "p*ax + q*ay <= most", "for_each": "ropes"}})


def tangled_limits(t, x, previous):
    """The bounds, and all of the limits as rows."""
    low, high = np.array([-4, -3 - np.sin(t)]), np.array([min(4, 5 - x[2]), 4])
    rows = [[4 + x[3], 1, np.cos(x[0])], [3 - x[3], -1, -np.cos(x[0])], [4, -1, 2], [3, 1, 1]]
    rates = box_rows(previous - 0.02 * RATES, previous + 0.02 * RATES)
    return low, high, np.vstack([box_rows(low, high), rates, rows])


def tangled_cases(tested, count, spread):
    random = np.random.default_rng(1)
    for i in range(count):
        t, x = random.uniform(0, 6), random.uniform(-1, 1, 4) * spread + [1.5, 1.5, 0, 0]
        if i % 2:
            x[:2] = 3 - max(x[2], 0) ** 2 / 2 - max(x[2], 0) / 2 - random.uniform(0, 0.3), -5
        previous, nominal = random.uniform(-3.5, 3.5, 2), random.uniform(-5, 5, 2)
        tested.init()
        tested.controller.memory.previous_input[:] = previous
        tested.controller.memory.has_previous = 1
        yield t, x, nominal, *tangled_limits(t, x, previous)


def test_the_qp_agrees_with_brute_force(tmp_path):
    tested = Filter(tmp_path, {**TANGLED, "controller": {"method": "ecbf"}})
    seen = []
    for t, x, nominal, low, high, rows in tangled_cases(tested, 150, 1.4):
        terms = tested.terms("rows", x, t)[1]
        barriers = np.c_[terms["drift"] + terms["h"], terms["gain"]]
        best = nearest(np.clip(nominal, low, high), np.array([1, 3]), np.vstack([rows, barriers]))
        status, u = tested.step(x, nominal, t)
        seen.append(status)
        if status != OUTSIDE:
            assert status == (INFEASIBLE if best is None else OK)
        if status == OK:
            assert u == pytest.approx(best, abs=1e-9)
    assert min(map(seen.count, (OK, INFEASIBLE))) >= 15


@pytest.mark.parametrize("method,real", [
    ("adaptive", "float"),
    *(pytest.param(method, "double", marks=pytest.mark.long) for method in METHODS)])
def test_limits_hold_whatever_the_status(tmp_path, method, real):
    soft = {"lean": {"keep": "ax + ay >= 1", "soft": True}} if method in ("static", "hocbf") else {}
    tested = Filter(tmp_path, {**TANGLED, "controller": METHODS[method],
                               "constraints": {**TANGLED["constraints"], **soft}}, real=real)
    rounding, seen = 1e-12 if real == "double" else 1e-4, set()
    for i, (t, x, nominal, low, high, rows) in enumerate(tangled_cases(tested, 200, 3)):
        status, u = tested.step(x, [np.nan, 0] if i % 7 == 0 else nominal, t)
        possible = len(corners(rows)) > 0
        seen.add((status, possible))
        assert (u >= low - rounding).all() and (u <= high + rounding).all()
        assert (rows[:, 0] + rows[:, 1:] @ u).min() >= -rounding or not possible
        if status != BAD_VALUE:
            assert tested.info.limits_conflict == (not possible)
        assert list(tested.controller.memory.previous_input) == list(u)
    assert seen >= {(status, True) for status in (OK, INFEASIBLE, OUTSIDE, BAD_VALUE)}
    assert (INFEASIBLE, False) in seen and (OK, False) not in seen


@pytest.mark.long
def test_b_says_whether_an_allowed_input_meets_the_condition(tmp_path):
    tested = Filter(tmp_path, {**TANGLED, "controller": {"method": "static", "smoothing": 0.001}})
    signs = []
    for t, x, nominal, _, _, rows in tangled_cases(tested, 200, 1.2):
        allowed = corners(rows)
        if tested.step(x, nominal, t)[0] == OUTSIDE or not len(allowed):
            continue
        terms = tested.terms("rows", x, t)[1]
        slopes = 10 * np.exp(-10 * terms["h"])
        best = (slopes @ terms["drift"] + (allowed @ (slopes @ terms["gain"])).max()
                + tested.info.H - 0.001)
        assert -best - 1e-9 <= tested.info.b <= -best + 0.001 + 1e-6
        signs.append(best > 0)
    assert 10 <= sum(signs) <= len(signs) - 10


NORMS = [
    ("hypot(a, b) <= 2", lambda a, b, c: np.hypot(a, b) / 2, 0.02),
    ("4 >= a^2/4 + 2*(b - 0.3)^2 + x^2",
     lambda a, b, c: np.hypot(a / 2, 2**0.5 * (b - 0.3)) / 3**0.5, 0.02),
    ("m*sqrt(a*a + b^2 + c^2) <= 4", lambda a, b, c: np.linalg.norm([a, b, c]) / 2, 0.05),
    ("hypot(a, 2*x) <= 3", lambda a, b, c: abs(a) / 5**0.5, 0),
    ("abs(a) + m*max(abs(b), abs(c)) <= 2", lambda a, b, c: abs(a) / 2 + max(abs(b), abs(c)), 0)]


@pytest.mark.parametrize("keep,norm,loss", cases(NORMS, *NORMS[1:]))
def test_a_norm_is_kept_and_little_of_it_given_up(tmp_path, keep, norm, loss):
    tested = Filter(tmp_path, small_spec(
        parameters={"m": 2}, inputs={name: {"min": -9, "max": 9} for name in "abc"},
        dynamics={"x": "a + b + c"}, constraints={"wall": "x <= 1000", "limit": keep},
        controller={"method": "ecbf"}))
    changed = 0
    for nominal in np.random.default_rng(2).normal(size=(1500, 3)) * 2:
        status, u = tested.step([-1], nominal)
        assert status == OK and norm(*u) <= 1 + 1e-12
        if tested.info.changed:
            changed += 1
            assert norm(*u) >= 1 - loss - 1e-9 and norm(*nominal) >= 1 - loss
    assert changed > 200


@pytest.mark.long
def test_an_equation_between_inputs_can_be_kept(tmp_path):
    tested = Filter(tmp_path, puck(constraints={"geared": "0 <= ax - 0.3*ay <= 0"},
                                   controller={"method": "ecbf"}))
    for nominal in np.random.default_rng(3).uniform(-4, 4, (100, 2)):
        status, u = tested.step([2, 1, 0.5, 0], nominal)
        rows = np.array([[0, 1, -0.3], [0, -1, 0.3], [0.25, -0.5, 0], [2, 0, -0.5]])
        best = nearest(nominal, np.ones(2), np.vstack([rows, box_rows([-4, -4], [4, 4])]))
        assert status == OK and u == pytest.approx(best, abs=1e-9)


@pytest.mark.long
def test_a_soft_limit_gives_way_to_a_hard_constraint_alone(tmp_path):
    tested = Filter(tmp_path, small_spec(
        constraints={"wall": "x <= 1", "hurry": {"keep": "u >= 0.5", "soft": True}},
        controller={"method": "ecbf"}))
    for x, expected in ((0, 0.5), (0.8, 0.2)):
        status, u = tested.step([x], [-1])
        assert (status, tested.info.gave_way) == (OK, x > 0) and u == pytest.approx([expected])


def test_one_input_with_every_kind_of_limit(tmp_path):
    tested = Filter(tmp_path, car(controller={"method": "ecbf"}))
    low, high = tested.reals([0]), tested.reals([0])
    tested.call("bounds", low, high)
    assert (low[0], high[0]) == (-5, 3)
    tested.call("bounds_at", tested.real(0), tested.reals([0, 4]), low, high)
    assert (low[0], high[0]) == (-5, 2)

    ramp = [tested.step([0, 1], [9])[1][0] for _ in range(8)]
    assert ramp == pytest.approx([0.4, 0.8, 1.2, 1.6, 2, 2.4, 2.52, 2.52])
    # The bound falls faster than the rate allows. It wins, and the status says so.
    status, u = tested.step([0, 8], [9])
    assert (status, u[0], tested.info.limits_conflict) == (INFEASIBLE, 1, 1)
    # With no state to go by, the input still returns to zero at its rate.
    steps = [tested.step([0, np.nan], [9]) for _ in range(3)]
    assert [status for status, _ in steps] == [BAD_VALUE] * 3
    assert [u[0] for _, u in steps] == pytest.approx([0.6, 0.2, 0])
    assert tested.step([0, 1], [9])[1] == pytest.approx([0.4])


@pytest.mark.long
def test_a_rate_starts_from_the_allowed_input_nearest_to_zero(tmp_path):
    tested = Filter(tmp_path, puck(
        inputs={"ax": {"min": 1, "max": 4, "rate": 5}, "ay": {"min": -4, "max": 4, "rate": 5}},
        constraints={"lift": "ay >= 2*ax"}))
    status, u = tested.step([-50, -50, 0, 0], [1, 4])
    assert status == OK and u == pytest.approx([1, 2.1])


@pytest.mark.long
@pytest.mark.parametrize("method,real", [("adaptive", "float"), ("ecbf", "double")])
def test_wild_values_leave_the_input_usable(tmp_path, method, real):
    tested = Filter(tmp_path, puck(
        parameters={"most": 3, "quick": 50}, controller=METHODS[method],
        inputs={"ax": {"min": -4, "max": "4 - vx", "rate": "quick"}, "ay": {"min": -4, "max": 4}},
        constraints={"grip": "hypot(ax, ay) <= most", "mix": "x*ax + y*ay <= 1"}), real=real)
    random, seen = np.random.default_rng(5), set()
    wild = [np.nan, np.inf, -np.inf, 0, 1e-30, -1e-30, 1e18, -1e18, 3e38, -3e38, -1]
    for _ in range(2000):
        values = np.r_[random.uniform(-3, 3, 6), 3, 50]
        values = np.where(random.random(8) < 0.08, random.choice(wild, 8), values)
        x, (most, quick), last = values[:4], values[6:], tested.controller.memory.previous_input[0]
        tested.controller.params.most, tested.controller.params.quick = most, quick
        status, u = tested.step(x, values[4:6])
        seen.add(status)
        assert np.isfinite(u).all() and u[0] >= -4 and abs(u[1]) <= 4
        assert status == BAD_VALUE or np.isfinite(values).all()
        if status != BAD_VALUE and not tested.info.limits_conflict:
            assert np.hypot(*u) <= most + 1e-4 and u[0] <= 4 - x[2] + 1e-5 * (1 + abs(x[2]))
            assert x[:2] @ u <= 1 + 1e-4 * (1 + abs(x[:2]).sum())
            assert abs(u[0] - last) <= 0.02 * quick + 1e-5 * (1 + abs(last))
    assert len(seen) == 4
