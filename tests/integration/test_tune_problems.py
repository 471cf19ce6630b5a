"""`ccbf tune` on whole problems, judged by `simulate` and `check` on the file that it writes."""
import re

import pytest

from harness import ccbf, simulate
from tuning import UNTUNED, assert_tunes

QUICK = {"CCBF_CFLAGS": "-O1"}
BRAKE = "backup={policies: {brake: {ax: -vx/period, ay: -vy/period}}, horizon: 3, " \
        "until: vx^2 + vy^2 <= 1e-12}"


def test_the_newcomers_cruise_control(tmp_path):
    spec, tuned = UNTUNED / "cruise.yaml", tmp_path / "tuned.yaml"
    result = ccbf("tune", spec, "-o", tuned, "--seed", 5, fast=True, env=QUICK)
    assert re.search(r"fresh runs +1000: 1000 clean", result.stdout)
    assert "clean in  0 of  4 training runs and  0 of  3 stress" in result.stderr.splitlines()[0]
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
    assert_tunes(tmp_path, name, assignments)
