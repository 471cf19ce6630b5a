"""`simulate` checks the limits on the inputs as they are written, apart from the filter."""
import csv
import json

import numpy as np
import pytest

from harness import SPECS, ccbf, sets, simulate, write_spec
from limited import car, puck
from refusals import QUICK

GENTLE = sets("controller={method: ecbf, lift: 0.7, alpha: 0.7*H, clearance: 0.01}")


@pytest.mark.parametrize("real", [pytest.param("double", marks=pytest.mark.long), "float"])
def test_a_run_rides_its_limits_and_reports_them(tmp_path, real):
    summary = simulate(write_spec(tmp_path, car()), *GENTLE, "--real", real,
                       "--csv", tmp_path / "run.csv")
    assert summary["clean"] == 1
    for name in ("comfort_upper", "a.max", "a.rate"):
        assert summary["least_margins"][name] == 0 and summary["used"][name] == 1
    rows = list(csv.DictReader((tmp_path / "run.csv").open()))
    a, v, nominal, margin = (np.array([float(row[key]) for row in rows])
                             for key in ("a", "v", "nominal.a", "margin.comfort_upper"))
    most = np.minimum(3, 8 / np.maximum(v, 0.1))
    assert nominal == pytest.approx(np.clip(4 * (8 - v), -5, most))
    assert margin == pytest.approx(2.5 - a + 0.02 * v * abs(v), abs=1e-4)
    assert (a <= most + 1e-5).all() and abs(np.diff(a, prepend=0)).max() == pytest.approx(0.4, 1e-5)


@pytest.mark.long
def test_a_limit_that_the_true_plant_breaks_fails_the_run(tmp_path):
    spec = write_spec(tmp_path, car())
    result = ccbf("simulate", spec, *GENTLE, *sets("scenario.plant={power: 7}"), "--report",
                  tmp_path / "run.html", expect=1)
    assert "FAILED: 'a.max' was violated" in result.stdout
    assert "a.max" in (tmp_path / "run.html").read_text()


@pytest.mark.long
def test_with_no_filter_the_rates_hold_and_the_constraints_do_not(tmp_path):
    spec = puck(inputs={name: {"min": -4, "max": 4, "rate": 30} for name in ("ax", "ay")},
                constraints={"grip": "hypot(ax, ay) <= 2", "east": "x <= 30", "north": "y <= 30"})
    result = ccbf("compare", write_spec(tmp_path, spec), "--json", fast=True, env=QUICK)
    unfiltered, *filtered = json.loads(result.stdout)["methods"]
    assert unfiltered["least_margins"]["grip"] < -1 and unfiltered["least_margins"]["ax.rate"] == 0
    assert [each["violations"] for each in filtered] == [0] * 4


@pytest.mark.long
@pytest.mark.parametrize("errors", [[], sets("uncertainty=null")], ids=["uncertain", "exact"])
def test_lane_keeping_keeps_both_limits(errors):
    summary = simulate(SPECS / "lane.yaml", "--runs", 1000, *errors, fast=True)
    assert summary["clean"] == 1000
    # With the default settings it swerves late, and then it is the limit that holds it back.
    late = simulate(SPECS / "lane.yaml", "--runs", 30, *errors, fast=True,
                    *sets("controller=null", "constraints.lane.scale=1"))
    assert 0 <= late["least_margins"]["comfort_upper"] <= (0 if errors else 0.4)
