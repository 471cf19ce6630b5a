"""The errors that simulations make: declared ones, delay and skipped steps. And reversals."""
import json

import numpy as np
import pytest
from pytest import approx

from harness import small_spec
from reports import planar_spec, play, read_csv

KINDS = ["uniform", "corner", "aimed"]


def runs_of(folder, spec, count, *arguments, fast=True):
    """Each run's columns, and the summary."""
    result = play(folder, spec, "--json", "--csv", folder / "trace.csv", "--runs", count,
                  *arguments, expect=None, fast=fast)
    assert result.returncode in (0, 1), result.stderr
    trace = read_csv(folder / "trace.csv")
    return [{name: column[trace["run"] == run] for name, column in trace.items()}
            for run in sorted(set(trace["run"]))], json.loads(result.stdout)


def drifting_spec(**scenario):
    """No input moves y or z: y grows at the rate of its push, and z at that of its parameter."""
    return small_spec(
        states=["x", "y", "z"], parameters={"k": 1}, dynamics={"x": "u", "y": 0, "z": "k"},
        controller={"method": "ecbf"}, nominal={"u": "y/100"},
        uncertainty={"measurement": {"y": "0.1*y"}, "disturbance": {"y": "0.5*y"},
                     "parameters": {"k": [0.5, 2]}},
        scenario={"start": {"x": -50, "y": 1}, "duration": 2, **scenario})


def errors_in(run):
    """The reading and the push as shares of their bounds, and the parameter, in each period."""
    return ((run["measured.y"] / run["y"] - 1) / 0.1, np.diff(np.log(run["y"])) / 0.01 / 0.5,
            np.diff(run["z"]) / 0.01)


def test_uniform_and_corner_errors_fill_their_bounds_at_the_true_state(tmp_path):
    runs, summary = runs_of(tmp_path, drifting_spec(), 60)
    assert {kind: part["runs"] for kind, part in summary["errors"].items()} == \
        dict.fromkeys(KINDS, 20)
    for run in runs:
        assert (abs(run["measured.y"] - run["y"]) <= 0.1 * run["y"]).all()
        assert run["nominal.u"] == approx(run["measured.y"] / 100)
    readings, pushes, gains = map(np.array, zip(*map(errors_in, runs[0::3])))
    assert readings.std(axis=1) == approx(3**-0.5, rel=0.15)
    assert np.ptp(pushes.reshape(-1, 50), axis=1) == approx(0, abs=1e-9)
    assert 0.9 < abs(pushes).max() <= 1 and pushes.std() == approx(3**-0.5, rel=0.2)
    assert np.ptp(gains, axis=1) == approx(0, abs=1e-9)
    assert 0.5 <= gains.min() < 0.8 and 1.7 < gains.max() <= 2
    # Only a bound that is found again in each Runge-Kutta stage gives an exact exponential.
    corners = [{tuple(row) for row in np.round([r[1:], p, g], 8).T}
               for r, p, g in map(errors_in, runs[1::3])]
    assert {len(corner) for corner in corners} == {1}
    seen = set.union(*corners)
    assert len(seen) > 5 and seen <= {(r, p, g) for r in (-1, 1) for p in (-1, 1) for g in (0.5, 2)}


def test_gaussian_errors_and_a_scale_that_ends(tmp_path):
    runs, summary = runs_of(tmp_path, drifting_spec(errors="gaussian"), 10, fast=False)
    readings = np.concatenate([errors_in(run)[0] for run in runs])
    assert list(summary["errors"]) == ["gaussian"]
    assert readings.std() == approx(1 / 3, rel=0.05) and abs(readings).max() > 1
    spec = drifting_spec(errors="corner", error_scale="3 - 2*sign(t - 0.995)")
    for reading, push, gain in map(errors_in, runs_of(tmp_path, spec, 4)[0]):
        assert abs(reading[1:]) == approx([5] * 99 + [1] * 101)
        assert abs(push) == approx([5] * 100 + [1] * 100)
        assert gain[:100] - 1 == approx(5 * (gain[100:] - 1))


