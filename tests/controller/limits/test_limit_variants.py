"""Each mixture of limits, method and guard gives C that compiles without a warning."""
import random

import pytest

from harness import STRICT, run, tidy, write_spec
from limited import METHODS
from refusals import ccbf

KINDS = {"bound": "inputs.a.max=min(2, 3 - v)", "open": "inputs.a.min=-2 - t*v^2",
         "rate": "inputs.a.rate=9", "row": "constraints.row=-3 <= a + m*b + grade(x) <= 3",
         "norm": "constraints.norm=hypot(a, b + v) <= 2",
         "soft": "constraints.wish={keep: a + b >= v, soft: true}",
         "table": "constraints.each={keep: p*a <= 3 + b, for_each: items}"}
GUARD = {"policies": {"stop": {"a": "-v", "b": 0}}, "until": "v <= 0", "horizon": 1}
ERRORS = {"measurement": {"v": 0.01, "items.p": 0.01}, "parameters": {"m": [0.9, 1.1]}}


def generate_mixture(folder, seed):
    chance = random.Random(seed)
    kinds = chance.sample(sorted(KINDS), chance.choice([1, 1, 2, 3, 7]))
    spec = {"name": "mixed", "period": 0.1, "parameters": {"m": 1}, "states": ["x", "v"],
            "inputs": {name: {"min": -2, "max": 2} for name in "ab"},
            "curves": {"grade": {"at": [0, 1], "values": [0, 1]}},
            "tables": {"items": {"columns": ["p", "q"], "rates": {"p": "q"}, "rows": [[1, 0]]}},
            "dynamics": {"x": "v", "v": "a + b"}, "constraints": {"wall": "x <= 1"},
            "controller": chance.choice(list(METHODS.values()))}
    guard = {**GUARD, "policies": {"stop": dict(GUARD["policies"]["stop"])}}
    if chance.random() < 0.4:
        del spec["inputs"]["b"], guard["policies"]["stop"]["b"]
        spec["let"] = {"b": "0.5*a"}
    if chance.random() < 0.5:
        spec["uncertainty"] = {**ERRORS, "delay": chance.choice([0, 0.2])}
    if chance.random() < 0.6 and not ("table" in kinds and "uncertainty" in spec):
        spec["backup"] = guard
    ccbf("generate", write_spec(folder, spec), "-o", folder, "--real",
         chance.choice(["double", "float"]), *(f"--set={KINDS[kind]}" for kind in kinds), fast=True)
    return folder / "mixed.c"


@pytest.mark.parametrize("seed", [*range(2), *(pytest.param(seed, marks=pytest.mark.long)
                                               for seed in range(2, 80))])
def test_a_mixture_compiles(tmp_path, seed):
    run("clang", "-std=c99", *STRICT, "-fsyntax-only", generate_mixture(tmp_path, seed))


@pytest.mark.long
@pytest.mark.parametrize("seed", range(6))
def test_a_mixture_passes_the_optimiser_and_clang_tidy(tmp_path, seed):
    source = generate_mixture(tmp_path, seed)
    run("gcc", "-std=c99", "-O2", *STRICT, "-c", source, "-o", tmp_path / "mixed.o")
    run("g++", "-std=c++11", *STRICT, "-fsyntax-only", "-x", "c++", source)
    tidy("--header-filter=.*", source, "--", "-std=c99")
