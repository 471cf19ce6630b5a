"""A velocity-controlled Panda among 24 obstacles, from `ccbf new --urdf`."""
import math
import re
import xml.etree.ElementTree as xml
import zipfile

import numpy as np
import yaml

from cases import Case
from toolchain import run

URDF = "pybullet_data/franka_panda/panda.urdf"
OBSTACLES, SEED = 24, 1
RATE, CLEARANCE = 10, 0.004  # the slope of alpha, and metres or radians


def read_robot(wheel):
    """The finger that mimics the other is fixed, as it would cost mink an equation."""
    with zipfile.ZipFile(wheel) as archive:
        robot = xml.fromstring(archive.read(URDF))
    for joint in robot.findall("joint[mimic]"):
        joint.set("type", "fixed")
        joint.remove(joint.find("mimic"))
    return robot


def spheres_at_start(spec):
    """Each sphere's centre and radius, by the spec's own arithmetic."""
    values = {"sin": math.sin, "cos": math.cos, **spec["scenario"]["start"]}
    for name, text in spec["let"].items():
        values[name] = eval(str(text), values)
    return {name[:-2]: np.array([values[name[:-1] + part] for part in "xyzr"], float)
            for name in spec["let"] if name.endswith("_r")}


def obstacles_around(spheres):
    """Within the arm's reach, but 5 cm or more from it."""
    random, rows = np.random.default_rng(SEED), []
    while len(rows) < OBSTACLES:
        row = random.uniform([-0.7, -0.7, 0.1, 0.04], [0.7, 0.7, 1.1, 0.1]).round(3)
        if all(math.dist(row[:3], each[:3]) > row[3] + each[3] + 0.05 for each in spheres.values()):
            rows.append(row.tolist())
    return rows


def as_written(tools, robot):
    folder = tools.folder("panda-spec")
    xml.ElementTree(robot).write(folder / "panda.urdf")
    (folder / "panda.yaml").unlink(missing_ok=True)
    run(tools.ccbf, "new", "panda", "--urdf", "panda.urdf", cwd=folder)
    spec = yaml.safe_load((folder / "panda.yaml").read_text())
    spec["tables"]["obstacles"].update(capacity=OBSTACLES,
                                       rows=obstacles_around(spheres_at_start(spec)))
    return Case("panda", spec)


def in_distances(case):
    """The same gaps as mink states them: as distances, not their squares, and with no scale."""
    constraints = {
        name: {**{key: entry[key] for key in entry if key == "for_each"},
               "keep": re.sub(r"(.*) >= (\(.*\))\^2", r"sqrt(\1) >= \2", entry["keep"])}
        for name, entry in case.spec["constraints"].items()}
    return case.changed("distances", constraints=constraints,
                        controller={"method": "ecbf", "alpha": f"{RATE}*H", "clearance": CLEARANCE})
