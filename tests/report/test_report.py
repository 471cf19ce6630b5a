"""What reports draw, against the CSV trace and against geometry."""
import json
import re

import numpy as np
from pytest import approx

from harness import small_spec
from reports import planar_spec, play, read_csv, report_on


def test_every_signal_is_that_of_the_trace(tmp_path):
    spec = planar_spec(constraints={"wall": "x <= 1", "floor": "y >= -1"},
                       controller={"weight": "2 + h"}, nominal={"u": 1, "v": "sin(3*t)"},
                       scenario={"duration": 4})
    report, printed = report_on(tmp_path, spec, "--csv", tmp_path / "run.csv", "--json")
    trace = read_csv(tmp_path / "run.csv")
    assert (report.tone, report.verdict) == ("passed", json.loads(printed)["verdict"])
    columns = {"x": "x", "y": "y", "H, the barrier": "H", "h of wall": "h.wall",
               "b, below 0 if an input can keep H": "b", "h of floor": "h.floor",
               "w of wall": "w.wall", "w of floor": "w.floor"}
    lines = [(report[title].vertices(report[title].outlines('class="line [^"]*"')[0]), column)
             for title, column in columns.items()]
    lines += [(report["u"].line("applied"), "u"), (report["v"].line("nominal"), "nominal.v")]
    for line, column in lines:
        assert len(line) >= len(trace["t"])
        expected = trace[column][np.round(line[:, 0] / 0.01).astype(int)]
        assert line[:, 1] == approx(expected, abs=0.004 * np.abs(expected).max()), column
    changed = json.loads(printed)["events"]["changed"]
    assert changed > 0 and f"changed: {changed} steps" in report["What the filter did"].html


def test_limits_are_drawn_in_their_own_units_and_the_internals_are_folded(tmp_path):
    spec = planar_spec(
        constraints={"far": "y <= 90", "lane": "-3 <= 2*x <= 1", "gap": "x + 2 >= y"},
        controller={"method": "ecbf"}, nominal={"u": 1, "v": 0.4}, scenario={"duration": 3})
    report, _ = report_on(tmp_path, spec, "--csv", tmp_path / "run.csv", fast=True)
    trace = read_csv(tmp_path / "run.csv")
    charts = {"lane: -3 <= 2*x <= 1": (2 * trace["x"], [-3, 1]),
              "gap: x + 2 >= y": (trace["x"] + 2 - trace["y"], [0]),
              "far: y <= 90": (trace["y"], [90])}
    assert [figure.title for figure in report.figures if ": " in figure.title] == list(charts)
    for title, (values, limits) in charts.items():
        chart, pixel = report[title], np.ptp([*values, *limits]) / 500
        t, drawn = chart.line("run 0").T
        assert drawn == approx(values[np.round(t / 0.01).astype(int)], abs=pixel)
        edges = [chart.to_values([[0, float(y)]])[0, 1] for box in
                 chart.outlines('class="box bad area"') for y in re.findall(r"[ V]([-\d.]+)", box)]
        assert all(min(abs(np.subtract(edges, limit))) < pixel for limit in limits)
    shown, folded = report.html.split("<details>")
    assert "H, the" in folded and "H, the" not in shown and "bad area" not in folded


def test_a_million_steps_keep_their_extremes_and_their_path(tmp_path):
    """Hundreds of turns round a post, with one blip of a single step in an input."""
    spec = small_spec(
        period=0.001, states=["x", "y", "z"],
        dynamics={"x": "-5*y", "y": "5*x + u", "z": "blip"},
        constraints={"post": "x^2 + y^2 >= 0.9^2"}, controller={"method": "static", "weight": 40},
        inputs={"u": {"min": -1, "max": 1}, "blip": {"min": -1, "max": 1}},
        nominal={"blip": "0.8*max(0, 1 - 2000*abs(t - 700.123))"},
        scenario={"start": {"x": 1}, "duration": 1000, "substeps": 1})
    report, _ = report_on(tmp_path, spec, fast=True, env={"CC": "gcc"})
    assert "1000001 OK" in report.text and len(report.html) < 200_000
    blip = report["blip"].line("applied")
    assert blip[blip[:, 1].argmax()] == approx([700.123, 0.8], rel=0.002)
    x = report["x"].line("run 0")[:, 1]
    assert np.abs(x) == approx(1, abs=0.01) and (x[::2] * x[1::2] < 0).all()
    for stroke in report.plane.outlines('class="line c0"')[0].split("M")[1:]:
        path = report.plane.vertices("M" + stroke)
        assert np.hypot(*(path[1:] + path[:-1]).T / 2) == approx(1, abs=0.01), "a chord"


def test_changing_regions_are_outlined_at_stated_moments(tmp_path):
    spec = planar_spec(
        states=["size", "y", "x"], dynamics={"x": "u", "y": "v", "size": "0.1"},
        tables={"cars": {"columns": ["cx", "vx"], "rates": {"cx": "vx"}, "rows": [[0.5, 0.6]]}},
        constraints={"car": {"for_each": "cars", "keep": "(x - cx)^2 + (y + 0.8)^2 >= size^2"}},
        controller={"method": "ecbf"}, nominal={"u": 1, "v": "max(0, 2 - t)"},
        scenario={"start": {"size": 0.2, "x": 0, "y": -1}, "duration": 3, "plane": ["x", "y"]})
    report, _ = report_on(tmp_path, spec)
    assert not report.plane.outlines('class="box bad region"'), "it must not look fixed"
    edges = report.plane.outlines(r'id="edge\d"')
    assert len(edges) == 4
    for t, edge in enumerate(edges):
        size = 0.2 + 0.1 * t
        radii = np.hypot(*(report.plane.vertices(edge) - [0.5 + 0.6 * t, -0.8]).T)
        assert radii == approx(size, abs=0.005)
        assert f">{t} s</text>" in report.plane.html
        assert f"at t = {t} s takes size = {size:.4g}" in report.text


