"""The summary of `simulate`: how much of each limit was used, and what to try next."""
import json
import shlex

import pytest
from pytest import approx

from harness import small_spec, write_spec
from reports import play


def test_each_limit_says_how_much_of_it_was_used(tmp_path):
    """x rises from 1 to 3 and y from 0 to 2, with nothing in their way but the soft limit."""
    spec = small_spec(
        states=["x", "y"], dynamics={"x": "u", "y": "w"}, parameters={"top": 4, "drawn": 9},
        inputs={"u": {"min": -2, "max": 2}, "w": {"min": 0, "max": 1}}, nominal={"u": 1, "w": 5},
        tables={"none": {"columns": ["at"], "capacity": 1}},
        constraints={"range": "0 <= x <= top", "cap": "x <= 12", "floor": "-x >= -6",
                     "gap": "2*x + 2 >= 3*y", "moved": "x <= drawn",
                     "idle": {"for_each": "none", "keep": "x <= at"}},
        controller={"method": "ecbf", "alpha": "10*H"},
        scenario={"start": {"x": 1}, "duration": 2, "vary": {"drawn": [9, 9.0001]}})
    summary = json.loads(play(tmp_path, spec, "--json", "--runs", 2, fast=True).stdout)
    assert summary["used"].pop("idle") is None
    assert summary["used"] == approx({"range_lower": 0.5, "range_upper": 0.5, "cap": 0.25,
                                      "floor": 0.5, "gap": 0.5, "moved": 0.25}, abs=1e-4)
    assert summary["inputs"] == {"u": {"min": 1, "max": 1, "used": 0.5, "saturated": 0},
                                 "w": {"min": 1, "max": 1, "used": 1, "saturated": 402}}
    lines = [" ".join(line.split()) for line in play(tmp_path, spec).stdout.splitlines()]
    assert lines[1:4] == ["limits range_lower 50% used, 1 to spare",
                          "range_upper 50% used, 1 to spare (3 against 4)",
                          "cap 25% used, 9 to spare (3 against 12)"]
    assert "w 100% used, from 1 to 1, at a bound in 100% of the steps" in lines
    assert "idle never active" in lines and not any("ccbf" in line for line in lines)


@pytest.mark.parametrize("changes, scenario, command", [
    ({"dynamics": {"x": "2 + u"}}, {}, "tune"),
    pytest.param({}, {"delay": 0.9}, "check", marks=pytest.mark.long),
    pytest.param({}, {"vary": {"x": [0, 1.1]}}, "simulate", marks=pytest.mark.long)],
    ids=["settings", "undeclared", "start"])
def test_a_failure_ends_with_commands_that_work(tmp_path, changes, scenario, command):
    spec = small_spec(controller={"method": "ecbf"}, nominal={"u": 1}, period=0.1, **changes,
                      scenario={"duration": 3, "vary": {"x": [0, 0.5]}, **scenario})
    path = write_spec(tmp_path, spec, "it's $(mine).yaml")
    printed = play(tmp_path, path, "--runs", 40, "--seed", 3, expect=1, fast=True).stdout
    commands = [shlex.split(line) for line in printed.splitlines() if line.startswith("  ccbf ")]
    assert shlex.split(printed.splitlines()[-1])[:3] == ["ccbf", command, str(path)]
    replayed = play(tmp_path, *commands[0][2:], expect=1, fast=True, cwd=tmp_path).stdout
    assert replayed.splitlines()[0].split("FAILED: ")[1] in printed.splitlines()[0]
    assert (tmp_path / "run.html").exists()
