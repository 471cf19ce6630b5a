"""What `ccbf check` reports, and that its advice works when it is followed."""
import re

import pytest

from harness import SPECS, sets, small_spec, write_spec
from loaded import OK, OUTSIDE, Filter
from refusals import CART, assert_refused, ccbf, edited, warnings

HIDDEN_ZERO = "(sin(x)^2 + cos(x)^2 - 1)"
UNICYCLE = small_spec(
    states=["x", "y", "psi"], inputs={"speed": {"min": 0, "max": 1}, "turn": {"min": -1, "max": 1}},
    dynamics={"x": "speed*cos(psi)", "y": "speed*sin(psi)", "psi": "turn"})


def cart(**changes):
    return small_spec(**{"states": ["x", "v"], "dynamics": {"x": "v", "v": "u"}, **changes})


def only(found):
    assert len(found) == 1, found
    return found[0]


@pytest.mark.parametrize("rate, degree", [
    ("v + 1e-10*u", 1), ("v + 1e-30*x*u", 1), ("v + u*(sin(x)^2 + cos(x)^2 - 1 + 1e-13)", 1),
    ("v", 2), (f"v + u*{HIDDEN_ZERO}", 2), ("v + u*((x + 1)^2 - x^2 - 2*x - 1)", 2)])
def test_relative_degree(tmp_path, rate, degree):
    spec = write_spec(tmp_path, cart(dynamics={"x": rate, "v": "u"}))
    assert f"wall: relative degree {degree}, kept by u" in ccbf("check", spec).stdout


@pytest.mark.parametrize("rate, keep", [
    ("-x", "x <= 1"), (f"u*{HIDDEN_ZERO}", "x <= 1"), (f"v*{HIDDEN_ZERO}", "x <= 1"),
    ("v", "t <= end"), ("u/mass", "x - v <= 1")])
def test_a_constraint_that_no_input_reaches(tmp_path, rate, keep):
    spec = edited("x: v", f"x: {rate}", edited("x <= end", "‸" + keep))
    assert_refused(tmp_path, spec, "no input reaches the constraint 'wall'")


def plant(dynamics, *keeps, **changes):
    """Its inputs are `a` and `b`."""
    return small_spec(states=list(dynamics), dynamics=dynamics,
                      inputs={name: {"min": -1, "max": 1} for name in "ab"},
                      constraints={f"c{i}": keep for i, keep in enumerate(keeps)}, **changes)


ORBIT = {"x": "vx", "y": "vy", "vx": "3*x + 2*vy + a/12", "vy": "-2*vx + b/12"}
DRIVE = {"x": "a*cos(psi)", "y": "a*sin(psi)", "psi": "b"}


@pytest.mark.parametrize("spec", [
    plant(DRIVE, "x <= 1"), plant(DRIVE, "x^2 + y^2 >= 1", "-1 <= psi <= 1"),
    plant({"x": "v*cos(psi)", "v": "a", "psi": "v*tan(delta)", "delta": "b"}, "x <= 1"),
    plant({"x": "v + a", "v": "b"}, "x <= 1")], ids=["drive", "heading", "bicycle", "one axis"])
def test_an_input_left_out_is_named(tmp_path, spec):
    assert "'c0' without the input 'b'" in only(warnings(tmp_path, spec))


@pytest.mark.parametrize("spec", [
    plant(ORBIT, "-1 <= vx <= 1", "vy^2 <= 1", "x^2 <= 1"), plant(ORBIT, "vx <= 1"),
    plant(ORBIT, "x <= 1", controller={"method": "hocbf"}),
    plant({"p": "a + q", "q": "b"}, "p <= 1", "q <= 1")], ids=["all", "one", "hocbf", "one way"])
def test_a_limit_on_one_axis_needs_no_input_of_another(tmp_path, spec):
    assert warnings(tmp_path, spec) == []


def test_a_soft_constraint_on_a_point_ahead_brings_the_input_in(tmp_path):
    ahead = {"keep": "(x + 0.1*cos(psi))^2 + (y + 0.1*sin(psi))^2 >= 1.2", "soft": True}
    assert warnings(tmp_path, plant(DRIVE, "x^2 + y^2 >= 1", ahead)) == []
    unrelated = {"keep": "psi <= 1", "soft": True}
    assert "without" in only(warnings(tmp_path, plant(DRIVE, "x^2 + y^2 >= 1", unrelated)))


RAMP = {"c": {"at": [0, 1, 2], "values": [1, 2, 4]}}
LEVELLED = {"c": {"at": [-1, 0, 2, 3], "values": [1, 1, 4, 4]}}


