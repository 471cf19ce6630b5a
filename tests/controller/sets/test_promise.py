"""After an OK step no constraint is violated and every step is OK, whatever the nominal input and
the errors within their bounds. The plant and the errors are in true_plant.py."""
import functools

import numpy as np
import pytest

from harness import read_spec, simulate, small_spec, write_spec
from loaded import BAD_VALUE, NO_BACKUP, OK, OUTSIDE, Filter
from true_plant import TruePlant
from yard import FOLDER, METHODS

LONG = pytest.mark.long
# A hoist behind a lift that rises, and is seen the worse the further away it is.
HOIST = {
    "name": "hoist", "period": 0.02, "parameters": {"strength": 1, "floor": 0, "goal": 0},
    "states": ["z", "v"], "inputs": {"a": {"min": -2, "max": 3}},
    "dynamics": {"z": "v", "v": "strength*a - 0.2*v"},
    "tables": {"lifts": {"columns": ["at", "speed"], "rates": {"at": "speed"}, "capacity": 2,
                         "rows": [[2, 0.1]]}},
    "constraints": {"ground": "z >= floor", "lift": {"for_each": "lifts", "keep": "z <= at"}},
    "controller": {"lift": 10, "alpha": "10*H"},
    "backup": {"policies": {"brake": {"a": "-7*v"}}, "until": "abs(v) <= 0.005", "horizon": 4,
               "stride": 0.1, "margin": 0.002},
    "uncertainty": {"measurement": {"z": 0.02, "v": "0.05*abs(v)", "lifts.speed": 0.02,
                                    "lifts.at": "0.01 + 0.02*abs(at - z)"},
                    "disturbance": {"z": "0.05*abs(v)"}, "parameters": {"strength": [0.8, 1.2]},
                    "delay": 0.06}}
SPECS = {"hoist": HOIST, **{name: read_spec(name) for name in (
    "field", "crane", "cartpole", "reactor", "docking", "geofence")}}


@functools.cache
def compiled(name, real="double", method=None, guard=True):
    spec = {key: value for key, value in SPECS[name].items() if guard or key != "backup"}
    arguments = ["--set", f"controller.method={method}"] if method else []
    return Filter(FOLDER.name, spec, *arguments, real=real)


def started(name, x, seed=0, restless=0, **options):
    loaded = compiled(name, **options)
    loaded.init()
    return loaded, TruePlant(SPECS[name], x, np.random.default_rng(seed), restless)


def drive(loaded, plant, nominal, steps):
    """Yields each status, and whether the constraints held until the next step."""
    for _ in range(steps):
        status, u = loaded.step(plant.read(loaded.controller), nominal(), plant.t)
        yield status, all([plant.is_safe() for _ in plant.advance(u)])


def hostile(loaded, rng, patience):
    """Holds a corner of the inputs' box for a while, and then another."""
    corner = rng.choice([-1e3, 1e3], loaded.nu)

    def nominal():
        corner[rng.random(loaded.nu) < 1 / patience] *= -1
        return corner
    return nominal


STARTS = {"hoist": [1, 0], "field": [-1.5, -1, 0.6, 0, 0.3], "crane": [8.5, 0.5],
          "cartpole": [1, 0, 0, 0], "reactor": [0.8, 335], "docking": [30, -20, 0, 0],
          "geofence": [100, 50, 0, 0]}


@pytest.mark.parametrize("name, real, episodes", [
    ("hoist", "double", 2),
    *(pytest.param(name, real, 3, marks=LONG) for name in SPECS for real in ("double", "float"))])
def test_no_violation_and_no_lapse_after_an_ok_step(name, real, episodes):
    guarded = 0
    for seed in range(episodes):
        loaded, plant = started(name, STARTS[name], seed, (0, 0.01, 0.3)[seed % 3], real=real)
        for status, safe in drive(loaded, plant, hostile(loaded, plant.rng, 150), 400):
            assert (status, safe, loaded.info.surprised) == (OK, True, 0), (seed, plant.t, plant.x)
            guarded += loaded.info.guarded
    assert guarded > 20


@pytest.mark.parametrize("method", METHODS)
def test_every_method_tightens_its_rows_and_passes_the_delay(method):
    """At rest, the ground's row is z less its error. Inputs in flight move the plant on."""
    loaded, _ = started("hoist", [0, 0], method=method, guard=False)
    assert loaded.step([0.5, 0], [0])[0] == OK
    assert loaded.info.h[0] == pytest.approx(0.5 - 0.02, abs=1e-9)
    loaded.init()
    assert loaded.step([0.015, 0], [0])[0] == OUTSIDE
    loaded.init()
    for inputs in loaded.controller.memory.in_flight:
        inputs[0] = -2
    loaded.step([0.5, 0], [0])
    # The strongest hoist reaches -0.143 m/s, and has fallen 4.3 mm.
    expected = 0.48 - 0.0043 - (0.143**2 / 2 if method == "hocbf" else 0.143 / 10)
    assert loaded.info.h[0] == pytest.approx(expected, abs=2e-3)


