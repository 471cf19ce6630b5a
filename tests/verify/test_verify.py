"""`ccbf verify` as a command: the worked specs, replays, definedness, errors and the report."""
import math
import os
import pty
import re
import subprocess

import pytest

from harness import BUILD, SPECS, ccbf, small_spec, write_spec
from verdicts import counterexample, first_status, notes, verify
from verify_problems import PROVED, RAIL, REFUTED, WALL, cart, point, scalar

STATIC = ["controller.method=static", "controller.alpha=H^3", "domain.x=[-2,2]"]
CRUISE = ["domain.v=[0,30]", "domain.gap=[0,200]", "constraints.headway=gap >= 1.8*v",
          "controller=null"]


def test_the_oscillator_is_proved_for_a_low_weight():
    report = verify(SPECS / "oscillator.yaml", *STATIC, "controller.weight=0.4")
    verdicts = [claim["verdict"] for claim in report["claims"].values()]
    assert verdicts == ["proved", "proved", "clear"]
    assert "real-number, continuous-time" in notes(report) and "gamma = 1" in notes(report)


def test_the_oscillator_is_refuted_past_the_point_of_no_return(tmp_path):
    found = counterexample(verify(SPECS / "oscillator.yaml", *STATIC, "controller.weight=2.38",
                                  expect=1))
    x = found["point"]["x"]
    assert 1.5616 < abs(x) < 2 and found["constraints"] == ["upper" if x > 0 else "lower"]
    assert first_status(tmp_path, found) == "INFEASIBLE"


def test_cruise_control_is_refuted_without_the_braking_distance(tmp_path):
    report = verify(SPECS / "cruise.yaml", *CRUISE, expect=1)
    found = counterexample(report)
    v, gap = found["point"].values()
    assert gap >= 1.8 * v and v - 14 > 1.8 * (0.3 * 9.81 + (0.1 + 5 * v + v**2 / 4) / 1650)
    assert "does not prove that the running weights find them" in notes(report)
    assert first_status(tmp_path, found) == "INFEASIBLE"


def test_cruise_control_is_proved_with_the_braking_distance():
    report = verify(SPECS / "cruise_braking.yaml")
    assert report["claims"]["edge"]["faces"]["v"] == ["touches", "touches"]
    too_hopeful = "let.braking_distance=max(v - lead_speed, 0)^2 / (4*deceleration)"
    counterexample(verify(SPECS / "cruise_braking.yaml", too_hopeful, expect=1))


def test_four_states_are_decided_alike_on_any_number_of_cores():
    assert verify(SPECS / "keep_out.yaml")["claims"]["edge"]["verdict"] == "clear"
    reports = [verify(SPECS / "keep_out.yaml", "inputs.ax.max=0.5", expect=1,
                      env={"CCBF_JOBS": jobs})["claims"] for jobs in "13"]
    assert reports[0] == reports[1] and reports[0]["condition"]["verdict"] == "refuted"


MOVING = small_spec(
    tables={"walls": {"columns": ["at", "speed", "push"], "rates": {"at": "speed", "speed": "push"},
                      "capacity": 3, "rows": [[9, 0, 0], [4, 0, -0.25]]}},
    constraints={"wall": {"for_each": "walls", "keep": "x <= at"}}, controller={"method": "ecbf"},
    scenario={"start_time": 1}, domain={"x": [-9, 9], "t": [1, 6]})
GREEK = small_spec(
    parameters={"γ": 1}, states=["θ"], dynamics={"θ": "γ + u"}, constraints={"wall": "θ <= 1"},
    controller={"method": "ecbf"}, domain={"θ": [0, 2], "γ": [0, 2]},
    scenario={"start": {"θ": -1}, "goal": "θ >= 0", "noise": {"θ": 9}},
    backup={"policies": {"back": {"u": -1}}, "until": "θ <= 0", "horizon": 1})
FROZEN = {**scalar("x^3", RAIL, limit=0.5, method="static", weight="4*h"),
          "scenario": {"start": {"x": 0.5}}}
REPLAYED = {"moving table": MOVING, "Greek, goal, noise and guard": GREEK, "frozen weights": FROZEN,
            "conflict": REFUTED["rows-conflict"], "weights": REFUTED["rail-adaptive"]}


@pytest.mark.parametrize("name", REPLAYED)
def test_a_counterexample_replays(tmp_path, name):
    spec = write_spec(tmp_path, REPLAYED[name], "it's $(a) spec.yaml")
    found = counterexample(verify(spec, expect=1, fast=name == "weights"))
    assert first_status(tmp_path, found) == "INFEASIBLE"


