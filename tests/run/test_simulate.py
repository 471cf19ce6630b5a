"""`simulate` and `compare`: runs, their outputs, and model error."""
import json
import os
import pty
import subprocess

import numpy as np
from pytest import approx

from harness import BUILD, run, small_spec, write_spec
from reports import QUICK, planar_spec, play, read_csv


def wall_spec(**scenario):
    """Under ecbf the gap to the wall shrinks by 1% a step, which gives closed forms."""
    return small_spec(controller={"method": "ecbf"}, nominal={"u": 1},
                      scenario={"duration": 1, **scenario})


def trace_of(folder, spec, *arguments, **options):
    result = play(folder, spec, "--json", "--csv", folder / "trace.csv", *arguments, **options)
    return read_csv(folder / "trace.csv"), json.loads(result.stdout)


def test_csv_and_json_agree_with_the_closed_form(tmp_path):
    trace, summary = trace_of(tmp_path, wall_spec(start={"x": 0.5}, goal="x >= 0.75"), fast=True)
    gap = 0.5 * 0.99**np.arange(70)
    assert list(trace) == ["run", "t", "x", "u", "nominal.u", "status", "H", "b", "guarded",
                           "margin.wall", "h.wall", "w.wall"]
    assert trace["t"] == approx(0.01 * np.arange(70)) and 1 - trace["x"] == approx(gap)
    for column in ("u", "H", "margin.wall", "h.wall"):
        assert trace[column] == approx(gap)
    assert set(trace["status"]) == {"OK"} and np.isnan(trace["w.wall"]).all()
    expected = {"runs": 1, "violations": 0, "goals": 1, "clean": 1, "steps": 70, "seconds": 0.69,
                "least_margin": gap[-1], "deviation": np.sqrt(np.mean((1 - gap)**2)),
                "variation": (gap[0] - gap[-1]) / 0.69}
    assert {key: summary[key] for key in expected} == approx(expected)
    assert summary["states"]["x"] == approx({"min": 0.5, "max": 1 - gap[-1]})
    assert summary["passed"] and summary["first_failure"] is None
    assert summary["statuses"]["OK"] == summary["events"]["changed"] == 70


def test_a_run_depends_on_the_seed_and_its_index_alone(tmp_path):
    spec = wall_spec(duration=0.03, vary={"x": [-1, 0.9]}, noise={"x": 0.01},
                     disturbance={"x": 0.1})
    one, summary = trace_of(tmp_path, spec, "--runs", 300, "--seed", 7, fast=True,
                            env={"CCBF_JOBS": "1"})
    threaded = play(tmp_path, spec, "--json", "--runs", 300, "--seed", 7, fast=True,
                    env={"CCBF_JOBS": "3"})
    assert json.loads(threaded.stdout) == summary
    assert summary["states"]["x"] == {"min": one["x"].min(), "max": one["x"].max()}
    part, _ = trace_of(tmp_path, spec, "--runs", 5, "--first-run", 200, "--seed", 7, fast=True)
    for column in ("run", "x", "u"):
        assert list(part[column]) == list(one[column][800:820])
    other, _ = trace_of(tmp_path, spec, "--runs", 5, "--first-run", 200, "--seed", 8, fast=True)
    assert not set(other["x"]) & set(one["x"])
    starts = one["x"][::4]
    assert len(set(starts)) == 300 and -1 <= starts.min() < -0.9 and 0.8 < starts.max() <= 0.9


def test_starts_set_states_parameters_and_cells(tmp_path):
    spec = {**wall_spec(duration=0.01), "parameters": {"gap": 0},
            "tables": {"walls": {"columns": ["at"], "rows": [[9]]}},
            "constraints": {"wall": {"for_each": "walls", "keep": "x <= at - gap"}}}
    starts = tmp_path / "starts.csv"
    starts.write_text("x,gap,walls.at0\n0,0.25,1\n2,0.5,2\n-1,0,3\n")
    trace, summary = trace_of(tmp_path, spec, "--starts", starts, expect=1, fast=True)
    assert list(trace["margin.wall[0]"][::2]) == [0.75, -0.5, 4]
    assert (summary["runs"], summary["violations"], summary["first_failure"]) == (3, 1, 1)
    short = play(tmp_path, spec, "--starts", starts, "--runs", 4, expect=2, fast=True)
    assert "too few" in short.stderr
    starts.write_text("x,gap\n0,wide\n")
    assert "starts.csv:2:3: error" in play(tmp_path, spec, "--starts", starts, expect=2).stderr


