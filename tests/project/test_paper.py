"""The paper's two studies, the worth of adaptation, and the script behind `make paper`."""
import json
import os
import sys

import pytest
from pytest import approx

from harness import BUILD, ROOT, SPECS, run, sets, small_spec, write_spec
from reports import QUICK, Report, play, read_csv

sys.path.append(str(ROOT / "bench"))
import paper  # noqa: E402
from paper_cases import CASES  # noqa: E402

LOST_BEYOND = 1.5616


def summary_of(spec, *arguments, **options):
    return json.loads(play(None, SPECS / f"{spec}.yaml", "--json", *arguments, fast=True,
                           **options).stdout)


def test_the_oscillator_peaks_as_in_the_authors_runs(tmp_path):
    """The figures are from the runs recorded in github.com/6lackmitchell/CCBF-Control."""
    cases = [(gamma, theta, peak) for gamma, peak in [(0.01, 0.3992), (0.1, 0.9356), (1, 1.5144)]
             for theta in (0, 3.141592653589793)]
    (tmp_path / "cases.csv").write_text(
        "gamma,theta\n" + "".join(f"{gamma},{theta}\n" for gamma, theta, _ in cases))
    summary = summary_of("oscillator", "--starts", tmp_path / "cases.csv", "--csv",
                         tmp_path / "trace.csv")
    assert summary["statuses"]["OK"] == summary["steps"] == 6 * 1001
    trace = read_csv(tmp_path / "trace.csv")
    peaks = abs(trace["x"]).reshape(6, -1).max(axis=1)
    assert peaks == approx([peak for _, _, peak in cases], rel=0.02)
    assert peaks.max() < LOST_BEYOND and trace["H"].min() >= 0 and trace["b"].max() < 0


def test_the_oscillator_escapes_with_its_first_weights_held():
    summary = summary_of("oscillator", *sets("controller.method=static", "controller.weight=2.38"),
                         expect=1)
    assert summary["violations"] == 1 and summary["states"]["x"]["max"] > 2


def test_the_bicycle_meets_every_condition_of_the_study(tmp_path):
    summary = summary_of("bicycle", "--csv", tmp_path / "trace.csv")
    trace = read_csv(tmp_path / "trace.csv")
    t, x, y = trace["t"], trace["x"], trace["y"]
    for cx, cy in [(1.05, 1.35), (1.5, 2.5), (2.75, 2), (2.25, 0.5), (1.05, 0)]:
        assert ((x - cx)**2 + (y - cy)**2 >= 0.45**2).all()
    distance_sq = (x - 2)**2 + (y - 2)**2
    assert (distance_sq <= 0.1**2 + 4**2 * (1 - t / 5)**2).all()
    assert distance_sq[-1] <= 0.1**2 and t[-1] <= 5
    for column, limit in [("v", 2), ("beta", 1.0472), ("omega", 1.5708), ("a", 0.5)]:
        assert abs(trace[column]).max() <= limit
    assert set(trace["status"]) == {"OK"} and trace["H"].min() >= 0 and trace["b"].max() < 0
    assert summary["clean"] == 1 and summary["events"]["changed"] > 50


def test_adaptation_is_clean_in_clearly_more_runs_than_fixed_weights():
    adaptive, static = (
        summary_of("bicycle_adaptation", "--runs", 200, *sets(f"controller.method={method}"),
                   expect=None) for method in ("adaptive", "static"))
    assert adaptive["clean"] >= max(160, static["clean"] + 60)
    assert adaptive["violations"] == 0


@pytest.mark.parametrize("name", ["bicycle-printed", "bicycle-ecbf-3", "bicycle-hocbf-3"])
def test_what_the_docs_call_clean_is_so(tmp_path, monkeypatch, name):
    monkeypatch.setenv("CC", QUICK["CC"])
    case = next(case for case in CASES if case.name == name)
    outcome = paper.outcome_of(BUILD / "ccbf", case, "--report", tmp_path / "report.html")
    assert outcome["clean"] == 1 and Report(tmp_path / "report.html").tone == "passed"
    assert paper.table_line([case.name, case.controller, case.settings, case.published,
                             paper.describe(case, outcome)]) in paper.PAGE.read_text()


def test_the_table_in_the_docs_has_every_case_and_is_replaced_whole():
    page = paper.PAGE.read_text()
    lines = [line for line in page.splitlines() if line.startswith(("| osc", "| bicycle"))]
    assert [line.split()[1] for line in lines] == [case.name for case in CASES]
    assert paper.with_table(page, ["| new |"]) == page.replace("\n".join(lines), "| new |")


def test_the_search_finds_a_narrow_range_of_clean_settings(tmp_path):
    """From 0, the gap to the wall after ten steps is (1 - rate / 10)^10, and must be 0.4 to 0.41:
    of the rates with two digits, only 0.86 and 0.87 do that."""
    build = os.path.relpath(BUILD, ROOT)
    run("make", "-s", f"BUILD={build}", "WERROR=-Werror", f"{build}/paper-search", cwd=ROOT)
    run("clang-tidy", "--quiet", "bench/paper_search.c", "--", "-Igenerator", "-Itemplates",
        "-D_GNU_SOURCE", cwd=ROOT)
    spec = small_spec(period=0.1, parameters={"rate": 1}, domain={"rate": [0.001, 1000]},
                      controller={"method": "ecbf", "alpha": "rate*H"}, nominal={"u": 1},
                      scenario={"duration": 1, "goal": "min(t - 0.99, x - 0.59, 0.6 - x) >= 0"})
    found = run(BUILD / "paper-search", write_spec(tmp_path, spec), 1, 5, env=QUICK).stdout
    assert found.splitlines()[-1] in ("rate=0.86", "rate=0.87")