def test_a_table_moves_from_the_start_time(tmp_path):
    spec = write_spec(tmp_path, MOVING)
    assert "2 rows, moving" in notes(verify(spec, "domain.t=[1,5]"))
    found = counterexample(verify(spec, "domain.t=[1,5.01]", expect=1))
    assert found["constraints"] == ["wall[1]"] and found["point"]["t"] > 5


def test_every_row_of_a_long_table_counts(tmp_path):
    """Only the last post, which the wind blows hardest against, cannot be kept off."""
    spec = point({"post": {"for_each": "posts", "keep": "(x - cx)^2 + (y - cy)^2 >= 0.01"}},
                 drift="k*exp(-10*((x - 2)^2 + (y - 2)^2))", parameters={"k": 0.5})
    rows = [[i / 2, j / 2] for i in range(-4, 5) for j in range(-4, 5)]
    spec["tables"] = {"posts": {"columns": ["cx", "cy"], "rows": rows}}
    verify(write_spec(tmp_path, spec))
    report = verify(write_spec(tmp_path, spec), "parameters.k=1.2", expect=1)
    assert counterexample(report)["constraints"] == ["post[80]"]


def test_the_rows_that_conflict_are_named(tmp_path):
    found = counterexample(verify(write_spec(tmp_path, REFUTED["rows-conflict"]), expect=1))
    assert found["constraints"] == ["wall", "ahead"]


def test_the_settling_row_is_part_of_the_claim(tmp_path):
    """Moving away, nothing but the settling row minds that the input cannot hold the plant."""
    spec = cart(WALL, method="hocbf", braking=1, limit=(0.5, 1))
    report = verify(write_spec(tmp_path, spec), "domain.v=[-3,-0.001]", expect=1)
    assert counterexample(report)["point"]["v"] > -0.01


def test_what_a_verdict_leaves_out_is_said(tmp_path):
    assert "2 for 'right'" in notes(verify(write_spec(tmp_path, FROZEN), expect=1))
    assert "guard and its policies are not" in notes(verify(write_spec(tmp_path, GREEK), expect=1))
    spec = write_spec(tmp_path, scalar(0, {**WALL, "wish": {"keep": "x >= 3*t", "soft": True}}))
    assert "Soft constraints" in notes(verify(spec, "domain.t=[0,1]"))


@pytest.mark.parametrize("drift, at, exact", [
    ("1/x", 0, True), ("1/(x - 0.3)^2", 0.3, True), ("1/(x^2 - 0.5)", 0.5**0.5, False),
    ("tan(2*x)", math.pi / 4, False), ("log(abs(x - 0.7))", 0.7, True),
    ("1/hypot(x - 0.1, 2*x - 0.2)", 0.1, True), ("sqrt(x^2 - 1e-12)", 0, True),
    ("(x^2 - 1e-12)^1.5", 0, True), ("asin(1.000000000001 - x^2/4)", 0, True)])
def test_an_undefined_point_is_found(tmp_path, drift, at, exact):
    spec = write_spec(tmp_path, scalar(f"1e-30*{drift}", RAIL, limit=1e6))
    report = verify(spec, "domain.x=[-0.6,3]", expect=1, fast=exact)
    found = counterexample(report, "defined")
    assert found["point"]["x"] == pytest.approx(at, abs=1e-12) and found["exact"] == exact
    assert found["constraints"] == ["left"]


@pytest.mark.parametrize("drift", ["1/(x - 1.5)", "sqrt(1 - x^2)", "asin(x)", "(x + 1)^1.5",
                                   "1/(x^2 - 2*x + 1.001)"])
def test_a_singular_point_outside_the_safe_set_does_no_harm(tmp_path, drift):
    verify(write_spec(tmp_path, scalar(drift, RAIL, limit=1e4)))


def test_a_jump_across_zero_is_not_taken_for_a_pole(tmp_path):
    spec = scalar("1/(sign(x^2 - 0.5) + 0.5 + x/100)", RAIL, limit=9)
    verify(write_spec(tmp_path, spec))


def test_an_undefined_point_replays(tmp_path):
    spec = write_spec(tmp_path, scalar(0, {"root": "sqrt(x) <= 1"}))
    report = verify(spec, "domain.x=[0,2]", expect=1)
    assert "the rate for 'root' divides by zero" in report["claims"]["defined"]["detail"]
    assert first_status(tmp_path, counterexample(report, "defined")) == "BAD_VALUE"


