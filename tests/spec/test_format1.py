"""Pins the meaning of the frozen specs in format1/. Every expected value is worked out by hand
from docs/spec.md, not recorded from a run."""
import csv
import math
import re

import numpy as np
import pytest
import yaml
from pytest import approx

from harness import ROOT, write_spec
from loaded import OK, Filter
from refusals import QUICK, ccbf, generate

FROZEN = ROOT / "tests" / "format1"


def load(folder, name):
    return Filter(folder, FROZEN / f"{name}.yaml", flags=["-O0"])


def keys_in(value):
    if not isinstance(value, dict):
        return set()
    return set(value).union(*map(keys_in, value.values()))


def accepted_keys():
    """An unknown key makes the reader list the known ones."""
    found = set()
    for section in ("", "inputs.force.", "tables.cars.", "constraints.behind.", "controller.",
                    "backup.", "scenario.", "uncertainty.", "curves.grade."):
        result = ccbf("check", FROZEN / "rover.yaml", "--set", f"{section}unknown=1", expect=2)
        found |= set(re.search(r"the keys here are (.*)", result.stderr)[1].split(", "))
    return found


def test_every_key_is_frozen_and_in_the_reference():
    accepted = accepted_keys()
    used = keys_in({path: yaml.safe_load(path.read_text()) for path in FROZEN.glob("*.yaml")})
    first_cells = re.findall(r"^\| (`.*?) \|", (ROOT / "docs/spec.md").read_text(), re.M)
    assert len(accepted) > 50 and accepted <= used
    assert accepted <= set(re.findall(r"`(\w+)`", " ".join(first_cells)))


def test_rover(tmp_path):
    rover = load(tmp_path, "rover")
    x, v, t = 6, 1.5, 2
    assert rover.model("f", [x, v]) == approx([v, -v / 4])
    assert rover.model("g", [x, v]).ravel() == approx([0, 0.5])
    assert [rover.model("nominal", [0, speed])[0] for speed in (0, 2.75, 9)] == [2, -1, -4]
    assert [slot.active for slot in rover.controller.tables.cars] == [1, 1, 0]
    active = [0, 1, 3, 4, 5]
    assert rover.model("constraints", [x, v], t)[active] == approx([1.5, 5, 2.5, 1.5, 0.7])

    rows = rover.terms("rows", [x, v], t)[1]
    h = [(1.5 + (1 - v) / 4) / 4, (5 - v / 4) / 2, 2.5, 1.5, 0.7]
    drift = [(1 - v + v / 16) / 4, (-v + v / 16) / 2, -v / 4, v / 4, 0.1 + v / 4]
    gain = [-1 / 32, -1 / 16, 0.5, -0.5, -0.5]
    assert rows["h"][active] == approx(h) and rows["drift"][active] == approx(drift)
    assert rows["gain"][active, 0] == approx(gain)

    # The first step starts from weight_start, with the filters at 0.
    w = 5
    h, drift, gain = (np.array(values[:4]) for values in (h, drift, gain))
    barrier, slope = 1 - sum(1 / (1 + h * w)), w / (1 + h * w)**2
    q, inside = slope @ gain, barrier - 0.002
    b = 0.03 - slope @ drift - 2 * inside - inside**3 - (-q + math.hypot(3 * q, 0.02) - 0.02)
    cost = 2 * 2 / 2 * (w - 3)**2 + 2 * 4 / 2 * (w - 6)**2
    logs = 4 * math.log(w - 0.5) + 4 * math.log(20 - w) + 0.01 * math.log(-b)
    assert rover.terms("barrier", [x, v], t)[1]["H"] == approx(barrier)
    potential = rover.terms("potential", [x, v], t)[1]
    assert potential["b"] == approx(b) and potential["Phi"] == approx(cost - logs / 50)
    hard = np.ix_(active[:4])
    pull = np.array([1, 1, 2, 2]) * potential["Phi_w"][hard] + potential["Phi_wt"][hard] \
        + potential["Phi_wx"][hard] @ [v, -v / 4]
    hessian = potential["Phi_ww"][np.ix_(active[:4], active[:4])]
    assert potential["mu"][hard] == approx(-np.linalg.solve(hessian, pull))

    # Braking at 2 m/s^2 against drag takes 4 ln(1 + v/8) seconds, and the horizon is 2.
    rover.controller.params.top_speed = 9
    recoverable = [rover.call("recoverable", rover.real(0), rover.reals([-20, speed]))
                   for speed in (5, 5.4, -1.2)]
    assert recoverable == [0, -1, -1]