@pytest.mark.long
def test_the_scenarios_own_errors_come_on_top_and_the_starts_stay(tmp_path):
    spec = drifting_spec(errors="corner", plant={"k": 7}, noise={"y": 0.01}, vary={"x": [-9, -8]},
                         disturbance={"z": 1})
    runs, _ = runs_of(tmp_path, spec, 3)
    del spec["uncertainty"], spec["scenario"]["errors"]
    for run, plain in zip(runs, runs_of(tmp_path, spec, 3)[0]):
        assert run["x"][0] == plain["x"][0] and list(run["z"]) == list(plain["z"])
        noise = abs(run["measured.y"] - run["y"]) - 0.1 * run["y"]
        assert noise.std() == approx(0.01, rel=0.2) and abs(noise.mean()) < 0.003


def test_errors_are_aimed_along_a_chain_at_whichever_limit_is_tightest(tmp_path):
    """x''' = gain*u swings from wall to wall, and w counts against x."""
    spec = small_spec(
        states=["x", "v", "w", "clock"], parameters={"gain": 1}, controller={"method": "ecbf"},
        inputs={"u": {"min": -50, "max": 50}}, constraints={"lane": "-1000 <= 1000*x <= 1000"},
        dynamics={"x": "v", "v": "-w", "w": "-gain*u", "clock": "gain"},
        nominal={"u": "27*(2*sin(t/2) - x) - 27*v + 9*w"},
        uncertainty={"measurement": {"x": 0.001, "v": 0.002, "w": 0.003},
                     "disturbance": {"w": 0.01}, "parameters": {"gain": [0.9, 1.1]}},
        scenario={"duration": 13})
    (run,), _ = runs_of(tmp_path, spec, 1, "--first-run", 2)
    near = abs(run["x"][:-1]) > 0.6
    side = np.sign(run["x"][:-1])[near]
    assert set(side) == {-1, 1}
    for state, bound in [("x", 0.001), ("v", 0.002), ("w", -0.003)]:
        assert (run[f"measured.{state}"] - run[state])[:-1][near] == approx(-side * bound)
    gain, u = np.diff(run["clock"]) / 0.01, run["u"][:-1]
    assert (np.diff(run["w"]) / 0.01 + gain * u)[near] == approx(-side * 0.01)
    pressing = abs(u[near]) > 1e-3
    assert gain[near][pressing] == approx(1 + 0.1 * np.sign(side * u[near])[pressing])


@pytest.mark.long
def test_aimed_errors_do_as_much_harm_as_the_worst_corner(tmp_path):
    """The corners are a search by brute force, over a reading, two columns and a push."""
    spec = planar_spec(
        tables={"discs": {"columns": ["cx", "r"], "rows": [[2, 0.5], [-3, 0.5]], "capacity": 3}},
        constraints={"disc": {"for_each": "discs", "keep": "(x - cx)^2 + y^2 >= r^2"},
                     "far": "y <= 900"},
        controller={"method": "ecbf", "alpha": "5*H"}, nominal={"u": 1},
        uncertainty={"measurement": {"x": 0.02, "discs.cx": "0.1*r", "discs.r": 0.03},
                     "disturbance": {"x": 0.1}},
        period=0.05, scenario={"duration": 3, "substeps": 1})
    runs, summary = runs_of(tmp_path, spec, 150)
    least = {kind: part["least_margins"]["disc"] for kind, part in summary["errors"].items()}
    assert least["aimed"] == approx(least["corner"], abs=1e-3)
    assert least["aimed"] < least["uniform"] - 0.02
    assert np.ptp([run["x"][-1] for run in runs[2::3]]) < 1e-3
    assert np.ptp([run["x"][-1] for run in runs[1::3]]) > 0.15


@pytest.mark.parametrize("changes, periods", [
    ({"uncertainty": {"delay": 0.03}}, 3), ({"scenario": {"delay": 0.02}}, 2),
    ({"uncertainty": {"delay": 0.03}, "scenario": {"delay": 0}}, 0)])
