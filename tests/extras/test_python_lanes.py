"""`Filter.evaluate` takes several states at once where it can. It must give the bits of `step`,
but for the rounding of sin, cos and tan in double."""
import copy
import ctypes
import itertools
import random
import re
from pathlib import Path

import numpy as np
import pytest

from harness import ROOT, SANITIZERS, STRICT, ccbf, read_spec, run, small_spec, tidy, write_spec
from loaded import CHECKS, import_module
from random_expressions import FORMS, plane_spec, random_expression

HAS_LANES = " avx2 " in Path("/proc/cpuinfo").read_text()
WILD = [np.nan, np.inf, -np.inf, 1e300, -1e150, 1e30, -1e19, 1e-300, 1e-40, 0.0, -0.0]
# Linked in place of the step, to count the states that the lanes leave to it.
COUNTER = """#include "NAME.h"
int whole_steps;
NAME_status __real_NAME_step(NAME_controller *, NAME_real, const NAME_real *, const NAME_real *,
                             NAME_real *);
NAME_status __wrap_NAME_step(NAME_controller *controller, NAME_real t, const NAME_real *x,
                             const NAME_real *u_nominal, NAME_real *u) {
    whole_steps++;
    return __real_NAME_step(controller, t, x, u_nominal, u);
}
"""
# AddressSanitizer cannot be loaded into Python, so this calls the module's C directly.
ODD_BATCH = """#include "small_python.c"
int main(void) {
    static small_controller controller;
    static double times[19], x[19], u_nominal[19], u[19];
    static int statuses[19];
    const small_python_batch batch = {0, 19, &controller, times, x, u_nominal, u, statuses};
    small_init(&controller);
    x[18] = 2;
    return !small_python_evaluate(&batch) || statuses[17] != 0 || statuses[18] == 0;
}
"""


def build(folder, spec, real, *flags, compiler="gcc"):
    """The module, and its count of whole steps."""
    name = spec["name"]
    ccbf("generate", write_spec(folder, spec), "-o", folder, "--with", "python", "--real", real,
         fast=True)
    counter = write_spec(folder, COUNTER.replace("NAME", name), "counter.c")
    module = import_module(folder / f"{name}.py", *flags, f"-Wl,--wrap={name}_step", counter,
                           compiler=compiler)
    return module, ctypes.c_int.in_dll(ctypes.CDLL(module._LIBRARY), "whole_steps")


def compare(safety, whole_steps, t, x, nominal, relative=0, absolute=0):
    """Returns the statuses, and the share of the states that the lanes settled."""
    before = whole_steps.value
    u, statuses = safety.evaluate(t, x, nominal)
    settled = 1 - (whole_steps.value - before) / len(x)
    twin, saved = copy.copy(safety), safety.__reduce__()[2]
    steps = []
    for arguments in zip(np.broadcast_to(t, len(x)), x, nominal):
        twin.__setstate__(saved)
        steps.append(twin.step(*arguments))
    expected, expected_statuses = map(np.array, zip(*steps))
    close = np.abs(u - expected) <= absolute + relative * np.abs(expected)
    assert x[(statuses != expected_statuses) | ~close.all(axis=1)].tolist() == []
    return statuses, settled


def least_stage(safety, t, x):
    safety.step(t, x, [0, 0])
    return min(safety.info.H, *safety.constraints(t, x))


def field_spec():
    spec = {key: value for key, value in read_spec("obstacle_field").items() if key != "backup"}
    spec["parameters"].update(turn=1.5, thrift=10, room=0.01)
    spec["inputs"]["omega"].update(min="-turn", max="turn", cost="1/thrift")
    spec["tables"]["obstacles"]["columns"].append("spare")
    spec["tables"]["obstacles"]["rows"] = [[0, 0, 1, 0]]
    spec["controller"] = {"method": "ecbf", "lift": 3, "alpha": "3*H + H^3", "clearance": "room"}
    return spec


@pytest.mark.parametrize("real, tolerance, flags", [
    pytest.param("double", 1e-12, ["-O2"], marks=pytest.mark.long), ("float", 0, ["-O0", *CHECKS])])
def test_random_fields_and_wild_states(tmp_path, real, tolerance, flags):
    module, whole_steps = build(tmp_path, field_spec(), real, *flags)
    safety, rng = module.Filter(), np.random.default_rng(1)
    seen, shares = set(), []
    for count in [0, 1, 7, *rng.integers(100, 200, 30)]:
        for entry in safety.tables.obstacles:
            entry.cx, entry.cy, entry.r = *rng.uniform(-3, 3, 2), rng.uniform(0.2, 0.7)
            entry.active = rng.random() < 0.6
        safety.params.turn = rng.choice([0, 0.5, 1.5, 1.5])
        x = rng.uniform([-3, -3, -4, -1.1, -0.5], [3, 3, 4, 1.1, 1.5], (count + 1, 5))
        nominal, t = rng.uniform(-2, 2, (count + 1, 2)), np.zeros(count + 1)
        # A step leaves the inequality that the next one tries first.
        safety.step(0, x[-1], nominal[-1])
        for values in (x, nominal, t):
            wild = rng.random(values.shape) < 0.01
            values[wild] = rng.choice(WILD, wild.sum())
        statuses, settled = compare(safety, whole_steps, t, x, nominal, absolute=tolerance)
        seen |= set(statuses)
        shares.append(settled)
    assert seen == set(module.Status) - {module.Status.NO_BACKUP}
    assert not HAS_LANES or np.median(shares) > 0.6

    x, nominal = np.tile([9.0, 9, 0, 0, 0], (32, 1)), np.zeros((32, 2))
    for owner, field, value in [(safety.params, "thrift", -1), (safety.params, "goal_x", np.nan),
                                (safety.tables.obstacles[0], "spare", np.inf)]:
        safety.reset(defaults=True)
        assert set(safety.evaluate(0.0, x, nominal)[1]) == {module.Status.OK}
        setattr(owner, field, value)
        assert set(safety.evaluate(0.0, x, nominal)[1]) == {module.Status.BAD_VALUE}
    tidy(tmp_path / "obstacle_field_python.c", "--", "-std=c99")


