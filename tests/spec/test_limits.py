"""Large specs work, and specs past a limit are refused in little memory. A limit on processor
time, far above what any case needs, only keeps a regression from hanging the tests."""
import re
import resource

import pytest

from harness import ROOT, SPECS, run, write_spec
from large_specs import PAST_LIMITS, arm, chain, nested_lets, quadrotor, text
from refusals import cases, ccbf, generate


def confine():
    resource.setrlimit(resource.RLIMIT_AS, (256 << 20, 256 << 20))
    resource.setrlimit(resource.RLIMIT_CPU, (60, 60))


def confined(*arguments, expect):
    """Without the sanitizers, which reserve terabytes. Running out of memory would give 3."""
    return ccbf(*arguments, expect=expect, fast=True, preexec_fn=confine)


def first_error(result):
    return re.search(r":\d+:\d+: error: (.*)", result.stderr)[1]


@pytest.mark.parametrize("case", cases(
    PAST_LIMITS, "walks of a table", "code repeated in loops", "code repeated in policies",
    "high degree", "derivatives at emission", "long expression"))
def test_refused_with_the_limit(tmp_path, case):
    limit, make = PAST_LIMITS[case]
    result = confined("generate", write_spec(tmp_path, make()), "-o", tmp_path / "out", expect=2)
    assert "limit" in first_error(result) and limit in first_error(result)
    assert len(result.stderr) < 2000 and not (tmp_path / "out").exists()


@pytest.mark.parametrize("case", ["brackets", "let chain", "alias bomb", "lists"])
def test_deep_recursion_under_the_sanitizers(tmp_path, case):
    ccbf("check", write_spec(tmp_path, PAST_LIMITS[case][1]()), expect=2)


def test_endless_files(tmp_path):
    huge = tmp_path / "huge.yaml"
    with huge.open("wb") as file:
        file.truncate(1 << 30)
    for path in (huge, "/dev/zero"):
        assert "limit of 2 MB" in first_error(confined("check", path, expect=2))
    result = confined("simulate", SPECS / "bicycle.yaml", "--starts", huge, expect=2)
    assert "limit of 8 MB" in first_error(result)


@pytest.mark.long
def test_the_longest_starts_file_is_read_to_its_end(tmp_path):
    lines = (8 << 20) // 2 - 2
    starts = write_spec(tmp_path, "x\n" + "0\n" * lines + "?\n", "starts.csv")
    result = confined("simulate", SPECS / "bicycle.yaml", "--starts", starts, expect=2)
    assert f":{lines + 2}:1: error: expected a number" in result.stderr


AT_LIMITS = {
    "degree": lambda: text(**chain(8)),
    "brackets": lambda: text(dynamics={"x": "(" * 199 + "u" + ")" * 199}),
    "name": lambda: text(name="n" * 63),
    "states and inputs": lambda: text(
        states=[f"x{i}" for i in range(256)], constraints={"wall": "x0 + x255 <= 1"},
        inputs={f"u{j}": {"min": -1, "max": 1} for j in range(64)},
        dynamics={f"x{i}": f"u{i % 64}" for i in range(256)}),
    "constraints that differ in case": lambda: text(constraints={
        "".join(letter.upper() if k >> i & 1 else letter for i, letter in enumerate("abcdefghij")):
        "x <= 1" for k in range(1000)}),
    "rows": lambda: text(
        tables={"a": {"columns": ["c"], "rows": [[i + 5] for i in range(10000)]}}, scenario={},
        let={"s": " + ".join(f"sin({i}*x*c)" for i in range(2, 200))},
        constraints={"wall": {"for_each": "a", "keep": "x + s <= c"}}),
}


@pytest.mark.parametrize("case", cases(AT_LIMITS, "rows"))
def test_accepted_at_the_limit(tmp_path, case):
    confined("generate", write_spec(tmp_path, AT_LIMITS[case]()), "-o", tmp_path, expect=0)
    assert len(list(tmp_path.glob("*.[ch]"))) == 2


@pytest.mark.parametrize("make, size", [
    (nested_lets, 40), (lambda spheres: arm(7, spheres), 20), (quadrotor, 6)],
    ids=["lets", "arm", "quadrotor"])
def test_code_grows_with_the_graph(tmp_path, make, size):
    sources = [generate(write_spec(tmp_path / str(n), make(n)), tmp_path / str(n))
               for n in (size // 2, size)]
    half, whole = (source.stat().st_size for source in sources)
    assert half < whole < min(2.1 * half, 400000)
    run("gcc", "-std=c99", "-Wall", "-Wextra", "-Wshadow", "-Werror", "-fsyntax-only", sources[1])


def test_the_quadrotor_is_of_degree_four(tmp_path):
    assert "relative degree 4" in ccbf("check", write_spec(tmp_path, quadrotor(1))).stdout


def test_the_reference_states_each_limit():
    header = (ROOT / "generator/base/limits.h").read_text()
    limits = {f"{number} MB" if shift else f"{int(number):,}"
              for number, shift in re.findall(r"MAX_\w+ = (\d+)( << 20)?", header)}
    table = (ROOT / "docs/spec.md").read_text().split("\n## Limits\n")[1]
    assert set(re.findall(r"\| ([\d,]+(?: MB)?) \|", table)) == limits
