"""What every generated filter promises as a piece of C."""
import itertools
import re

import pytest

from harness import ROOT, SPECS, STRICT, ccbf, generate, run, sets
from variants import VARIANTS

LIBM = """sin cos tan sincos asin acos atan atan2 sinh cosh tanh exp log sqrt hypot pow fabs
          fma""".split()
# Compilers may call these two for a loop or an assignment, on any target.
ALLOWED_CALLS = {*LIBM, *(name + "f" for name in LIBM), "memset", "memcpy"}
# These two use most of the templates. gcc's optimiser takes seconds on each, so the rest are long.
QUICK = [("everything", "float"), ("hocbf", "double")]


@pytest.mark.parametrize("variant, real", [
    pytest.param(variant, real, marks=() if (variant, real) in QUICK else pytest.mark.long)
    for variant in VARIANTS for real in ("double", "float")])
def test_is_strict_c_with_no_heap_or_globals(tmp_path, variant, real):
    spec, *assignments = VARIANTS[variant]
    source = generate(SPECS / f"{spec}.yaml", tmp_path, "--real", real, *sets(*assignments))
    run("gcc", "-std=c99", *STRICT, "-O2", "-c", source, "-o", tmp_path / "filter.o")
    run("clang", "-std=c99", *STRICT, "-fsyntax-only", source)
    run("g++", "-x", "c++", "-std=c++11", *STRICT, "-fsyntax-only", source)
    run("clang++", "-x", "c++", "-std=c++11", *STRICT, "-fsyntax-only", source)

    symbols = [line.split()[-2:] for line in run("nm", tmp_path / "filter.o").stdout.splitlines()]
    assert {name for kind, name in symbols if kind == "U"} <= ALLOWED_CALLS
    assert {kind for kind, _ in symbols} <= set("UTtr")
    assert all(name.startswith(f"{spec}_") for kind, name in symbols if kind == "T")
    text = source.read_text() + source.with_suffix(".h").read_text()
    assert all(macro.startswith(f"{spec.upper()}_") for macro in re.findall(r"#define (\w+)", text))


@pytest.mark.parametrize("variant, real", zip(VARIANTS, itertools.cycle(["double", "float"])))
def test_every_variant_is_strict_c(tmp_path, variant, real):
    spec, *assignments = VARIANTS[variant]
    source = generate(SPECS / f"{spec}.yaml", tmp_path, "--real", real, *sets(*assignments))
    for compiler in ("gcc", "clang"):
        run(compiler, "-std=c99", *STRICT, "-fsyntax-only", source)


@pytest.mark.parametrize("name", ["bicycle", "oscillator"])
def test_committed_output_is_fresh(name):
    """If this fails, run `make generated`."""
    ccbf("generate", SPECS / f"{name}.yaml", "-o", ROOT / "generated", "--check")
