"""`ccbf tune`, judged by `simulate` and `check` on the file that it writes."""
import json
import re

import pytest
import yaml

from harness import ROOT, ccbf, sets, simulate, small_spec, write_spec

UNTUNED = ROOT / "tests" / "untuned"
SETTINGS = ("scale", "weight", "lift", "braking", "cost", "controller")
QUICK = {"CCBF_CFLAGS": "-O1"}
BRAKE = "backup={policies: {brake: {ax: -vx/period, ay: -vy/period}}, horizon: 3, " \
        "until: vx^2 + vy^2 <= 1e-12}"


def tune(spec, output, *arguments, level="-O0", fast=True, jobs="", expect=0):
    """A small search takes less time than compiling twice with optimisation."""
    return json.loads(ccbf("tune", spec, "-o", output, "--json", *arguments, fast=fast,
                           expect=expect, env={"CCBF_CFLAGS": level, "CCBF_JOBS": jobs}).stdout)


def without_settings(node):
    if not isinstance(node, dict):
        return node
    rest = {key: without_settings(value) for key, value in node.items() if key not in SETTINGS}
    return rest["keep"] if list(rest) == ["keep"] else rest


def push_at_a_wall(**changes):
    """A short problem, for the tests that are not about the search."""
    return small_spec(**{"period": 0.05, "nominal": {"u": 1}, "controller": {"method": "ecbf"},
                         "constraints": {"floor": "x >= -5", "wall": "x <= 1"},
                         "scenario": {"start": {"x": 0}, "duration": 3}, **changes})


def test_the_newcomers_cruise_control(tmp_path):
    spec, tuned = UNTUNED / "cruise.yaml", tmp_path / "tuned.yaml"
    result = ccbf("tune", spec, "-o", tuned, "--seed", 5, fast=True, env=QUICK)
    assert re.search(r"fresh runs +1000: 1000 clean", result.stdout)
    assert " 0 of  7 training runs clean" in result.stderr.splitlines()[0]
    runs = simulate(tuned, "--runs", 1000, "--seed", 99, fast=True, env=QUICK)
    assert runs["clean"] == 1000 and runs["events"]["infeasible"] == 0
    assert runs["least_margin"] < 2, "it hangs back needlessly"
    kept = [line for line in spec.read_text().splitlines() if "headway:" not in line]
    lines = iter(tuned.read_text().splitlines())
    assert all(line in lines for line in kept)


@pytest.mark.parametrize("name, assignments", [
    ("dubins", ["controller.method=static", "period=0.05"]),
    ("unicycle", ["controller.method=ecbf", "period=0.05"]),
    ("stage", ["controller.method=hocbf"]),
    ("ship", []),
    ("puck", ["controller.method=ecbf", "period=0.1", BRAKE])])
def test_textbook_problems_with_no_settings(tmp_path, name, assignments):
    spec, tuned = UNTUNED / f"{name}.yaml", tmp_path / "tuned.yaml"
    result = tune(spec, tuned, "--runs", 60, *sets(*assignments), level="-O1")
    assert result["fresh"]["clean"] == 60 and result["training"]["passed"]
    assert "past the limit" not in ccbf("check", tuned, fast=True).stderr
    before, after = (without_settings(yaml.safe_load(path.read_text())) for path in (spec, tuned))
    assert {key for key in after if after[key] != before.get(key)} == \
        {assignment.split("=")[0] for assignment in assignments} - {"controller.method"}


def test_the_seed_alone_decides_and_the_plant_is_not_frozen(tmp_path):
    spec = write_spec(tmp_path, push_at_a_wall())
    first = tune(spec, tmp_path / "first.yaml", "--runs", 50, jobs="1")
    second = tune(spec, spec, "--runs", 50, jobs="3")
    assert first == second
    assert spec.read_bytes() == (tmp_path / "first.yaml").read_bytes()
    assert 0.98 < first["fresh"]["states"]["x"]["max"] < 1
    # With no `vary`, the runs start on both sides of the spec's own start, and near it.
    assert -0.05 < first["fresh"]["states"]["x"]["min"] < 0