def test_an_input_acts_after_the_delay(tmp_path, changes, periods):
    spec = small_spec(inputs={"u": {"min": 0.2, "max": 1}}, nominal={"u": "0.5 + t"},
                      controller={"method": "ecbf"}, **changes)
    spec["scenario"] = {"start": {"x": -50}, "duration": 0.2, **spec.get("scenario", {})}
    for run in runs_of(tmp_path, spec, 2)[0]:
        expected = np.concatenate([[0.2] * periods, 0.5 + run["t"]])[:21]
        assert run["applied.u"] == approx(expected)
        assert np.diff(run["x"]) == approx(0.01 * expected[:-1])


def test_a_skipped_step_holds_the_input(tmp_path):
    spec = small_spec(nominal={"u": "t/20"}, controller={"method": "ecbf"},
                      scenario={"start": {"x": -50}, "duration": 10, "skipped": 0.25})
    (run,), summary = runs_of(tmp_path, spec, 1, "--report", tmp_path / "page.html", fast=False)
    made = run["status"] != "SKIPPED"
    assert (summary["steps"], summary["skipped"]) == (made.sum(), 1001 - made.sum())
    assert made[0] and made.mean() == approx(0.75, abs=0.04) and summary["clean"] == 1
    assert run["u"] == approx(np.maximum.accumulate(made * run["t"] / 20))
    assert np.diff(run["x"]) == approx(0.01 * run["u"][:-1])


def test_refusals_and_lapses_agree_with_the_samples(tmp_path):
    spec = small_spec(dynamics={"x": "u + wind"}, parameters={"wind": 0}, nominal={"u": 1},
                      controller={"method": "ecbf"},
                      scenario={"duration": 1, "vary": {"x": [0, 1.3]}, "goal": "t >= 0.9",
                                "plant": {"wind": [-0.5, 0.5]}})
    runs, summary = runs_of(tmp_path, spec, 60)
    expected = np.zeros(5, int)
    for run in runs:
        ok, broken = run["status"] == "OK", run["margin.wall"] < 0
        after_ok = np.cumsum(ok) > 0
        expected += [not ok[0], (after_ok & ~ok).any(), ok[0] and broken.any(),
                     ok[0] and not broken.any(), (after_ok[:-1] & broken[1:]).any()]
    assert expected.all() and list(expected) == [summary[key] for key in (
        "refused", "lapses", "accepted_violations", "accepted_successes", "violations_after_ok")]


def reversals_in(values):
    moves = np.diff(values)
    return int(((moves[1:] * moves[:-1] < 0) & (abs(moves[1:]) > 0.1)
                & (abs(moves[:-1]) > 0.1)).sum())


@pytest.mark.parametrize("changes, noise, doubted", [
    ({"nominal": {"u": "-10*x"}, "constraints": {"wall": "x <= 50"}}, 0.01, False),
    ({"constraints": {"wall": "x <= 1 + 0.0005*cos(100*pi*t + 1)"}}, 0, True),
    ({}, 0, False)], ids=["the nominal's", "the filter's", "none"])
def test_reversals_are_counted_and_the_filters_own_are_doubted(tmp_path, changes, noise, doubted):
    spec = small_spec(**{"nominal": {"u": 0.5}, "controller": {"method": "ecbf"}, **changes},
                      scenario={"duration": 2, "noise": {"x": noise}})
    (run,), summary = runs_of(tmp_path, spec, 1)
    assert summary["reversals"] == reversals_in(run["u"])
    assert (summary["reversals"] > 10) == bool(changes)
    assert summary["nominal_reversals"] == reversals_in(run["nominal.u"])
    assert summary["nominal_variation"] == approx(abs(np.diff(run["nominal.u"])).sum() / 2)
    assert summary["passed"] and summary["chattering"] == doubted
    assert ("with doubt" in summary["verdict"]) == ("chattered" in summary["verdict"]) == doubted


@pytest.mark.parametrize("scenario, words", [
    ({"skipped": 1}, "share of the periods"), ({"skipped": -0.1}, "share of the periods"),
    ({"delay": 0.015}, "whole periods"), ({"errors": "aimd"}, "did you mean 'aimed'"),
    ({"error_scale": -1}, "zero or more"), ({"error_scale": "u"}, "'u'")])
def test_bad_keys(tmp_path, scenario, words):
    result = play(tmp_path, drifting_spec(**scenario), command="check", expect=2, fast=True)
    assert "spec.yaml:" in result.stderr and words in result.stderr
