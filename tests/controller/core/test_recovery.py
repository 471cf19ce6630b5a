"""From outside the safe set every method comes back soon, in any units, and keeps what holds.
The plants are integrated here, exactly."""
import functools

import numpy as np
import pytest

from harness import ROOT, sets, simulate
from loaded import OK, OUTSIDE, Filter
from yard import FOLDER, METHODS, QUICK

FAULTS = ROOT / "tests" / "faults"
PERIOD = 0.01
EVERY_METHOD = pytest.mark.parametrize("method", METHODS)


@functools.cache
def compiled(method, real):
    """A puck between two walls and inside a round fence, with a speed limit; `unit` is a metre."""
    thrust = {"min": "-push*unit", "max": "push*unit"}
    return Filter(FOLDER.name, {
        "name": "puck", "period": PERIOD, "states": ["x", "y", "vx", "vy"],
        "parameters": {"unit": 1, "push": 3, "half": 100, "radius": 100, "top": 100, "size": 1},
        "inputs": {"ax": thrust, "ay": dict(thrust)},
        "dynamics": {"x": "vx", "y": "vy", "vx": "ax", "vy": "ay"},
        "constraints": {"wall": {"keep": "-half*unit <= x <= half*unit", "scale": "size"},
                        "fence": "x^2 + y^2 <= (radius*unit)^2",
                        "speed": {"keep": "vx^2 + vy^2 <= (top*unit)^2", "scale": "size^2"}},
        "controller": {"method": method, "braking": "size*push*unit/2"}}, real=real, flags=QUICK)


def fly(method, start, nominal, seconds, real="double", **parameters):
    """The states in metres, and the statuses."""
    loaded = compiled(method, real)
    loaded.init()
    for name, value in parameters.items():
        setattr(loaded.controller.params, name, value)
    unit, state, states, statuses = parameters.get("unit", 1), np.array(start, float), [], []
    for _ in range(round(seconds / PERIOD)):
        status, u = loaded.step(state * unit, nominal(state) * unit)
        state = state + PERIOD * np.r_[state[2:] + PERIOD / 2 * u / unit, u / unit]
        states.append(state)
        statuses.append(status)
    assert statuses[0] == OUTSIDE
    return np.array(states), np.array(statuses)


@EVERY_METHOD
@pytest.mark.parametrize("unit, real", [(1, "double"), (1000, "float"), (0.01, "double")])
def test_back_inside_a_fence_within_seconds_in_any_units(method, unit, real):
    states, statuses = fly(method, [50, 42, 1, 0], lambda state: -state[2:], 7, real, unit=unit,
                           radius=60)
    assert np.hypot(*states[-1, :2]) < 60 and np.all(statuses[-100:] == OK)


@EVERY_METHOD
def test_a_speed_limit_is_kept_on_the_way_back(method):
    states, statuses = fly(method, [4, 0, 0, 0.7], lambda state: np.array([1, 0]) - state[2:], 7,
                           half=1, top=1)
    assert np.hypot(*states[:, 2:].T).max() <= 1
    assert states[-1, 0] <= 1 and statuses[-1] == OK


@EVERY_METHOD
def test_the_way_back_does_not_end_in_the_far_wall(method):
    states, statuses = fly(method, [5, 0, 0, 0], lambda state: np.zeros(2), 12, half=1, push=1)
    assert states[:, 0].min() >= -1 and statuses[-1] == OK


@EVERY_METHOD
def test_two_broken_constraints_both_come_back(method):
    states, statuses = fly(method, [3, 0, 2, 2], lambda state: -state[2:], 9, half=1, top=1)
    assert abs(states[-1, 0]) <= 1 and np.all(statuses[-100:] == OK)


@pytest.mark.parametrize("method, start", [("hocbf", 6), ("ecbf", 3.5)])
def test_the_joint_returns_within_its_speed_limit(method, start):
    result = simulate(FAULTS / "joint_outside.yaml", expect=1,
                      *sets(f"controller.method={method}", f"scenario.start.q={start}"))
    assert -1 <= result["states"]["w"]["min"] and result["states"]["q"]["min"] < 3
    assert result["statuses"]["OUTSIDE"] * 0.002 < (start - 3) + 1.5


@pytest.mark.parametrize("method", ["adaptive", "static"])
def test_the_round_fence_is_regained(method):
    result = simulate(FAULTS / "fence_round.yaml", *sets(f"controller.method={method}"), expect=1)
    assert 0 < result["statuses"]["OUTSIDE"] * 0.02 < 5