OWN_EXPRESSIONS = """\
name: chain
period: 0.05
parameters: {gamma: 400, tuned_0: 1, rate: 30}
states: [x, v, a]
inputs:
  jerk: {min: -9, max: 9}
dynamics: {x: v, v: a, a: jerk}
tables:
  walls: {columns: [at, steepness], rows: [[1, 500]]}
constraints:
  wall: {for_each: walls, keep: x <= at, scale: steepness}
  lane: -2 <= x <= 2
controller:
  method: static
  lift:
    - rate + tuned_0  # first
    - 40  # second
  alpha: gamma*H^3
nominal: {jerk: 9}
scenario: {start: {x: 0}, duration: 3}
"""


def test_the_users_expressions_are_scaled_and_not_replaced(tmp_path):
    spec = write_spec(tmp_path, OWN_EXPRESSIONS)
    assert tune(spec, spec, "--runs", 20, "--real", "float", fast=False)["fresh"]["clean"] == 20
    text, number = spec.read_text(), r"[\d.e+-]+"
    assert re.search(rf"scale: {number}\*steepness\b", text)
    assert re.search(rf"- {number}\*\(rate \+ tuned_0\)  # first\n    - {number}  # second", text)
    assert re.search(rf"alpha: {number}\*gamma\*H\^3\n", text)
    assert len(yaml.safe_load(text)["constraints"]["lane"]["lift"]) == 2
    assert "past the limit" not in ccbf("check", spec).stderr


@pytest.mark.parametrize("changes, obstacle, cause", [
    ({"dynamics": {"x": "2 + u"}, "scenario": {"duration": 1.1}}, "wall", "cannot keep it"),
    ({"scenario": {"duration": 1, "vary": {"x": [0, 1.2]}}}, "wall", "from the start"),
    ({"scenario": {"duration": 1.2, "goal": "x >= 1.1"}}, "wall", "back from the goal"),
    ({"scenario": {"duration": 0.3, "goal": "x >= 2"}}, None, "even with no filter")])
def test_a_failure_is_explained_and_nothing_is_lost(tmp_path, changes, obstacle, cause):
    spec = write_spec(tmp_path, push_at_a_wall(**changes))
    before = spec.read_bytes()
    result = tune(spec, spec, "--runs", 30, expect=1)
    assert not result["passed"]
    assert result.get("obstacle") == obstacle and cause in result["explanation"]
    assert spec.read_bytes() == before and list(tmp_path.iterdir()) == [spec]


def test_a_start_that_was_kept_fresh_can_fail_the_result(tmp_path):
    spec, tuned = write_spec(tmp_path, push_at_a_wall()), tmp_path / "tuned.yaml"
    starts = write_spec(tmp_path, "x\n0\n0.1\n0.2\n1.5\n0.4\n", "starts.csv")
    result = ccbf("tune", spec, "-o", tuned, "--starts", starts, "--budget", 1e-9, expect=1,
                  fast=True, env={"CCBF_CFLAGS": "-O0"})
    assert re.search(r"training runs \d: \d clean, 0 with a violation", result.stdout)
    assert re.search(r"fresh runs +2: 1 clean, 1 with a violation", result.stdout)
    assert "the obstacle is 'wall'" in result.stdout and "--budget ran out" in result.stdout
    assert not tuned.exists()


def test_bad_usage(tmp_path):
    spec, tuned = write_spec(tmp_path, push_at_a_wall()), tmp_path / "tuned.yaml"
    one, two = write_spec(tmp_path, "x\n0\n", "1.csv"), write_spec(tmp_path, "x\n0\n0\n", "2.csv")
    for arguments, message in [(["-o", tuned, *sets("scenario=null")], "needs 'scenario'"),
                               (["-o", tuned, "--starts", one], "two starts or more"),
                               (["-o", two, "--starts", two], "not overwritten"),
                               ([], "-o is missing")]:
        assert message in ccbf("tune", spec, *arguments, expect=2).stderr
    assert not tuned.exists()
