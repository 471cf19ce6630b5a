"""The benchmark's machinery. Nothing here depends on a time."""
import sys

import numpy as np
import pytest

from harness import BUILD, ROOT, run, small_spec

sys.path.append(str(ROOT / "bench"))
import own  # noqa: E402
import report  # noqa: E402
from built import Built, Generated  # noqa: E402
from cases import Case, crowded_bicycle, read_case, repeated  # noqa: E402
from peers.problems import BICYCLE_COSTS, peer_header  # noqa: E402
from timing import SCENE, Player  # noqa: E402
from toolchain import BENCH, Failure, Toolchain  # noqa: E402

WARNINGS = ["-Wall", "-Wextra", "-Wshadow", "-Werror"]
# A wall that speeds up towards the plant. Each start puts another in its place.
MOVING_WALL = small_spec(
    tables={"walls": {"columns": ["at", "speed", "push"], "capacity": 2, "rows": [[1, 0, -0.1]],
                      "rates": {"at": "speed", "speed": "push"}}},
    constraints={"wall": {"for_each": "walls", "keep": "x <= at"}},
    controller={"method": "static"}, nominal={"u": 1},
    scenario={"start": {"x": 0}, "duration": 1})
STARTS = "x,at1,speed1,push1\n0.1,0.9,-0.3,-0.1\n0.2,0.7,-0.1,-0.2\n"


@pytest.fixture(scope="module")
def tools(tmp_path_factory):
    return Toolchain(BUILD / "ccbf", tmp_path_factory.mktemp("bench"))


@pytest.fixture(scope="module")
def wall(tools):
    starts = tools.work / "starts.csv"
    starts.write_text(STARTS)
    return Built(tools, Case("wall", MOVING_WALL), starts, runs=2)


def test_a_replay_gives_the_recorded_inputs(wall):
    assert wall.recording.starts_run.sum() == 2
    assert np.mean(wall.recording.inputs < 1) > 0.5
    assert np.array_equal(wall.player.inputs, wall.recording.inputs)


def test_a_replay_with_frozen_tables_is_refused(wall, monkeypatch):
    frozen = wall.tape.with_columns()
    frozen.samples[:, SCENE] = 0
    monkeypatch.setattr(wall, "player", Player(wall.library, frozen))
    with pytest.raises(Failure, match="differs from the recorded run"):
        wall.check_replay()


def test_sizes_and_instructions_are_found(wall):
    assert 50 < wall.instructions() < 5000
    assert 500 < wall.code_bytes() < wall.object.stat().st_size
    assert 0 < wall.stack_bytes() < 4096


def test_a_replay_gives_the_filter_its_readings(tools):
    """Making it checks that the inputs come back bit for bit."""
    case = Case("misread", {**MOVING_WALL, "uncertainty": {"measurement": {"x": 0.05}}})
    recording = Built(tools, case).recording
    assert np.sum(recording.inputs < 1) > 20
    assert 0.01 < np.abs(recording.states - recording.numbers(["x"])).max() <= 0.0501


def test_larger_cases_keep_their_density_and_grow(tools):
    for count in (100, 1000):
        centres = np.array(crowded_bicycle(count).spec["tables"]["obstacles"]["rows"])[:, :2]
        radius = np.linalg.norm(centres - centres.mean(axis=0), axis=1).max()
        assert len(np.unique(centres, axis=0)) == count
        assert np.pi * radius**2 / count == pytest.approx(2, rel=0.2)
    tenfold = Generated(tools, repeated(read_case("quadrotor"), 10))
    assert "120 states, 40 inputs" in run(*tenfold.command("check")).stdout


def test_a_miss_is_called_one():
    assert report.target("", 2.0, "under", 2)[-1] == "**MISSED**"
    assert report.target("", 1.9, "at least", 2)[-1] == "**MISSED**"
    assert report.target("", 2.0, "at most", 2)[-1] == "met"


def test_the_page_takes_every_table_and_keeps_its_prose():
    page = (ROOT / "docs/performance.md").read_text()
    for name in ["machine", *own.PARTS]:
        changed = report.replace_section(page, name, "NEW")
        before, after = changed.split("\nNEW\n")
        assert page.startswith(before) and page.endswith(after)
    with pytest.raises(Failure, match="no markers"):
        report.replace_section(page, "absent", "NEW")


def test_the_c_is_tidy(tools):
    """The peers' drivers too, but for the one that needs DAQP's headers."""
    bicycle = own.build(tools, "bicycle", "adaptive")
    folder = bicycle.folder
    (folder / "peer.h").write_text(peer_header(bicycle, 1, BICYCLE_COSTS, solve_in_c=True))
    sources = [path for path in BENCH.rglob("*.c")
               if path.name != "nearest.c" and not path.name.startswith("paper")
               and not path.parent.name.startswith("paper")]
    flags = ["-std=c99", "-D_GNU_SOURCE", f"-I{BENCH}", f"-I{folder}", *WARNINGS]
    run("gcc", "-fsyntax-only", *flags, *sources)
    run("clang-tidy", "--quiet", *sources, "--", *flags, cwd=ROOT)