# A filter with over 32 constraints has no lanes.
@pytest.mark.parametrize("forms", [FORMS[::2], FORMS[1::2]], ids=["even", "odd"])
def test_every_operation(tmp_path, forms):
    """Each form has a table, so that it can decide the input alone. With none active, no row is."""
    rng, draws = random.Random(3), np.random.default_rng(3)
    spec = plane_spec([], tables={f"t{i}": {"columns": ["k", "shift"], "capacity": 2}
                                  for i in range(len(forms))})
    for limits in spec["inputs"].values():
        limits.update(min=-100, max=100)
    spec["constraints"] = {
        f"c{i}": {"for_each": f"t{i}",
                  "keep": f"k*x + {random_expression(rng, form, 1)} >= shift"}
        for i, form in enumerate(forms)}
    module, whole_steps = build(tmp_path, spec, "double", "-O0", compiler="clang")
    for i in range(len(forms) + 1):
        safety = module.Filter()
        x, nominal = draws.uniform(-1.5, 1.5, (64, 4)), draws.uniform(-20, 20, (64, 2))
        x[::8, :2] = 0
        if i < len(forms):
            entry = getattr(safety.tables, f"t{i}")[1]
            entry.k, entry.active = 0.625, 1
            # The lanes take only safe states, so three in four are made so.
            entry.shift = np.nanpercentile([least_stage(safety, 0.4, state) for state in x], 25)
        circular = i < len(forms) and re.search(r"\b(sin|cos|tan)\(", forms[i])
        _, settled = compare(safety, whole_steps, 0.4, x, nominal,
                             absolute=1e-11 if circular else 0)
        assert not HAS_LANES or settled > 0.5, i


def test_sin_cos_and_tan_agree_with_libm(tmp_path):
    """On the wall, the input must cancel the drift, so it shows the function's value."""
    spec = small_spec(states=["x", "a"], parameters={"s": 0, "c": 0, "k": 0},
                      inputs={"u": {"min": -1e20, "max": 1e20, "cost": 1}},
                      dynamics={"x": "u + s*sin(a) + c*cos(a) + k*tan(a)", "a": 0},
                      constraints={"wall": "x <= 0"}, controller={"method": "ecbf"})
    module, whole_steps = build(tmp_path, spec, "double", "-O0", *CHECKS)
    rng = np.random.default_rng(4)
    angles = np.concatenate([rng.uniform(-7, 7, 400), rng.uniform(-1e5, 1e5, 200),
                             np.pi / 4 * rng.integers(-127000, 127000, 200),
                             np.pi / 4 * np.arange(-40, 40), 10**rng.uniform(-12, 20, 100)])
    x = np.column_stack([0 * angles, angles])
    for name, sign in itertools.product("sck", (1, -1)):
        safety = module.Filter()
        setattr(safety.params, name, sign)
        _, settled = compare(safety, whole_steps, 0.0, x, 0 * x[:, :1], relative=1e-15)
        assert not HAS_LANES or settled > 0.9


def test_a_batch_that_is_no_multiple_of_the_lanes_stays_in_its_memory(tmp_path):
    spec = write_spec(tmp_path, small_spec(controller={"method": "ecbf"}))
    ccbf("generate", spec, "-o", tmp_path, "--with", "python")
    # The step is given copies, so only the module's own C can leave the batch.
    run("clang", "-std=c99", *STRICT, "-c", "small.c", cwd=tmp_path)
    run("clang", "-std=c99", *STRICT, *SANITIZERS, write_spec(tmp_path, ODD_BATCH, "main.c"),
        "small.o", "-lm", "-o", "main", cwd=tmp_path)
    run(tmp_path / "main")


def test_the_lanes_own_names_may_be_the_specs(tmp_path):
    code = "".join(path.read_text() for path in (ROOT / "templates/lanes").iterdir())
    code = re.sub(r'/\*.*?\*/|//@[^\n]*|"[^"\n]*"', "", code, flags=re.S)
    names = sorted(set(re.findall(r"\b[A-Za-z_]\w*", code)) - {"t", "sign", "clamp", "H", "h"})
    spec = small_spec(states=["q_"], inputs={"u_q": {"min": -1, "max": "1 + s_q^2"}},
                      parameters=dict.fromkeys(names, 0), let={"s_q": " + ".join(names)},
                      dynamics={"q_": "u_q"}, constraints={"wall": "sin(q_) + abs(q_)^1.5 <= s_q"},
                      controller={"method": "ecbf", "alpha": "(1 + s_q^2)*H"})
    ccbf("generate", write_spec(tmp_path, spec), "-o", tmp_path, "--with", "python")
    run("gcc", "-std=c99", *STRICT, "-fsyntax-only", tmp_path / "small_python.c")