def parked_on_the_ground():
    loaded, plant = started("hoist", [0.3, 0])
    assert all(result == (OK, True) for result in drive(loaded, plant, lambda: [-2], 150))
    assert plant.x[0] < 0.08
    return loaded, plant


def test_a_plant_that_was_stopped_can_drive_away():
    loaded, plant = parked_on_the_ground()
    assert all(result == (OK, True) for result in drive(loaded, plant, lambda: [1], 75))
    assert plant.x[0] > 0.3


def test_a_plant_parked_inside_the_margin_can_drive_away():
    loaded, plant = started("hoist", [0.005, 0])
    results = list(drive(loaded, plant, lambda: [1], 75))
    assert results[-1][0] == OK and plant.x[0] > 0.3 and all(safe for _, safe in results)


def test_a_plant_held_in_the_wind_does_not_inch_through_its_margin(tmp_path):
    """It strays from each place that it holds, so a new place inside the margin must not do."""
    place = "initial(x + 0.317*v)"
    spec = small_spec(
        period=0.01, states=["x", "v"], inputs={"u": {"min": -2, "max": 2}},
        dynamics={"x": "v", "v": "u"}, constraints={"rail": "x <= 10"},
        controller={"method": "ecbf", "alpha": "1.7*H"}, uncertainty={"disturbance": {"v": 0.2}},
        backup={"policies": {"hold": {"u": f"-3.95*v - 7.78*(x - {place})"}}, "stride": 0.08,
                "until": f"min(0.034 - abs(x - {place}), 0.18 - abs(v)) >= 0", "horizon": 3,
                "margin": 0.11},
        nominal={"u": "12 - x - v"}, scenario={"start": {"x": 9}, "duration": 15})
    result = simulate(write_spec(tmp_path, spec), "--runs", 3, fast=True)
    assert result["clean"] == 3 and 0.05 < result["least_margin"] < 0.11


def test_the_commitment_is_judged_again_only_against_what_changed():
    loaded, plant = started("hoist", [1, 0])
    list(drive(loaded, plant, lambda: [3], 25))
    commitment, lifts = loaded.controller.memory.commitment, loaded.controller.tables.lifts

    def follow():
        """Whether the commitment outlasts a step with no nominal input."""
        age = commitment.age
        assert next(drive(loaded, plant, lambda: [np.nan], 1))[0] == BAD_VALUE
        return commitment.pieces > 0 and commitment.age == age + 1
    loaded.controller.params.goal, loaded.controller.params.floor = 7, -1
    lifts[1] = type(lifts[1])(9, 0, 1)
    assert follow() and follow()
    lifts[1].at = plant.x[0] + 0.1
    assert not follow()
    assert next(drive(loaded, plant, lambda: [0], 1))[0] == NO_BACKUP


def test_inputs_in_flight_that_are_overwritten_are_believed():
    loaded, plant = parked_on_the_ground()
    for inputs in loaded.controller.memory.in_flight:
        inputs[0] = -9
    assert loaded.step(plant.read(loaded.controller), [0], plant.t)[0] == NO_BACKUP
    loaded.controller.memory.in_flight[1][0] = np.nan
    assert loaded.step(plant.x, [0], plant.t)[0] == BAD_VALUE


@pytest.mark.parametrize("x, late, expected", [([1.3, 0], 0, OK), ([0.1, -1], 0, NO_BACKUP),
                                               (None, 0.02, OK)])
def test_an_unrelated_state_or_a_missed_step_is_a_surprise(x, late, expected):
    loaded, plant = started("hoist", [1, 0])
    list(drive(loaded, plant, lambda: [0], 3))
    assert not loaded.info.surprised
    assert loaded.step(x or plant.x, [0], plant.t + late)[0] == expected
    assert loaded.info.surprised


def test_errors_past_their_bounds_are_seen_and_outlived():
    loaded, plant = started("hoist", [0.6, 0], restless=0.1)
    plant.size, surprises = 5, 0
    for _ in drive(loaded, plant, lambda: [-2], 100):
        surprises += loaded.info.surprised
    plant.size = 1
    results = list(drive(loaded, plant, lambda: [0.3], 100))
    assert surprises > 5 and set(results[-50:]) == {(OK, True)}
