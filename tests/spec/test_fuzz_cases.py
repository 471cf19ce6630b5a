"""Replays the fuzzer's seeds and past findings under the sanitizers; `make fuzz` looks for more."""
import re

import pytest

from harness import ROOT, small_spec, write_spec
from refusals import ccbf

FUZZ = ROOT / "tests" / "fuzz"


def verdict(result):
    """A sanitizer's report has already failed the run; a refusal must have its place."""
    assert result.returncode == 0 or re.search(r":\d+:\d+: error: ", result.stderr)


@pytest.mark.parametrize("case", sorted(path.name for path in (FUZZ / "cases").iterdir()))
def test_spec(tmp_path, case):
    before_starts = (FUZZ / "cases" / case).read_bytes().split(b"\n%starts\n")[0]
    spec, _, assignment = before_starts.partition(b"\n%set\n")
    arguments = ["--set", assignment.decode()] if assignment else []
    verdict(ccbf("generate", write_spec(tmp_path, spec), "-o", tmp_path, *arguments, expect=None))


@pytest.mark.parametrize("case", sorted(path.name for path in (FUZZ / "expressions").iterdir()))
def test_expression(tmp_path, case):
    text = (FUZZ / "expressions" / case).read_text()
    states = ["x", "y", "z", "θ₁"]
    spec = small_spec(states=states, dynamics=dict.fromkeys(states, "u"),
                      constraints={"wall": text if set(text) & set("<>≤≥") else f"{text} >= 0"})
    verdict(ccbf("check", write_spec(tmp_path, spec), expect=None))
