"""The most work that `check` and the header state for a guard, against a count of what it does."""
import ctypes
import re

import numpy as np
import pytest

from harness import SPECS, ccbf, sets
from loaded import NO_BACKUP, OK, Filter, build_library

# Each is called once in a stride, or in a Runge-Kutta step.
COUNTED = r"((?:void linearise|real until_value)\([^{;]*\{)"


def counting(tmp_path, *options):
    loaded = Filter(tmp_path, *options)
    source = loaded.source.with_name("counting.c")
    source.write_text("long counted_calls;\n" +
                      re.sub(COUNTED, r"\1 counted_calls++;", loaded.source.read_text()))
    build_library(source, source.with_suffix(".so"), ["-O1"])
    loaded.library = ctypes.CDLL(str(source.with_suffix(".so")))
    return loaded, ctypes.c_long.in_dll(loaded.library, "counted_calls")


def stated_work(text):
    strides = sum(map(int, re.findall(r"(\d+) strides? (?:to carry|of tubes)", text)))
    steps = re.search(r"(\d+) roll-outs of (\d+) Runge-Kutta", text)
    return int(steps[1]) * int(steps[2]) if steps else strides


def hostile_steps(loaded, rng):
    """Fast starts among obstacles that are moved into the way. Yields the status of each step."""
    for _ in range(40):
        loaded.init()
        x = rng.uniform([-2, -2, 0, -0.9, 0.6], [-1, -1, 1.5, 0.9, 1.6])
        in_flight = [np.zeros(2)] * len(getattr(loaded.controller.memory, "in_flight", []))
        for step in range(40):
            entry = loaded.controller.tables.obstacles[0]
            if step % 8 == 7:
                entry.cx, entry.cy = x[:2] + rng.uniform(0.5, 3) * np.array([np.cos(x[2]),
                                                                             np.sin(x[2])])
            status, u = loaded.step(x, rng.uniform(-2, 2, 2), 0.01 * step)
            yield status
            in_flight.append(u)
            x = x + 0.01 * (loaded.model("f", x) + loaded.model("g", x) @ in_flight.pop(0))


@pytest.mark.parametrize("name, changes, least_share", [
    ("field", [], 0.75),
    pytest.param("field", ["backup.rollouts=1"], 0.6, marks=pytest.mark.long),
    pytest.param("field", ["dynamics.v=grip*a - 0.3*v"], 0.25, marks=pytest.mark.long),
    pytest.param("field", ["backup.rollouts=null"], 0.25, marks=pytest.mark.long),
    pytest.param("obstacle_field", [], 0.3, marks=pytest.mark.long)])
def test_no_step_does_more_than_is_stated_and_some_come_near(tmp_path, name, changes, least_share):
    options = [SPECS / f"{name}.yaml", *sets(*changes)]
    loaded, work = counting(tmp_path, *options)
    stated = stated_work(loaded.source.with_suffix(".h").read_text())
    assert stated == stated_work(ccbf("check", *options, fast=True,
                                      env={"CCBF_CFLAGS": "-O0"}).stdout)
    counts, statuses = [], []
    for status in hostile_steps(loaded, np.random.default_rng(1)):
        counts.append(work.value)
        statuses.append(status)
        work.value = 0
    assert min(statuses.count(OK), statuses.count(NO_BACKUP)) > 50
    assert least_share * stated <= max(counts) <= stated
