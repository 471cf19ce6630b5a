"""Replays the fuzzer's seeds and past findings under the sanitizers; `make fuzz` looks for more."""
import pytest

from harness import ROOT, small_spec, write_spec
from refusals import ccbf

FUZZ = ROOT / "tests" / "fuzz"


def verdict(result):
    assert result.returncode == 0 or (result.returncode == 2 and ": error: " in result.stderr)


@pytest.mark.parametrize("case", sorted(path.name for path in (FUZZ / "cases").iterdir()))
def test_spec(tmp_path, case):
    spec, _, assignment = (FUZZ / "cases" / case).read_bytes().split(b"\n%starts\n")[0].partition(b"\n%set\n")
    arguments = ["--set", assignment.decode()] if assignment else []
    verdict(ccbf("generate", write_spec(tmp_path, spec), "-o", tmp_path, *arguments, expect=None))


@pytest.mark.parametrize("case", sorted(path.name for path in (FUZZ / "expressions").iterdir()))
def test_expression(tmp_path, case):
    text = (FUZZ / "expressions" / case).read_text()
    spec = small_spec(states=["x", "y", "z", "θ₁"], dynamics=dict.fromkeys(["x", "y", "z", "θ₁"], "u"),
                      constraints={"wall": text if set(text) & set("<>≤≥") else f"{text} >= 0"})
    verdict(ccbf("check", write_spec(tmp_path, spec), expect=None))
