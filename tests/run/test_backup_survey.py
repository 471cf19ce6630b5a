"""The warnings about an `until` that does not last, is not safe, creeps or is too tight."""
import re

import numpy as np
import pytest
import yaml

from harness import ROOT, SPECS, ccbf, sets, small_spec, write_spec
from reports import play

LEAKS = ROOT / "tests" / "faults" / "until_leaks.yaml"


def warnings_of(folder, spec, *arguments, fast=True):
    """What `generate` says, on a machine with no compiler."""
    path = write_spec(folder, spec) if isinstance(spec, dict) else spec
    return ccbf("generate", path, "-o", folder / "out", *arguments, fast=fast,
                env={"CC": "no-such-compiler"}).stderr


def trolley(policy="-v/period", until="abs(v) <= 1e-6", **changes):
    return small_spec(**{
        "period": 0.05, "states": ["x", "v"], "dynamics": {"x": "v", "v": "u"},
        "controller": {"method": "ecbf"}, "nominal": {"u": 1}, "scenario": {"duration": 3},
        "backup": {"policies": {"brake": {"u": policy}}, "until": until, "horizon": 3,
                   "margin": 0.01}, **changes})


def test_every_command_warns_of_an_until_that_leaks_at_its_edge(tmp_path):
    generated = warnings_of(tmp_path, LEAKS, fast=False)
    assert "until_leaks.yaml:25:1: warning: 'until' does not last under the policy 'left'" \
        in generated
    short = sets("controller.method=ecbf", "scenario.duration=1", "scenario.vary=null")
    assert "does not last" in play(tmp_path, LEAKS, *short, fast=True).stderr
    assert "does not last" in play(tmp_path, LEAKS, *short, "--strict", command="check",
                                   fast=True, expect=1).stderr

    # The state that it names is at the edge: the circle that it will fly is 2 m from the fence.
    x, y, psi, phi = map(float, re.findall(r"\w+ = ([-\d.e]+)", generated)[:4])
    radius = 20**2 / (9.81 * np.tan(np.radians(50)))
    centre = [x - radius * np.sin(psi), y + radius * np.cos(psi)]
    assert np.abs(centre).max() + radius == pytest.approx(298, abs=0.02) and phi < np.radians(50)


def test_the_leak_is_found_with_no_domain_and_is_gone_once_until_has_room(tmp_path):
    spec = yaml.safe_load(LEAKS.read_text())
    del spec["domain"]
    assert "does not last" in warnings_of(tmp_path, spec)
    # What is left of the roll moves the centre by less than 20 m for each radian.
    spec["backup"]["until"] = spec["backup"]["until"].replace(
        "half - 2", "half - 2 - 20*abs(bank_max - phi)")
    assert "warning" not in warnings_of(tmp_path, spec)


@pytest.mark.parametrize("spec, words", [
    (trolley(), None),
    (trolley("-2*v", "abs(v) <= 0.015"), None),
    (trolley("-2*v", "abs(v) <= 0.05"), "does not keep the plant safe"),
    (trolley("-v/period - 1e-3", "abs(v) <= 1e-5"), "does not last"),
    (trolley("-4*(x + 0.5) - 2*v", "max(abs(x + 0.5), abs(v)) <= 0.1", domain={"x": [-1, 1]}),
     None),
    (trolley(tables={"walls": {"columns": ["at", "rate"], "rates": {"at": "rate"},
                               "rows": [[3, -0.01]]}}, scenario={"duration": 10},
             constraints={"wall": {"for_each": "walls", "keep": "x <= at"}}), "'wall[0]'")],
    ids=["stops", "coasts less than the margin", "coasts more", "backs away",
         "swings out and returns", "is run into"])
def test_until_with_an_exact_model(tmp_path, spec, words):
    warnings = warnings_of(tmp_path, spec)
    assert words in warnings if words else "warning" not in warnings


@pytest.mark.parametrize("uncertainty, rate", [
    ({"disturbance": {"v": 0.2}}, 0.02), ({"measurement": {"v": 0.03}}, 0.03),
    ({"measurement": {"x": 0.1, "v": "0.1*abs(v)"}, "disturbance": {"x": "0.1*abs(v)"}}, None)])
