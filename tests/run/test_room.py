"""What `check` says that the declared errors cost, against closed forms."""
import re

import pytest
from pytest import approx

from harness import small_spec
from reports import planar_spec, play


def room_in(folder, spec):
    printed = play(folder, spec, command="check", fast=True).stdout.split("own units")[1]
    return {name: float(lost) for name, lost in re.findall(r"  (\w+): (.*)", printed)}


@pytest.mark.parametrize("method", ["ecbf", pytest.param("static", marks=pytest.mark.long)])
def test_a_reading_costs_its_bound_in_each_limits_own_units(tmp_path, method):
    spec = planar_spec(
        constraints={"wall": {"keep": "x <= 1", "scale": 7}, "millimetres": "1000*y <= 500",
                     "exact": "z <= 1"},
        states=["x", "y", "z"], dynamics={"x": "u", "y": "v", "z": "-u"}, period=0.05,
        controller={"method": method}, nominal={"u": 1, "v": 1}, scenario={"duration": 2},
        uncertainty={"measurement": {"x": 0.02, "y": 0.05}})
    expected = {"wall": 0.02, "millimetres": 50, "exact": 0}
    assert room_in(tmp_path, spec) == approx(expected, rel=0.02)


def braking_spec(until):
    return small_spec(
        period=0.05, controller={"method": "ecbf", "alpha": "10*H"}, nominal={"u": 1},
        backup={"policies": {"back": {"u": -1}}, "until": until, "horizon": 2},
        uncertainty={"measurement": {"x": 0.02}, "disturbance": {"x": 0.2}, "delay": 0.1},
        scenario={"duration": 2})


@pytest.mark.long
def test_a_guard_also_pays_for_the_push_during_the_delay(tmp_path):
    assert room_in(tmp_path, braking_spec("x <= 0.5"))["wall"] == approx(0.02 + 0.2 * 0.1, rel=0.3)


@pytest.mark.long
def test_a_wall_ahead_is_not_charged_to_the_speed_limit(tmp_path):
    """On so short a rail the top speed is out of reach, with errors or without."""
    spec = small_spec(
        states=["x", "v"], dynamics={"x": "v", "v": "u"}, period=0.05, nominal={"u": 1},
        constraints={"wall": "x <= 1", "speed": "v <= 5"}, scenario={"duration": 4},
        controller={"method": "ecbf", "lift": 5, "alpha": "5*H"},
        backup={"policies": {"back": {"u": -1}}, "until": "v <= 0", "horizon": 6},
        uncertainty={"measurement": {"x": 0.3, "v": 0.02}})
    room = room_in(tmp_path, spec)
    assert 0.3 <= room["wall"] < 0.4 and 0.02 <= room["speed"] < 0.06


@pytest.mark.long
def test_an_until_that_is_narrower_than_a_reading_holds_no_tube(tmp_path):
    spec = braking_spec("abs(x) <= 0.015")
    spec["backup"]["policies"]["back"]["u"] = "-5*x"
    result = play(tmp_path, spec, "--strict", command="check", fast=True, expect=1)
    assert "no tube fits inside 'until'" in result.stderr