@pytest.mark.parametrize("changes, words", [
    ({"constraints": {"wall": "abs(x) >= 1"}}, "'abs' has a kink"),
    ({"constraints": {"wall": "hypot(x, v) >= 1"}}, "'hypot' has a kink"),
    ({"constraints": {"wall": "(x^2 + v^2)^0.5 >= 1"}}, "'sqrt' has a kink"),
    ({"constraints": {"wall": "max(x, v) >= 1"}}, "'max' has a kink"),
    ({"constraints": {"wall": "v <= sqrt(2 - x)"}}, "infinite slope"),
    ({"constraints": {"wall": "max(x, 0)^2 <= 1"}}, "'max' has a kink"),
    ({"constraints": {"wall": "max(v, 0)^2 + max(v, 0) >= 1"}}, "'max' has a kink"),
    ({"constraints": {"wall": "atan2(x, v) <= 1"}}, "jump"),
    ({"constraints": {"wall": "v <= if(x > 9, 1, 2)"}}, "cannot see a jump"),
    ({"constraints": {"wall": "-9 <= x - if(t > 9, 1, x^2) <= 9"}}, "'if' has a jump"),
    ({"dynamics": {"x": "v", "v": "if(v > 0, u, 2*u)"}}, "'if' has a jump"),
    ({"curves": {"c": {**RAMP["c"], "shape": "linear"}}, "constraints": {"wall": "v <= c(x)"}},
     "'c' has a kink at each point"),
    ({"curves": RAMP, "constraints": {"wall": "x <= c(t)"}}, "'c' has a kink at an end"),
    ({"curves": LEVELLED, "constraints": {"wall": "x <= c(t)"}, "states": ["x", "v", "a"],
      "dynamics": {"x": "v", "v": "a", "a": "u"}}, "jump in its second derivative"),
    ({"dynamics": {"x": "v", "v": "u - v*abs(v)"}, "constraints": {"a": "x <= 1", "b": "v <= 1"}},
     "'abs' has a kink"),
    ({"dynamics": {"x": "v", "v": "u*(1 + abs(x))"}}, "'abs' has a kink"),
    ({"controller": {"weight": "1 + abs(v)"}}, "'abs' has a kink"),
    ({"dynamics": {"x": "min(v, 2)", "v": "u"}, "controller": {"method": "hocbf"}}, "'min' has a"),
    ({"tables": {"cars": {"columns": ["p", "s"], "rows": [[1, 0]], "rates": {"p": "s"}}},
      "constraints": {"wall": {"for_each": "cars", "keep": "x <= abs(p)"}}}, "'abs' has a kink")])
def test_a_kink_is_warned_of_once(tmp_path, changes, words):
    assert words in only(warnings(tmp_path, cart(**changes)))


@pytest.mark.parametrize("changes", [
    {"constraints": {"wall": "sqrt(x^2 + 0.01) <= 1"}},
    {"constraints": {"a": "abs(x) <= 1", "b": "max(v, 0)^2 + max(v, 0) <= 1"}},
    {"constraints": {"wall": "max(x, v) <= 1"}, "controller": {"lift": [3]}},
    {"constraints": {"wall": "hypot(x, p) + sqrt(2 + sin(x)) <= abs(p)*9"}, "parameters": {"p": 1}},
    {"dynamics": {"x": "v", "v": "u - v*abs(v)"}, "controller": {"method": "ecbf"}},
    {"constraints": {"wall": "x + max(v, 0)^2 + abs(v - 1)^3 <= 9"}},
    {"constraints": {"wall": "x <= if(p > 0, 1, 2)"}, "parameters": {"p": 1}},
    {"dynamics": {"x": "v", "v": "if(v > 0, u, 2*u)"}, "controller": {"method": "ecbf"}},
    {"curves": RAMP, "constraints": {"wall": "v <= c(x)"}},
    {"curves": LEVELLED, "constraints": {"wall": "x <= c(t)"}},
    {"dynamics": None, "equations": ["x' + x*v' = v + u", "x*x' - v' = u"]},
    {"controller": {"method": "hocbf"}, "nominal": {"u": "abs(x)"}},
    {"period": 0.1, "controller": {"alpha": "10*H", "gain": 10, "lift": 10}}])
def test_no_false_alarm(tmp_path, changes):
    assert warnings(tmp_path, cart(**changes)) == []


@pytest.mark.parametrize("name", ["bicycle", "oscillator"])
def test_the_studies_are_clean(name):
    assert ccbf("check", SPECS / f"{name}.yaml", "--strict").stderr == ""


def test_start_too_fast(tmp_path):
    """h = 0.3 and h' = -1, so h + h'/k needs k of 10/3."""
    spec = cart(scenario={"start": {"x": 0.7, "v": 1}}, controller={"method": "ecbf"},
                inputs={"u": {"min": -9, "max": 9}})
    warning = only(warnings(tmp_path, spec))
    assert "'wall' too fast" in warning and "OUTSIDE" in warning
    lift = re.search(r"'lift' above ([\d.]+)", warning)[1]
    assert 10 / 3 <= float(lift) < 3.335
    assert warnings(tmp_path, spec, *sets(f"controller.lift={lift}")) == []

    spec["parameters"], spec["controller"]["lift"] = {"k": 2}, "k"
    safety = Filter(tmp_path, spec, flags=["-O0"])
    assert safety.step([0.7, 1], [0])[0] == OUTSIDE
    safety.controller.params.k = float(lift)
    assert safety.step([0.7, 1], [0])[0] == OK


