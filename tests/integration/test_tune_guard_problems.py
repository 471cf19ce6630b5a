"""`ccbf tune --guard` on whole problems. `make bench-guards` has the long versions."""
import math

import pytest
import yaml

from backups import assert_until_is_safe
from harness import ROOT, sets, simulate
from tuning import UNTUNED, tune

PROBLEMS = ROOT / "bench" / "problems"
RUNS = 24
EXACT, ECBF = "uncertainty=null", "controller.method=ecbf"


def guard(folder, spec, *assignments):
    tuned = folder / "tuned.yaml"
    result = tune(spec, tuned, "--guard", "--runs", RUNS, *sets(*assignments), level="-O1")
    return result, yaml.safe_load(tuned.read_text())


def assert_clean(result):
    fresh = result["fresh"]
    assert fresh["clean"] == RUNS and fresh["reversals"] < 0.005 * fresh["steps"]


@pytest.mark.parametrize("spec, assignments, box", [
    (PROBLEMS / "cartpole.yaml", [EXACT, ECBF], None),
    (PROBLEMS / "reactor.yaml", [EXACT], None),
    (PROBLEMS / "fence.yaml", [ECBF, "period=0.05", "scenario.duration=8"],
     {"x": (-3, 3), "y": (-3, 3), "theta": (-math.pi, math.pi)}),
    (UNTUNED / "cruise.yaml", [ECBF, "period=0.1"], {"v": (0, 40), "gap": (0, 200)}),
    (UNTUNED / "tanks.yaml", [ECBF], {"h1": (0.1, 1.5), "h2": (0.1, 1.2)})],
    ids=["cartpole", "reactor", "fence", "cruise", "tanks"])
def test_exact_plants(tmp_path, spec, assignments, box):
    result, tuned = guard(tmp_path, spec, *assignments)
    assert_clean(result)
    assert_until_is_safe(tuned, box or tuned["domain"], horizons=2)


def test_an_arm_cancels_its_own_lets(tmp_path):
    result, tuned = guard(tmp_path, UNTUNED / "twolink.yaml", ECBF)
    assert_clean(result)
    assert "bias1" in tuned["backup"]["policies"]["stop"]["tau1"]
    assert "gravity1" in str(tuned["backup"]["until"]), "it rests only where it can be held"


def test_a_crane_in_the_wind(tmp_path):
    result, tuned = guard(tmp_path, PROBLEMS / "crane.yaml", ECBF, "scenario.duration=12")
    assert result["fresh"]["clean"] == RUNS
    assert_until_is_safe(tuned, tuned["domain"], horizons=10)


def test_a_robot_under_velocity_commands_steers_round(tmp_path):
    result, tuned = guard(tmp_path, PROBLEMS / "diffdrive.yaml", EXACT, ECBF)
    assert_clean(result)
    assert tuned["constraints"]["pillar_detour"]["soft"] and list(tuned["inputs"]) == ["v", "omega"]
    without = simulate(tmp_path / "tuned.yaml", "--runs", RUNS, "--set",
                       "constraints.pillar_detour=null", fast=True, expect=1)
    assert without["goals"] < RUNS / 2 and without["violations"] == 0


def test_a_puck_aimed_at_the_very_centre_goes_round(tmp_path):
    result, tuned = guard(tmp_path, UNTUNED / "puck.yaml", ECBF, "period=0.05",
                          "constraints.obstacle=(x - 5)^2 + y^2 >= 1.5^2",
                          "constraints.corridor=-3 <= y <= 3", "scenario.vary={x: [-1, 1]}")
    assert_clean(result)
    assert "obstacle_detour" in tuned["constraints"]


def test_a_car_that_misreads_its_speed_is_held_on_its_line(tmp_path):
    result, tuned = guard(tmp_path, UNTUNED / "rover.yaml", ECBF)
    assert result["policies"] == ["hold_on_line"]
    assert_clean(result)
    box = {"x": (6, 14), "y": (-5, 5), "psi": (-math.pi, math.pi), "v": (-1, 3)}
    assert_until_is_safe(tuned, box, horizons=10)


@pytest.mark.parametrize("push", ["y: 0.0001", "psi: 0.0001", "y: 0.01*abs(v)"])
def test_but_not_if_it_is_pushed_off_that_line(tmp_path, push):
    result = tune(UNTUNED / "rover.yaml", tmp_path / "tuned.yaml", "--guard",
                  *sets(f"uncertainty.disturbance={{{push}}}"), expect=1)
    assert "creeps for ever" in result["explanation"]


def test_a_lane_with_errors_and_a_limit_on_the_steering(tmp_path):
    result = tune(PROBLEMS / "lane.yaml", tmp_path / "tuned.yaml", "--guard", "--runs", 6,
                  "--budget", 0.1, *sets(ECBF, "scenario.duration=4"), level="-O1")
    assert result["escape_share"] > 0.6 and result["fresh"]["clean"] == 6


def test_a_heavy_boat_looks_ahead_in_metres(tmp_path):
    result, tuned = guard(tmp_path, UNTUNED / "boat.yaml", EXACT, ECBF)
    assert_clean(result)
    assert "x + cos(psi)*buoy_detour_ahead" in tuned["constraints"]["buoy_detour"]["keep"]
