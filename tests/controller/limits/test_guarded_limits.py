"""Behind a guard, and under declared errors, a run that was once OK keeps every limit. The
simulator judges that from the spec's own expressions, at the true state."""
import numpy as np
import pytest

from harness import ccbf, simulate, write_spec
from limited import car, puck
from loaded import NO_BACKUP, OK, Filter
from refusals import QUICK

# Far too late for the inputs that there are, so that it is the guard that keeps the constraints.
RECKLESS = {"method": "ecbf", "lift": 20, "alpha": "20*H"}
CAR = car(controller=RECKLESS,
          backup={"policies": {"brake": {"a": -5}}, "until": "v <= -0.2", "horizon": 4})
PUCK = puck(controller=RECKLESS,
            inputs={"ax": {"min": -4, "max": "min(4, 5 - vx)"}, "ay": {"min": -4, "max": 4}},
            constraints={"grip": "hypot(ax, ay) <= 3.5 - 0.05*vx^2", "mix": "ax - ay >= vy - 6"},
            backup={"policies": {"away": {"ax": "-3*(vx + 0.5)", "ay": "-3*(vy + 0.5)"}},
                    "until": "max(vx, vy) <= -0.2", "horizon": 4})
RAMPED = {**PUCK, "inputs": {name: {**entry, "rate": 15} for name, entry in PUCK["inputs"].items()}}
ERRORS = {"car": {"measurement": {"x": 0.05, "v": 0.02}, "disturbance": {"v": 0.1},
                  "parameters": {"power": [7.5, 8.5]}, "delay": 0.04},
          "puck": {"measurement": {"x": 0.01, "y": 0.01, "vx": 0.02, "vy": 0.02},
                   "disturbance": {"vx": 0.1, "vy": 0.1}, "delay": 0.02}}
CASES = {"car": CAR, "puck": PUCK, "ramped": RAMPED}


def check_guarded_runs(tmp_path, name, errors, real, runs, **options):
    spec = CASES[name]
    spec = {**spec, "uncertainty": ERRORS[spec["name"]]} if errors else spec
    summary = simulate(write_spec(tmp_path, spec), "--runs", runs, "--real", real, fast=True,
                       **options)
    assert summary["clean"] == runs and summary["events"]["guarded"] > 20 * runs
    riding = {"car": ["comfort_lower", "a.max", "a.rate"], "puck": ["grip"],
              "ramped": ["grip", "ax.rate"]}[name]
    assert all(summary["least_margins"][limit] < 0.3 for limit in riding)


def test_a_guard_keeps_the_limits_and_the_constraints(tmp_path):
    check_guarded_runs(tmp_path, "car", True, "double", 3, env=QUICK)


@pytest.mark.long
@pytest.mark.parametrize("real", ["double", "float"])
@pytest.mark.parametrize("errors", [False, True])
@pytest.mark.parametrize("name", CASES)
def test_the_same_in_many_runs(tmp_path, name, errors, real):
    check_guarded_runs(tmp_path, name, errors, real, 12)


@pytest.mark.parametrize("stride", [{}, pytest.param({"stride": 0.02}, marks=pytest.mark.long)],
                         ids=["points", "tubes"])
def test_the_guard_counts_on_no_more_braking_than_the_limits_allow(tmp_path, stride):
    tested = Filter(tmp_path, {**CAR, "backup": {**CAR["backup"], **stride}})
    for previous in (-3, 0, 1):
        x, v, a = 0, 8, previous
        while v > 0:
            a = max(a - 0.4, -5, -4.5 + 0.02 * v * v)
            for _ in range(20):
                x, v = x + 0.001 * v, v + 0.001 * (a - 0.02 * v * v)
        for room, status in ((x + 0.3, OK), (x - 0.03, NO_BACKUP)):
            tested.init()
            tested.controller.memory.previous_input[0] = previous
            tested.controller.memory.has_previous = 1
            state = [40 - room, 8]
            assert tested.call("recoverable", tested.real(0), tested.reals(state)) == -bool(status)
            found, u = tested.step(state, [3])
            assert found == status and abs(u[0] - previous) <= 0.4 + 1e-12