def test_one_state_is_drawn_against_time_and_may_diverge(tmp_path):
    spec = small_spec(
        dynamics={"x": "x^2 + u/100"}, controller={"method": "ecbf"},
        tables={"walls": {"columns": ["at", "v"], "rates": {"at": "v"}, "rows": [[2, 1]]}},
        constraints={"wall": {"for_each": "walls", "keep": "x <= at + sin(9*t)/4"}},
        scenario={"start": {"x": 1}, "duration": 3})
    report, _ = report_on(tmp_path, spec, expect=1)
    assert report.tone == "failed" and "the value leaves the chart" in report["x"].html
    assert report["x"].ticks("y")[1].max() < 10, "the blow-up must not flatten what led to it"
    t, x = report.plane.vertices(report.plane.outlines('class="box bad region"')[0]).T
    seen = (t > 0) & (t < 1) & (x < 5)
    assert seen.sum() > 100 and x[seen] == approx((2 + t + np.sin(9 * t) / 4)[seen], abs=0.01)
    assert "first violation" in report.plane.key


def test_a_thousand_runs_show_the_failures_first(tmp_path):
    starts = np.zeros(1000)
    starts[[617, 980]] = 2
    (tmp_path / "starts.csv").write_text("x\n" + "\n".join(map(str, starts)))
    spec = small_spec(controller={"method": "ecbf"}, scenario={"duration": 0.1})
    report, _ = report_on(tmp_path, spec, "--starts", tmp_path / "starts.csv", expect=1)
    runs = [int(run) for run in re.findall(r"<title>run (\d+)<", report["x"].html)]
    assert runs[::-1] == [617, 980, *range(22)], "the last drawn lies on top"
    assert report["x"].line("run 617")[0, 1] == approx(2, abs=0.01)
    assert "--first-run 617" in report.text and len(report.html) < 100_000


def test_runs_among_other_obstacles_are_not_drawn_over_these(tmp_path):
    spec = planar_spec(parameters={"wall": 1}, constraints={"wall": "x <= wall"},
                       controller={"method": "ecbf"}, nominal={"u": 1, "v": 1},
                       scenario={"duration": 1, "vary": {"wall": [0.3, 0.6]}})
    report, _ = report_on(tmp_path, spec, "--runs", 5)
    assert re.findall(r"<title>run (\d+)<", report.plane.html) == ["0"]
    assert "left out: 4" in report.text and report["x"].html.count("<title>run") == 5


def test_a_thousand_rows_show_the_tightest(tmp_path):
    walls = np.random.default_rng(1).permutation(1000) + 1.0
    spec = small_spec(tables={"walls": {"columns": ["at"], "rows": walls[:, None].tolist()}},
                      constraints={"wall": {"for_each": "walls", "keep": "x <= at"}},
                      controller={"method": "static"}, nominal={"u": 1}, scenario={"duration": 1})
    report, _ = report_on(tmp_path, spec, fast=True)
    assert report["h of wall"].key == ["least of 992 more",
                                       *(f"[{slot}]" for slot in np.flatnonzero(walls <= 8))]
    assert len(report.html) < 150_000


def test_a_start_that_is_not_finite_still_gets_its_verdict(tmp_path):
    spec = small_spec(parameters={"p": 1}, controller={"method": "ecbf"},
                      scenario={"start": {"x": "log(p)"}, "duration": 0.1, "vary": {"p": [-1, 1]}})
    report, _ = report_on(tmp_path, spec, "--runs", 9, expect=1)
    assert "stopped being finite" in report.verdict and "nothing to draw" in report.text


def test_a_report_that_cannot_be_written_is_an_environment_failure(tmp_path):
    spec = small_spec(controller={"method": "ecbf"}, scenario={"duration": 0.1})
    result = play(tmp_path, spec, "--report", tmp_path / "spec.yaml" / "page.html", expect=3,
                  fast=True)
    assert "spec.yaml" in result.stderr


def test_the_tube_holds_the_plant_and_stays_out_of_the_unsafe_region(tmp_path):
    spec = planar_spec(
        period=0.05, controller={"method": "ecbf", "alpha": "5*H"}, nominal={"u": 1, "v": 0.5},
        backup={"policies": {"back": {"u": -1, "v": 0}}, "until": "x <= -0.3", "horizon": 3},
        uncertainty={"measurement": {"x": 0.02, "y": 0.05}, "disturbance": {"x": 0.1}},
        scenario={"duration": 3})
    report, _ = report_on(tmp_path, spec, "--csv", tmp_path / "run.csv", fast=True)
    trace, tubes = read_csv(tmp_path / "run.csv"), report.plane.outlines(r'class="box tube m\d"')
    assert len(tubes) == 4
    for t, tube in enumerate(tubes):
        pixels = np.array(re.findall(r"M(\S+) (\S+?)H(\S+?)V(\S+?)H", tube), float)
        lows, highs = report.plane.to_values(pixels[:, :2]), report.plane.to_values(pixels[:, 2:])
        at = np.array([trace[state][20 * t] for state in "xy"])
        assert ((lows - 0.01 <= at) & (at <= highs + 0.01)).all(axis=1).any()
        assert highs[:, 0].max() <= 1.005 and lows[-1, 0] < -0.3
        assert f"the escape at t = {t} s" in report.plane.html