def test_a_wrong_parameter_misleads_the_filter_and_not_the_plant(tmp_path):
    spec = {**wall_spec(duration=3, plant={"wind": 0.5}), "parameters": {"wind": 0},
            "dynamics": {"x": "u + wind"}}
    trace, summary = trace_of(tmp_path, spec, expect=1, fast=True)
    # The gap closes by 1% a step on a point 0.5 past the wall, until the filter must recover.
    assert trace["u"][:110] == approx(1 - trace["x"][:110], abs=1e-9)
    assert trace["x"][:111] == approx(1.5 * (1 - 0.99**np.arange(111)))
    assert np.diff(trace["x"]) == approx(0.01 * (trace["u"][:-1] + 0.5), abs=1e-12)
    assert "'wall' was violated" in summary["verdict"]


def test_noise_reaches_the_filter_and_disturbance_the_plant(tmp_path):
    spec = planar_spec(controller={"method": "ecbf"}, nominal={"u": 1},
                       scenario={"duration": 20, "noise": {"x": 0.02}, "disturbance": {"y": 0.3}})
    trace, summary = trace_of(tmp_path, spec, expect=None, fast=True)
    assert np.diff(trace["x"]) == approx(0.01 * trace["u"][:-1], abs=1e-12)
    assert np.std(trace["h.wall"] - trace["margin.wall"]) == approx(0.02, rel=0.1)
    pushes = (np.diff(trace["y"]) / 0.01).reshape(40, 50)
    assert np.ptp(pushes, axis=1) == approx(0, abs=1e-9), "each is held for half a second"
    assert -0.3 <= pushes.min() < -0.2 and 0.2 < pushes.max() <= 0.3
    assert summary["least_margin"] == approx(1 - trace["x"].max()), "judged on the true state"


def test_the_progress_bar_is_drawn_on_a_terminal_and_then_cleared(tmp_path):
    spec = write_spec(tmp_path, wall_spec(duration=0.01, vary={"x": [0, 0.5]}))
    command = [BUILD / "ccbf", "simulate", spec, "--runs"]
    terminal, far_end = pty.openpty()
    subprocess.run([*command, "100"], stdout=subprocess.DEVNULL, stderr=far_end, check=True,
                   env={**os.environ, **QUICK})
    shown = os.read(terminal, 65536).decode()
    os.close(terminal)
    os.close(far_end)
    assert "\rsimulating [" in shown and shown.endswith("\r\033[K")


def test_memory_does_not_grow_with_the_runs(tmp_path):
    spec = write_spec(tmp_path, wall_spec(duration=0.01, vary={"x": [0, 0.5]}))
    # The peak of a process counts its children, so after the first time the compiler is a copy.
    compiler = tmp_path / "cc.sh"
    compiler.write_text(f'[ -f kept.so ] || {{ {QUICK["CC"]} "$@" -o kept.so; }}\n'
                        'while [ "$1" != -o ]; do shift; done; cp kept.so "$2"\n')

    def peak_kilobytes(runs):
        return int(run("/usr/bin/time", "-f", "%M", BUILD / "ccbf", "simulate", spec, "--runs",
                       runs, "--report", "report.html", cwd=tmp_path,
                       env={"CC": "sh cc.sh", "CCBF_JOBS": "2"}).stderr)

    _, few, many = peak_kilobytes(1), peak_kilobytes(1000), peak_kilobytes(100_000)
    assert many < few + 500


def test_a_missing_or_failing_compiler_is_an_environment_failure(tmp_path):
    for command, compiler in [("simulate", "no-such-cc"), ("compare", "false")]:
        result = play(tmp_path, wall_spec(), "--report", tmp_path / "report.html", command=command,
                      env={"CC": compiler, "TMPDIR": str(tmp_path)}, expect=3, fast=True)
        assert f"C compiler '{compiler}'" in result.stderr
        assert [path.name for path in tmp_path.iterdir()] == ["spec.yaml"]


def test_compare_runs_every_method_on_the_same_runs(tmp_path):
    spec = {**wall_spec(duration=2, vary={"x": [-2, 0.5]}), "period": 0.05}
    table = play(tmp_path, spec, "--runs", 20, command="compare", fast=True).stdout.splitlines()
    rows = {line.split()[0]: line.split()[1:] for line in table[3:8]}
    assert table[2].split()[:5] == ["method", "violations", "goals", "clean", "infeasible"]
    assert list(rows) == ["none", "ecbf", "hocbf", "static", "adaptive"]
    trace, alone = trace_of(tmp_path, spec, "--runs", 20, fast=True)
    starts = trace["x"][trace["t"] == 0]
    crashes = (starts > -1).sum()
    assert rows["none"] == [str(crashes), "-", str(20 - crashes), "0",
                            f"{-1 - starts.max():.4g}", "0.000", "0.000", "-", "0"]
    assert rows["ecbf"][:7] == ["0", "-", "20", "0", f"{alone['least_margin']:.4g}",
                                f"{alone['deviation']:.3f}", f"{alone['variation']:.3f}"]
    assert rows["static"][0] == "0" and rows["static"][4] != rows["ecbf"][4]
    assert float(rows["adaptive"][7]) > 0
