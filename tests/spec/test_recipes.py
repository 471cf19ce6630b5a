"""Each spec in docs/recipes.md is clean, and does what its heading says. The limits here are worked
out from the run's states, not from the spec's own constraints."""
import csv
import ctypes
import itertools
import re

import numpy as np
import pytest

from harness import ROOT, STRICT, run, sets, write_spec
from interpolation import interpolant
from loaded import BAD_VALUE, OK, Filter
from refusals import QUICK, ccbf

PAGE = (ROOT / "docs/recipes.md").read_text()
RECIPES = {name: text for text, name in
           re.findall(r"^```yaml\n(name: (\w+)\n.*?)^```", PAGE, flags=re.M | re.S)}


def camera(qw, qx, qy, qz, **_):
    qw, qx, qy, qz = np.array([qw, qx, qy, qz]) / np.linalg.norm([qw, qx, qy, qz], axis=0)
    vector, axis = np.column_stack([qx, qy, qz]), np.array([1, 0, 0])
    turned = axis + 2 * np.cross(vector, np.cross(vector, axis) + qw[:, None] * axis)
    return np.arccos(turned[:, 1].clip(-1, 1)) - np.radians(30)


def fleet(**states):
    places = [states[f"x{i}"] + 1j * states[f"y{i}"] for i in (1, 2, 3)]
    return [abs(one - other) - 0.5 for one, other in itertools.combinations(places, 2)]


CENTRE = interpolant([-1, 0, 4, 8, 12, 13], [0, 0, 1.5, -1, 0, 0])
ROOM = {
    "fence": lambda x, y, **_: [x, y, 6 - x, 6 - y, np.maximum(2 - x, 2 - y)],
    "corridor": lambda x, y, **_: 0.4 - abs(y - CENTRE(x)),
    "scan": lambda x, y, **_: np.hypot(x - 2, y - 0.1) - 0.2,
    "wheels": lambda x, v, omega, **_: [1 - x, 0.3 + 1e-12 - abs(v) - 0.08 * abs(omega)],
    "elevator": lambda z, v, a, **_: [10 - z, 2 - abs(v), 1 - abs(a),
                                      2 + 1e-6 - abs(np.gradient(a, 0.01))],
    "zones": lambda s, v, **_: np.where(s >= 200, 10, 25) - v,
    "crossing": lambda t, x, y, **_: [np.hypot(x - 4, y + 2.5 - t / 2) - 1,
                                      np.hypot(x - 14 + t / 2, y - 0.2) - 1],
    "fleet": fleet, "camera": camera,
    "helm": lambda heading, **_: 0.5 - abs(np.angle(np.exp(1j * (heading - 3))))}


def test_every_recipe_is_tried():
    assert list(RECIPES) == list(ROOM) and len(ROOM) == PAGE.count("\n## ")


@pytest.mark.parametrize("name", RECIPES)
def test_it_generates_with_no_warning(tmp_path, name):
    assert ccbf("generate", write_spec(tmp_path, RECIPES[name]), "-o", tmp_path).stderr == ""


def least_room(folder, name, *arguments, expect):
    result = ccbf("simulate", write_spec(folder, RECIPES[name]), "--csv", folder / "run.csv",
                  *arguments, fast=True, env=QUICK, expect=expect)
    with (folder / "run.csv").open() as file:
        rows = list(csv.DictReader(file))
    columns = {key: np.array([row[key] for row in rows], float) for key in rows[0]
               if re.fullmatch(r"-?[\d.]+(e.\d+)?", rows[0][key])}
    return np.min(ROOM[name](**columns)), result.stdout


@pytest.mark.long
@pytest.mark.parametrize("name", RECIPES)
def test_it_keeps_a_limit_that_the_nominal_law_breaks(tmp_path, name):
    room, verdict = least_room(tmp_path, name, expect=0)
    assert room >= 0 and "PASSED: no violation" in verdict
    idle = "constraints={idle: " + re.search(r"states: \[(\w+)", RECIPES[name])[1] + " <= 1e9}"
    assert least_room(tmp_path, name, *sets(idle), expect=None)[0] < -0.05


@pytest.mark.long
def test_the_code_that_fills_the_scan(tmp_path):
    loaded = Filter(tmp_path, RECIPES["scan"])
    glue = write_spec(loaded.source.parent, re.search(r"```c\n(.*?)```", PAGE, re.S)[1], "glue.c")
    run("clang", "-std=c99", *STRICT, "-shared", "-fPIC", glue, loaded.source, "-lm", "-o",
        tmp_path / "glue.so")

    def step(beam, distance):
        ranges, u = np.full(360, np.inf), np.zeros(2)
        ranges[beam] = distance
        status = ctypes.CDLL(str(tmp_path / "glue.so")).filter_scan(
            ctypes.byref(loaded.controller), ranges.ctypes, np.array([0.4, 0]).ctypes, u.ctypes)
        return status, *u
    assert step(180, 0.45) == (OK, 0.4, 0) and step(0, np.nan)[0] == BAD_VALUE
    status, v, omega = step(20, 0.45)
    assert status == OK and v < 0.3 and omega < 0