def test_adaptive_needs_second_derivatives(tmp_path):
    spec = write_spec(tmp_path, scalar(0, {"wall": "x + x^1.5 <= 1"}))
    verify(spec, "domain.x=[0,2]")
    report = verify(spec, "domain.x=[0,2]", "controller.method=adaptive", expect=1)
    assert counterexample(report, "defined")["point"] == {"x": 0}


def test_crossed_bounds_are_not_proved(tmp_path):
    spec = write_spec(tmp_path, PROVED["limit-is-a-parameter"])
    report = verify(spec, "domain.k=[-1,1]", expect=1)
    assert counterexample(report, "defined")["point"]["k"] <= 0


@pytest.mark.parametrize("drift", ["1 + 1e-15", "sin(x)^2 + cos(x)^2 + 1e-15"])
def test_failing_by_rounding_is_undecided(tmp_path, drift):
    claim = verify(write_spec(tmp_path, scalar(drift, WALL)), expect=1)["claims"]["condition"]
    assert (claim["verdict"], claim["reason"]) == ("undecided", "rounding")
    assert claim["rest"]["x"][1] == 1 and 0.5 < claim["settled"] <= 1


def test_running_out_of_time_is_undecided():
    result = ccbf("verify", SPECS / "keep_out.yaml", "--budget", 1e-9, expect=1)
    text = " ".join(result.stdout.split())
    assert "UNDECIDED" in text and "% of the volume" in text and "raise --budget" in text


@pytest.mark.parametrize("changes, line, message", [
    ({}, "states:", "'domain' has none for 'x'"),
    ({"domain": {"t": [0, 1]}}, "domain:", "'domain' has none for 'x'"),
    ({"domain": {"x": [0, 1]}, "dynamics": {"x": "u + sin(t)"}}, "domain:", "no range for 't'"),
    ({**MOVING, "domain": {"x": [0, 1]}}, "domain:", "'walls' move in time"),
    ({"domain": {"x": [2, 3]}}, "domain:", "no state in this domain is in the safe set"),
    ({"domain": {"x": [0, 1]}, "controller": {"method": "static", "weight": "1 + h"}},
     "  wall:", "give it a constant 'weight'")])
def test_a_proof_that_cannot_be_stated_is_refused(tmp_path, changes, line, message):
    spec = write_spec(tmp_path, small_spec(**changes))
    error = ccbf("verify", spec, expect=2).stderr
    number = int(re.search(r"spec\.yaml:(\d+):\d+: error", error)[1])
    assert message in error and spec.read_text().splitlines()[number - 1].startswith(line)


def test_the_map_shows_where_the_claim_fails(tmp_path):
    page = tmp_path / "proof.html"
    spec = write_spec(tmp_path, REFUTED["no-speed-limit"], "<script>.yaml")
    verify(spec, expect=1, more=["--report", page], fast=False)
    text = page.read_text()
    assert "<script" not in text and "&lt;script&gt;.yaml" in text
    boxes = re.findall(r'class="box ([a-z]+)[^"]*" d="M([\d.]+) ([\d.]+)H([\d.]+)V([\d.]+)H', text)

    def colour(x, v):
        across, down = (x + 3.12) / 6.24 * 512, (3.12 - v) / 6.24 * 384
        return next(style for style, *ends in boxes
                    for left, bottom, right, top in [map(float, ends)]
                    if left <= across <= right and top <= down <= bottom)

    # With h = 1 - x - v/2 the best input gives 1/2 - v + h.
    for x, v in [(x / 3 + 0.01, v / 3 + 0.01) for x in range(-8, 9) for v in range(-8, 9)]:
        h = 1 - x - v / 2
        if min(abs(h), abs(1 - x), abs(0.5 - v + h)) > 0.25:
            assert colour(x, v) == ("grey" if min(h, 1 - x) < 0 else
                                    "bad" if 0.5 - v + h < 0 else "good")


def test_a_terminal_gets_a_progress_bar(tmp_path):
    """The sum is 1, but no interval method can tell, so this search goes on to its budget."""
    dynamics = {"x": "sin(v)^2 + cos(v)^2 + u", "v": 0}
    spec = write_spec(tmp_path, {**cart(WALL), "dynamics": dynamics})
    reader, writer = pty.openpty()
    subprocess.run([BUILD / "ccbf", "verify", spec, "--budget", "0.5"], stdout=subprocess.DEVNULL,
                   stderr=writer, env={**os.environ, "CCBF_JOBS": "1"})
    os.write(writer, b"end")
    assert re.search(rb"condition \[[#.]+\] +\d+%", os.read(reader, 65536))
    os.close(reader)
    os.close(writer)