@pytest.mark.long
def test_a_policy_that_a_limit_leaves_no_input_does_not_pass(tmp_path):
    """Past x = 20 no input is allowed, though no constraint on the state is near."""
    tested = Filter(tmp_path, {**CAR, "constraints": {"wall": "x <= 40", "gap": "a <= -5*(x - 19)"},
                               "inputs": {"a": {"min": -5, "max": 3}}})
    assert [tested.step([x, 8], [0])[0] for x in (10, 16)] == [OK, NO_BACKUP]


@pytest.mark.long
def test_a_table_of_limits_moves_along_a_roll_out(tmp_path):
    spec = {**CAR, "inputs": {"a": {"min": -5, "max": 3}},
            "tables": {"brakes": {"columns": ["most", "fade"], "rates": {"most": "fade"},
                                  "rows": [[5, 0]]}},
            "constraints": {"wall": "x <= 40", "hot": {"keep": "a >= -most", "for_each": "brakes"}}}
    tested = Filter(tmp_path, spec)
    for fade, status in ((0, OK), (-1, NO_BACKUP), (np.nan, 4)):
        tested.init()
        tested.controller.tables.brakes[0].fade = fade
        assert tested.step([34, 8], [0])[0] == status
    uncertain = write_spec(tmp_path, {**spec, "uncertainty": {"delay": 0.02}})
    assert "does not cover 'hot'" in ccbf("check", uncertain, expect=2).stderr


@pytest.mark.long
def test_with_errors_and_no_guard_the_limits_hold_at_the_true_state(tmp_path):
    spec = puck(
        parameters={"mass": 1}, controller={"method": "ecbf", "lift": 1},
        tables={"ropes": {"columns": ["p", "most", "pay"], "rates": {"most": "pay"},
                          "rows": [[1, 3, -0.1]]}},
        constraints={"east": "x <= 30", "north": "y <= 30",
                     "grip": "hypot(mass*ax, ay + 0.2*vx) <= 3",
                     "rope": {"keep": "p*ax + cos(x)*ay <= most", "for_each": "ropes"}},
        uncertainty={"measurement": {"x": 0.03, "vx": 0.1, "ropes.p": 0.02}, "delay": 0.06,
                     "parameters": {"mass": [0.97, 1.03]}})
    summary = simulate(write_spec(tmp_path, spec), "--runs", 6, fast=True, env=QUICK)
    assert summary["clean"] == 6
    assert all(0 <= summary["least_margins"][name] < 0.3 for name in ("grip", "rope"))


@pytest.mark.long
@pytest.mark.parametrize("stride", [0.02, 0.06])
def test_a_tube_holds_every_path_of_a_policy_that_the_limits_hold_back(tmp_path, stride):
    """With no nominal input the guard follows the tube that it has, here to its end."""
    tested = Filter(tmp_path, {**RAMPED, "backup": {**RAMPED["backup"], "stride": stride},
                               "uncertainty": {**ERRORS["puck"], "delay": 0}})
    random, pieces = np.random.default_rng(4), (tested.types["puck_tube_piece"] * 201)()
    reading_errors, followed, ramped, gripped = np.array([0.01, 0.01, 0.02, 0.02]), 0, 0, 0
    for run in range(30):
        state, last = np.r_[-20, -20, random.uniform(0, 2.5, 2)], random.uniform(-2, 2, 2)
        held = random.choice([-1, 1], 6)
        tested.init()
        tested.controller.memory.previous_input[:] = last
        tested.controller.memory.has_previous = 1
        step, count = 0, 1
        while step == 0 or 0.02 * step < pieces[count - 1].to - 0.01:
            errors = held if run % 2 else random.choice([-1, 1], 6)
            status, u = tested.step(state + reading_errors * errors[:4],
                                    [np.nan, 0] if step else last, 0.02 * step)
            if step == 0:
                count = tested.call("tube", pieces)
                if status != OK:
                    break
                followed += 1
            push = u + 0.1 * errors[4:]
            state = state + 0.02 * np.r_[state[2:] + 0.01 * push, push]
            piece = pieces[(step + round(stride / 0.02) - 1) // round(stride / 0.02)]
            assert (piece.low[:] <= state).all() and (state <= piece.high[:]).all()
            spare = 3.5 - 0.05 * state[2] ** 2 - np.hypot(*u)
            assert spare >= 0 and abs(u - last).max() <= 0.3 + 1e-12
            ramped, gripped = ramped + (abs(u - last).max() > 0.299), gripped + (spare < 0.3)
            step, last = step + 1, u
    assert followed >= (30 if stride == 0.02 else 15) and ramped > 100 and gripped > 100