def test_the_start_is_checked_in_each_branch(tmp_path):
    spec = cart(constraints={"wall": "max(v - 1, x) <= 1"}, controller={"method": "ecbf"},
                scenario={"start": {"x": 0.7, "v": 1.9}})
    assert "'wall' too fast" in only(warnings(tmp_path, spec))


def test_the_start_is_checked_in_each_row(tmp_path):
    spec = cart(tables={"cars": {"columns": ["p"], "rows": [[2], [-1]]}}, scenario={},
                constraints={"wall": {"for_each": "cars", "keep": "x <= p"}})
    assert "the start violates 'wall[1]'" in only(warnings(tmp_path, spec))


def test_a_band_too_narrow_for_its_weights(tmp_path):
    """H = 1 - 2 exp(-10 * 0.01)."""
    spec = small_spec(constraints={"band": "-0.01 <= x <= 0.01"}, scenario={})
    assert "make H -0.81 there" in only(warnings(tmp_path, spec))
    assert warnings(tmp_path, spec, *sets("constraints.band.scale=100")) == []


@pytest.mark.parametrize("controller, words", [
    ({"alpha": "30*H"}, "alpha(H) / H is 30"), ({"gain": 11}, "'gain' is 11"),
    ({"gain": [[8, 4], [4, 8]]}, "'gain' is 12"), ({"lift": 15}, "'lift' is 15"),
    ({"alpha": "tanh(20*H)"}, "alpha(H) / H is 20"),
    ({"method": "ecbf", "alpha": "H^3"}, "alpha(H) / H is 16")])
def test_sampling(tmp_path, controller, words):
    spec = cart(period=0.1, controller=controller, constraints={"a": "x <= 4", "b": "x >= -1"})
    warning = only(warnings(tmp_path, spec))
    assert words in warning and "1 / period = 10" in warning
    period = re.search(r"'period' to (\S+)", warning)[1]
    assert warnings(tmp_path, spec, *sets(f"period={period}")) == []


def test_units(tmp_path):
    spec = cart(constraints={"range": "x <= 100", "speed": "v <= 1"})
    warning = only(warnings(tmp_path, spec))
    assert "'range'" in warning and "act late" in warning and "'scale: 0.01'" in warning
    assert warnings(tmp_path, spec, *sets("constraints.range.scale=0.01")) == []


CARS = {"cars": {"columns": ["p"], "rows": [[1]]}}


@pytest.mark.parametrize("changes, words", [
    ({"tables": CARS}, "no constraint uses the table 'cars'"),
    ({"tables": CARS, "constraints": {"wall": {"for_each": "cars", "keep": "x <= 1"}}},
     "no column"),
    ({"curves": RAMP}, "nothing uses the curve 'c'"),
    ({"parameters": {"k": 1}}, "nothing uses the parameter 'k'"),
    ({"inputs": {name: {"min": -1, "max": 1} for name in "uk"}}, "'k' moves no state"),
    ({"controller": {"lift": [2, 5]}}, "this rate is not used"),
    ({"controller": {"flow_gain": 5}}, "without 'solver: flow'"),
    ({"controller": {"weight": 80}}, "between 0.01 and 50"),
    ({"controller": {"method": "static", "weight": "h"}}, "held at its first value"),
    ({"controller": {"lift": "none"}}, "no input appears"),
    ({"name": "x"}, "X_OK")])
def test_what_has_no_effect_is_warned_of(tmp_path, changes, words):
    assert words in only(warnings(tmp_path, cart(**changes)))


def test_check_lists_the_settings_that_the_method_ignores(tmp_path):
    spec = cart(controller={"method": "static", "weight": 3, "gain": 2, "braking": 2, "lift": 3},
                constraints={"wall": "x <= 1", "speed": {"keep": "-1 <= v <= 1", "lift": 2}})
    assert "no effect here: controller.gain, controller.braking, constraints.speed.lift\n" in \
        ccbf("check", write_spec(tmp_path, spec)).stdout


def test_strict_fails_on_a_warning_and_float_on_a_constant(tmp_path):
    ccbf("check", write_spec(tmp_path, UNICYCLE), "--strict", expect=1)
    spec = write_spec(tmp_path, CART.replace("mass: 2", "mass: 1e50"))
    assert "float cannot hold" in ccbf("check", spec, "--real", "float", expect=2).stderr