def test_rover_scenario(tmp_path):
    result = ccbf("simulate", FROZEN / "rover.yaml", "--runs", 3, "--csv", tmp_path / "runs.csv",
                  expect=1)
    assert "missed the goal" in result.stdout
    with (tmp_path / "runs.csv").open() as file:
        samples = list(csv.DictReader(file))
    for run in "012":
        t, x, v, u, gap = (np.array([float(row[name]) for row in samples if row["run"] == run])
                           for name in ("t", "x", "v", "force", "margin.behind[0]"))
        assert t[:100] == approx(1 + np.arange(100) / 50) and t[-1] <= 3
        assert -2 <= x[0] <= -1 and v[0] == 1
        # The true drag is 0.5; only x is disturbed; the car ahead moves at a drawn speed.
        assert v[1:100] == approx(u[:99] + (v[:99] - u[:99]) * math.exp(-0.01), abs=1e-9)
        pushes = np.diff(x[:100]) * 50 - (v[1:100] + v[:99]) / 2
        assert 1e-3 < max(abs(pushes)) < 0.0101
        assert 0 < (gap[50] + x[50]) - (gap[0] + x[0]) < 0.5


def test_tracker(tmp_path):
    tracker = load(tmp_path, "tracker")
    theta, y = 0.4, 0.3
    assert tracker.controller.params.kappa == 0.5
    assert tracker.model("f", [theta, y], t=0.5) == approx([-0.08, 1])
    margins = np.array([1.4, 2**math.sqrt(2) - 0.09])
    assert tracker.model("constraints", [theta, y]) == approx(margins)
    functions = "sin cos tan asin acos atan sinh cosh tanh exp log sqrt".split()
    law = sum(getattr(math, name)(y) for name in functions) + math.atan2(y, 2) + math.hypot(y, 1) \
        + y + 1 + 0 + 1 - 11
    assert abs(law) < 2 and tracker.model("nominal", [theta, y]) == approx([0, law])

    w = tracker.controller.memory.weight[:] = [1.5, 2.5]
    assert tracker.terms("barrier", [theta, y])[1]["H"] == approx(1 - sum(np.exp(-2 * margins * w)))
    potential = tracker.terms("potential", [theta, y])[1]
    logs = sum(math.log((each - 0.01) * (50 - each)) for each in w)
    logs += math.log(-potential["b"]) / 1000
    assert potential["Phi"] == approx(0.25 + 0.5 - logs / 100)
    pull = np.array([[2, 0.5], [0.5, 1]]) @ potential["Phi_w"] + potential["Phi_wt"] \
        + potential["Phi_wx"] @ [-0.08, 0]
    assert potential["mu"] == approx(-np.linalg.solve(potential["Phi_ww"], pull))


def test_lift(tmp_path):
    lift = load(tmp_path, "lift")
    assert lift.terms("rows", [1, -1.2])[1]["h"] == approx([1 - 1.2**2 / 3, 2])
    assert lift.terms("rows", [1, 0.5])[1]["h"] == approx([1, 2 - 0.5**2])
    assert lift.step([1, 0], [0.5]) == (OK, [0.5])


