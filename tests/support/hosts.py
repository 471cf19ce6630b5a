"""What the tests of the wrappers for other tools share."""
import math
import shutil

import loaded
from harness import BUILD, ROOT, small_spec

SCRIPTS = ROOT / "tests/integration/hosts"

TROLLEY = {
    "name": "trolley", "period": 0.02, "parameters": {"wall": 3, "side": 1},
    "states": ["x", "v", "y"], "inputs": {"a": {"min": -2, "max": 2}, "w": {"min": -1, "max": 1}},
    "tables": {"posts": {"columns": ["at", "gap"], "rows": [[9, 0.5]], "capacity": 3}},
    "dynamics": {"x": "v", "v": "a", "y": "w"},
    "constraints": {"wall": "x <= wall", "side": "y <= side",
                    "post": {"for_each": "posts", "keep": "x <= at - gap"}},
    "backup": {"policies": {"back_off": {"a": "-10*(v + 0.2)", "w": -0.1}}, "until": "v <= -0.1",
               "horizon": 2}}
UNCERTAIN_TROLLEY = {**TROLLEY, "uncertainty": {"measurement": {"x": 0.01, "v": 0.01, "y": 0.01},
                                                "disturbance": {"v": 0.05}, "delay": 0.06}}
TROLLEYS = [(TROLLEY, "float"), (UNCERTAIN_TROLLEY, "double")]
STEPS = 240

# Names that MATLAB, YAML, Python, an FMU or a header of theirs has a use for, and text for XML.
ODD_NAMES = small_spec(
    name="Odd", states=["status", "on", "time"], inputs={"nominal": {"min": 0.5, "max": 1}},
    parameters={"end": 1, "end_": 2, "_p": 3, "lambda": 4, "der": 5, "fmi2DoStep": 6, "REFUSE": 7},
    tables={"on": {"columns": ["active", "n"], "capacity": 2}},
    dynamics={"status": "nominal - 1", "on": "end*end_*_p*lambda*der*fmi2DoStep*REFUSE", "time": 0},
    constraints={"low": "-9 <= status < 9",
                 "wall": {"for_each": "on", "keep": "status < active + n"}},
    controller={"method": "static"})


def trolley_in_c(folder, spec, real):
    """A closed loop in which all that a program can change is changed. Each host's script does the
    same. A row is u, the status, info.H and info.surprised."""
    safety = loaded.Filter(folder, spec, real=real, flags=["-O0", "-ffp-contract=off"])
    controller, delay = safety.controller, 3 if "uncertainty" in spec else 0
    x, sent, rows = [0.0, 0.0, 0.0], [[0.0, 0.0]] * delay, []
    for step in range(STEPS):
        if step == 20:
            controller.params.side = 0.75
        if step == 30:
            post = controller.tables.posts[1]
            post.at, post.gap, post.active = 2.5, 0.25, 1
        if step == 60 and delay:
            sent = [[0.5, 0.25], [-1.0, 0.0], [0.0, -0.5]]
            for k, inputs in enumerate(sent):
                controller.memory.in_flight[k][:] = inputs
        if step == 200:
            x[0] -= 1
        seen = [math.nan, *x[1:]] if step == 80 else x
        status, u = safety.step(seen, [2, 0.5], step * 0.02)
        rows.append([*u, status, safety.info.H, getattr(safety.info, "surprised", 0)])
        (a, w), *sent = *sent, list(u)
        x = [x[0] + 0.02 * (x[1] + 0.01 * a), x[1] + 0.02 * a, x[2] + 0.02 * w]
    assert {0, loaded.BAD_VALUE} <= {row[2] for row in rows} and min(row[0] for row in rows) < -0.5
    assert [step for step, row in enumerate(rows) if row[4]] == ([200] if delay else [])
    return rows


def package_in(folder):
    """The environment in which Python imports the checkout's package, with the built program."""
    shutil.copytree(ROOT / "packaging/python/ccbf", folder / "site/ccbf",
                    ignore=shutil.ignore_patterns("bin"))
    (folder / "site/ccbf/bin").mkdir()
    (folder / "site/ccbf/bin/ccbf").symlink_to(BUILD / "ccbf")
    return {"PYTHONPATH": str(folder / "site"), "XDG_CACHE_HOME": str(folder / "cache")}
