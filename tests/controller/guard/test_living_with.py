"""A guard that can be lived with: it says what is so, lets the plant go again, and is smooth."""
import csv

import numpy as np
import pytest
import yaml

from harness import ROOT, SPECS, ccbf, sets, simulate
from loaded import BAD_VALUE, NO_BACKUP, OK, Filter
from yard import QUICK

FAULTS = ROOT / "tests" / "faults"
# The guard on sets has its own tests.
GUARDED = [path for path in sorted([*SPECS.glob("*.yaml"), *FAULTS.glob("*.yaml")])
           for spec in [yaml.safe_load(path.read_text())]
           if "backup" in spec and "uncertainty" not in spec]
QUICK_BUILD = {"fast": True, "env": {"CCBF_CFLAGS": "-O0"}}


def test_a_violated_constraint_is_not_ok_though_a_policy_passes(tmp_path):
    guarded = Filter(tmp_path, FAULTS / "jump.yaml", flags=QUICK)
    status, u = guarded.step([1.005], [0])
    assert status == NO_BACKUP and u[0] < 0
    assert guarded.step([0.995], [0])[0] == OK


def test_a_bad_nominal_input_gives_a_policy_that_passes(tmp_path):
    guarded, x = Filter(tmp_path, FAULTS / "policy0.yaml", flags=QUICK), 0.8
    for _ in range(500):
        status, u = guarded.step([x], [np.nan])
        x += 0.01 * u[0]
        assert status == BAD_VALUE and abs(x) <= 0.8
    assert abs(x) <= 0.05


@pytest.mark.parametrize("whole", [False, pytest.param(True, marks=pytest.mark.long)])
@pytest.mark.parametrize("path", GUARDED, ids=lambda path: path.stem)
def test_no_chatter_and_no_harm(path, whole):
    spec = yaml.safe_load(path.read_text())
    extra = {"back_out_drive": sets("scenario.plant.grip=0.9"), "fence_plane": ["--real", "float"]}
    runs = 20 if whole and "vary" in spec["scenario"] else 1
    result = simulate(path, "--runs", runs, *extra.get(path.stem, []), expect=None,
                      **({"fast": True} if whole else QUICK_BUILD))
    assert result["reversals"] < 0.005 * result["steps"]
    assert result["successes"] == runs or path.stem == "jump"
    if path.stem in ("lane_chatter", "fence_plane"):
        assert result["clean"] == runs


def test_the_plane_settles_to_the_turn_that_follows_the_fence(tmp_path):
    ccbf("simulate", FAULTS / "fence_plane.yaml", "--real", "float", "--csv", tmp_path / "run.csv",
         **QUICK_BUILD)
    turn = np.array([float(row["w"]) for row in csv.DictReader(open(tmp_path / "run.csv"))])
    assert np.abs(np.diff(turn)).max() < 0.1 * 0.6
    assert turn[-600:] == pytest.approx(18 / 395, abs=0.01)