def test_a_brake_creeps_under_a_steady_push_or_a_biased_reading(tmp_path, uncertainty, rate):
    warnings = warnings_of(tmp_path, trolley("-10*v", "abs(v) <= 0.05", uncertainty=uncertainty))
    assert f"'x' moves by {rate} a second" in warnings if rate else "warning" not in warnings


@pytest.mark.parametrize("policy, until, changes", [
    ("-10*v - 20*max(x - 0.8, 0)", "min(0.3 - abs(v), 0.95 - x) >= 0", {}),
    ("-10*v - 20*(x - initial(x))", "abs(v) <= 0.05", {}),
    ("-10*v", "abs(v) <= 0.05", {"constraints": {"speed": "v <= 1"}})],
    ids=["a spring ends it", "it holds its place", "no limit is in its way"])
def test_a_creep_that_does_no_harm_is_not_warned_of(tmp_path, policy, until, changes):
    spec = trolley(policy, until, uncertainty={"disturbance": {"v": 0.2}}, **changes)
    assert "creeps" not in warnings_of(tmp_path, spec)


@pytest.mark.parametrize("changes", [
    {"nominal": {"u": 0.5, "w": 0.5}, "dynamics": {"x": "u", "y": "w", "psi": 0},
     "constraints": {"post": "(x - 1)^2 + (y - 1)^2 >= 0.1^2"}},
    {"nominal": {"u": 0, "w": 0}, "constraints": {"fence": "x^2 + y^2 <= 9"},
     "dynamics": {"x": "u + cos(psi)", "y": "w + sin(psi)", "psi": 1},
     "domain": {"x": [-3, 3], "y": [-3, 3]}}], ids=["into a small post", "while it circles"])
def test_a_creep_in_the_plane(tmp_path, changes):
    circles = "domain" in changes
    spec = trolley(
        states=["x", "y", "psi"], inputs={name: {"min": -1, "max": 1} for name in "uw"},
        uncertainty={"disturbance": {"x": 0.01, "y": 0.01}}, **changes,
        backup={"policies": {"rest": {"u": 0, "w": 0}}, "horizon": 2,
                "until": "hypot(x - sin(psi), y + cos(psi)) <= 1.9" if circles else "psi <= 1"})
    assert "creeps" in warnings_of(tmp_path, spec)
    del spec["uncertainty"]
    assert "'until'" not in warnings_of(tmp_path, spec)


def test_a_policy_holds_its_input_for_a_stride(tmp_path):
    """Held for three periods, a brake that would stop in one overshoots by more each time."""
    spec = trolley(until="abs(v) <= 0.01", domain={"v": [-0.1, 0.1]})
    assert "warning" not in warnings_of(tmp_path, spec)
    assert "'until'" in warnings_of(tmp_path, spec, *sets("backup.stride=0.15"))


def test_a_margin_in_a_constraints_own_units_covers_the_coasting(tmp_path):
    spec = trolley("-2*v", "abs(v) <= 0.05")
    assert "warning" not in warnings_of(tmp_path, spec, *sets("backup.margin={wall: 0.03}"))
    assert "not keep" in warnings_of(tmp_path, spec, *sets("backup.margin={wall: 0.02}"))


@pytest.mark.parametrize("width, warned", [(0.04, True), (0.06, False)])
def test_an_until_that_the_errors_keep_the_plant_out_of(tmp_path, width, warned):
    """The push holds the spring 0.05 from its rest."""
    spec = trolley("-4*x - 4*v", f"max(abs(x), abs(v)) <= {width}",
                   uncertainty={"disturbance": {"v": 0.2}})
    warnings = warnings_of(tmp_path, spec)
    assert ("too tight for the declared errors" in warnings) == warned and "creeps" not in warnings


def test_no_shipped_guard_is_warned_of(tmp_path):
    guarded = [path for path in SPECS.glob("*.yaml") if "\nbackup:" in path.read_text()]
    assert guarded
    for path in guarded:
        assert "'until'" not in warnings_of(tmp_path, path), path
