"""`ccbf tune` on small problems. tests/integration has whole ones."""
import re
import shlex

import pytest
import yaml

from harness import ccbf, sets, simulate, small_spec, write_spec
from tuning import tune


def push_at_a_wall(**changes):
    """A short problem, for the tests that are not about the search."""
    return small_spec(**{"period": 0.05, "nominal": {"u": 1}, "controller": {"method": "ecbf"},
                         "constraints": {"floor": "x >= -5", "wall": "x <= 1"},
                         "scenario": {"start": {"x": 0}, "duration": 3}, **changes})


def test_the_settings_allow_for_a_delay_and_are_judged_under_each_kind_of_error(tmp_path):
    spec = push_at_a_wall(controller={"method": "ecbf", "alpha": "10*H"},
                          uncertainty={"measurement": {"x": 1e-6}})
    spec["scenario"]["delay"] = 0.2
    path = write_spec(tmp_path, spec)
    assert simulate(path, expect=1, fast=True, env={"CCBF_CFLAGS": "-O0"})["violations"] == 1
    errors = tune(path, path, "--runs", 30)["fresh"]["errors"]
    assert {kind: part["successes"] for kind, part in errors.items()} == \
        {"uniform": 10, "corner": 10, "aimed": 10}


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


@pytest.mark.long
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
@pytest.mark.long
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
    trained = re.search(r"training runs (\d): \d clean, 0 with a violation", result.stdout)[1]
    assert f"of  {trained} training runs" in result.stderr.splitlines()[-1]
    assert re.search(r"fresh runs +2: 1 clean, 1 with a violation", result.stdout)
    assert "the obstacle is 'wall'" in result.stdout and "--budget ran out" in result.stdout
    command = shlex.split(result.stdout.split("\n  ccbf ")[1].replace("\\\n", ""))
    assert "1 of 5 runs had" in ccbf(*command, expect=1, fast=True, cwd=tmp_path).stdout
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
