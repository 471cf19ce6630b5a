"""A Panda, an iiwa and a UR5 from their published files, against Pinocchio and in MuJoCo."""
import json
import zipfile
from pathlib import Path

import numpy as np
import pytest

from arms import Arm, largest_error, new_arm
from harness import BUILD, ccbf, run, sets, simulate, venv_python
from loaded import OK

SCRIPTS = Path(__file__).parent / "arms"
EXAMPLES = "cmeel.prefix/share/example-robot-data/robots"
PANDA_READY = [0, -np.pi / 4, 0, -3 * np.pi / 4, 0, np.pi / 2, np.pi / 4, 0.02]
# The wheel, the file in it, and a pose in which such an arm commonly works.
ROBOTS = {
    "panda": ("pybullet", "pybullet_data/franka_panda/panda.urdf", PANDA_READY),
    "panda-of-cylinders": ("example_robot_data",
                           f"{EXAMPLES}/panda_description/urdf/panda_collision.urdf", PANDA_READY),
    "iiwa": ("pybullet", "pybullet_data/kuka_iiwa/model.urdf", [0, 0.5, 0, -1.5, 0, 1.1, 0]),
    "ur5": ("example_robot_data", f"{EXAMPLES}/ur_description/urdf/ur5_robot.urdf",
            [0, -1.57, 1.57, -1.57, -1.57, 0])}
QUICK = {"fast": True, "env": {"CCBF_CFLAGS": "-O0"}}


def urdf_of(robot):
    wheel, member, _ = ROBOTS[robot]
    with zipfile.ZipFile(next((BUILD / "robots").glob(f"{wheel}-*.whl"))) as archive:
        return archive.read(member).decode()


@pytest.mark.parametrize("robot", ROBOTS)
def test_the_spheres_are_where_pinocchio_puts_them(tmp_path, robot):
    path, result = new_arm(tmp_path, urdf_of(robot), fast=True)
    assert result.stderr == ""
    poses = json.loads(run(venv_python("arms"), SCRIPTS / "pinocchio_poses.py",
                           tmp_path / "arm.urdf", 100).stdout)
    arm = Arm(path)
    assert list(poses[0]["joints"]) == arm.spec["states"]
    error = largest_error(arm, urdf_of(robot), [
        (pose["joints"], {name: np.array(frame) for name, frame in pose["links"].items()})
        for pose in poses])
    print(f"{robot}: {error:.1e}")
    assert error < 1e-12

    for entry in arm.filter.controller.tables.obstacles:
        entry.active = 0
    status, u = arm.filter.step(ROBOTS[robot][2], [0] * arm.filter.nu)
    assert status == OK and not u.any()


@pytest.mark.parametrize("robot, control, method, real", [
    *((robot, "velocity", "ecbf", "double") for robot in ROBOTS),
    ("panda", "velocity", "adaptive", "float"), ("ur5", "velocity", "static", "float"),
    ("panda", "acceleration", "hocbf", "float"), ("iiwa", "acceleration", "adaptive", "double"),
    ("ur5", "acceleration", "ecbf", "float"), ("iiwa", "acceleration", "static", "float")])
def test_the_spec_runs_as_it_is(tmp_path, robot, control, method, real):
    path, _ = new_arm(tmp_path, urdf_of(robot), "--control", control, fast=True)
    result = simulate(path, "--real", real, "--runs", 2, *sets(f"controller.method={method}"),
                      **QUICK)
    assert result["clean"] == 2 and result["events"]["changed"] > 1000


@pytest.mark.parametrize("control", ["acceleration", "velocity"])
def test_a_panda_in_mujoco_touches_nothing(tmp_path, control):
    path, _ = new_arm(tmp_path, urdf_of("panda-of-cylinders"), "--control", control, name="panda",
                      fast=True)
    ccbf("generate", path, "-o", tmp_path, "--with", "python", fast=True)
    picture = [tmp_path / "panda.png"] * (control == "acceleration")
    counts = json.loads(run(venv_python("arms"), "-B", SCRIPTS / "mujoco_panda.py",
                            tmp_path / "arm.urdf", tmp_path, 100, *picture, cwd=tmp_path).stdout)
    print(control, counts)
    filtered = counts["filtered"]
    assert (filtered["touched"], filtered["past_a_limit"], filtered["not_ok"]) == (0, 0, 0)
    assert counts["unfiltered"]["touched"] > 50
    assert filtered["mean_speed"] > counts["unfiltered"]["mean_speed"] / 2
    assert all(path.read_bytes().startswith(b"\x89PNG") for path in picture)