def test_hoist(tmp_path):
    hoist = load(tmp_path, "hoist")
    # At (2, 0), midway between two points, the torque is 7. The drag at 1.5 is 0.625.
    assert hoist.model("g", [2, 0, 0]).ravel() == approx(np.array([0, 2, -1]) * 7 / 5)
    assert hoist.model("f", [3, 1.5, 1]) == approx([1.5, -3.75 / 5, 3.125 / 5])
    # The ceiling is level at t = 0 and t = 4, so a quarter of the way it has fallen by 5/32.
    assert [hoist.model("constraints", [0, 0, 0], t)[0] for t in (-20, 1, 99)] == \
        approx([3, 3 - 5 / 32, 2.5])
    assert [hoist.model("nominal", [0, v, 0])[0] for v in (0.9, 1)] == [0.5, 0]


def test_errors(tmp_path):
    ccbf("simulate", FROZEN / "errors.yaml", "--csv", tmp_path / "run.csv", fast=True, env=QUICK,
         expect=None)
    with (tmp_path / "run.csv").open() as file:
        speeds = np.diff([float(row["x"]) for row in csv.DictReader(file)]) / 0.1
    # The input acts after three periods, and the push is at a corner of half its bound.
    assert abs(speeds[:3]) == approx([0.1] * 3) and abs(speeds[3:10] - 1) == approx([0.1] * 7)


DEFAULTS = {
    "format": 1, "controller": {
        "method": "adaptive", "solver": "exact", "phi": "exponential", "alpha": "H", "lift": 2,
        "weight": 10, "weight_min": 0.01, "weight_max": 50, "weight_cost": 1, "gain": 1,
        "barrier": 100, "viability_weight": 0.001, "smoothing": 0.01, "margin": 0,
        "clearance": 0.001, "filter_rate": 50}, "nominal": {"a": 0, "b": 0},
    "inputs": {"a": {"min": -1, "max": 3, "cost": 0.25}, "b": {"min": -1, "max": 1, "cost": 1}},
    "constraints": {"wall": {"keep": "x <= 1", "scale": 1, "soft": False}}}
GUARD = {"policies": {"stop": {"a": "-v", "b": 0}}, "until": "v <= 0", "horizon": 1}


@pytest.mark.parametrize("brief, spelled_out", [
    ({}, DEFAULTS),
    ({"controller": {"method": "hocbf"}},
     {"controller": {"method": "hocbf", "clearance": 0, "braking": 1}}),
    ({"controller": {"solver": "flow", "barrier": 7}},
     {"controller": {"solver": "flow", "barrier": 7, "flow_barrier": 7, "flow_gain": [100, 100]}}),
    ({"backup": GUARD}, {"backup": {**GUARD, "margin": 0.001}})])
def test_defaults(tmp_path, brief, spelled_out):
    def code(changes, folder):
        spec = {**yaml.safe_load((FROZEN / "defaults.yaml").read_text()), **changes}
        return generate(write_spec(folder, spec), folder).read_text().split("\n", 1)[1]
    assert code(brief, tmp_path / "brief") == code(spelled_out, tmp_path / "spelled_out")


def test_tug(tmp_path):
    tug = load(tmp_path, "tug")
    assert [tug.step([0, 3], [9, 0])[1][0] for _ in range(3)] == approx([1, 2, 2])
    assert tug.step([0, 0], [2, 2])[1] == approx([1, 0])
    assert tug.step([0, 0], [0, -3])[1] == approx([0, -1])
    assert tug.step([0, 0], [0, -3], t=2.5)[1] == approx([0, -0.5])
    assert tug.step([0, 9], [0, 3])[1] == approx([0, 2.5], abs=1e-4)


def test_ferry(tmp_path):
    ferry = load(tmp_path, "ferry")
    pieces = (ferry.types["ferry_tube_piece"] * 7)()
    assert ferry.step([0], [1]) == (OK, approx([1]))
    # 0.1 out in one period, and then 0.7 back takes three strides.
    assert ferry.call("tube", pieces) == 4
    assert [piece.to for piece in pieces[:4]] == approx([0.1, 0.4, 0.7, 1])
    assert ferry.info.backup_margin == approx(0.001 * 9.9 / 2)
