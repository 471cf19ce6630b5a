"""Every worked spec is generated, compiled and run. Each needs its filter, and passes with it."""
import functools
import math

import pytest

from harness import SPECS, STRICT, generate, read_spec, run, simulate

NAMES = sorted(path.stem for path in SPECS.glob("*.yaml"))
# A study of settings at the edge of what is feasible: it must pass, but may have infeasible steps.
AT_THE_EDGE = "bicycle_adaptation"


# The core suite compiles each in double, with warnings as errors, as it runs it.
@pytest.mark.long
@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("compiler", ["clang", "gcc"])
def test_the_output_compiles_without_a_warning(tmp_path, name, compiler):
    source = generate(SPECS / f"{name}.yaml", tmp_path, "--real", "float")
    run(compiler, "-std=c99", *STRICT, "-c", source, "-o", tmp_path / "filter.o")


@pytest.mark.parametrize("name", [
    pytest.param(name, marks=[pytest.mark.long] * ("uncertainty" in read_spec(name)))
    for name in NAMES])
def test_every_run_is_clean(name):
    spec = read_spec(name)
    runs = ["--runs", 20, "--seed", 77] if "vary" in spec["scenario"] else []
    result = simulate(SPECS / f"{name}.yaml", *runs, fast=True,
                      env={"CCBF_CFLAGS": "" if "uncertainty" in spec else "-O0"})
    assert result["passed"] and result["violations"] == 0
    assert result["clean"] == result["runs"] or name == AT_THE_EDGE
    assert result["events"]["changed"] > 0


FUNCTIONS = {**vars(math), "abs": abs, "min": min, "max": max,
             "clamp": lambda value, low, high: min(max(value, low), high)}


class Names(dict):
    """Evaluates a spec's expressions in Python, with no help from ccbf."""

    def __init__(self, spec, **values):
        super().__init__(values, period=spec["period"])
        self.definitions = {name: text for section in ("constants", "parameters", "let")
                            for name, text in spec.get(section, {}).items()}

    def __missing__(self, name):
        return self.value(self.definitions[name]) if name in self.definitions else FUNCTIONS[name]

    def value(self, text):
        return eval(compiled(str(text)), {}, self)


@functools.cache
def compiled(text):
    return compile(text.replace("^", "**"), "spec", "eval")


def table_rows(spec, name, t):
    table = spec["tables"][name]
    for cells in table["rows"]:
        row = dict(zip(table["columns"], cells))
        yield row | {column: row[column] + t * row[rate]
                     for column, rate in table.get("rates", {}).items()}


def broken_without_a_filter(spec, enough):
    """Follows the nominal law by Euler steps, until it has broken the constraints `enough`."""
    scenario, broken = spec["scenario"], set()
    state = {name: Names(spec).value(scenario["start"].get(name, 0)) for name in spec["states"]}
    for step in range(round(scenario["duration"] / spec["period"])):
        t = step * spec["period"]
        names = Names(spec, t=t, **state)
        if names.value(scenario.get("goal", False)) or broken >= enough:
            break
        for name, entry in spec["constraints"].items():
            entry = {"keep": entry} if isinstance(entry, str) else entry
            for row in table_rows(spec, entry["for_each"], t) if "for_each" in entry else [{}]:
                names.update(row)
                if not names.value(entry["keep"]):
                    broken.add(name)
        for name, bounds in spec["inputs"].items():
            names[name] = FUNCTIONS["clamp"](*map(names.value, (
                spec["nominal"][name], bounds["min"], bounds["max"])))
        state = {name: value + spec["period"] * names.value(spec["dynamics"][name])
                 for name, value in state.items()}
    return broken


@pytest.mark.parametrize("name, constraints", [
    ("arm", {"sphere", "base_limit"}), ("bicycle", {"obstacle"}), ("crowd", {"person"}),
    ("cruise", {"headway"}), ("cruise_braking", {"headway"}), ("keep_out", {"disc", "speed"}),
    ("obstacle_field", {"obstacle"}), ("oscillator", {"upper"}),
    ("quadrotor", {"fence_x", "fence_y", "height", "tilt"})])
def test_the_nominal_law_alone_violates(name, constraints):
    assert broken_without_a_filter(read_spec(name), constraints) >= constraints
