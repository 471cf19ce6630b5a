"""`--with ros2`, under rclpy. DDS runs in a network namespace that has only loopback."""
import os

import pytest

from harness import ccbf, run, venv_python, write_spec
from hosts import SCRIPTS, UNCERTAIN_TROLLEY
from pages import follow

ARM = {"name": "arm", "period": 0.01, "parameters": {"lambda": 1}, "states": ["p", "q", "turn"],
       "inputs": {"dp": {"min": -1, "max": 1}, "dq": {"min": -1, "max": 1}},
       "tables": {"in": {"columns": ["cx", "cy", "active"], "capacity": 4}},
       "dynamics": {"p": "dp", "q": "dq", "turn": 0}, "controller": {"method": "ecbf"},
       "constraints": {"clear": {"for_each": "in",
                                 "keep": "(p - cx)^2 + (q - cy)^2 >= (active*lambda)^2"}}}


def in_isolation(folder, *command, packages, **options):
    """Fast DDS also talks through /dev/shm, so that is the namespace's own. No process outlives
    the command."""
    return run("unshare", *(["--map-root-user"] if os.geteuid() else []), "--net", "--mount",
               "--pid", "--fork", "--kill-child", "sh", "-c",
               'ip link set lo up && mount -t tmpfs tmpfs /dev/shm && "$@"', "sh", *command,
               cwd=folder, timeout=600, **options,
               env={"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "ROS_STATIC_PEERS": "",
                    "ROS_HOME": str(folder), "PYTHONPATH": str(packages), "CFLAGS": "-O0",
                    "PATH": os.environ["PATH"] + ":/usr/sbin:/sbin"})


def generate(folder, spec):
    """Returns the package's folder, and the command that runs its node from there."""
    ccbf("generate", write_spec(folder, spec), "-o", folder, "--with", "ros2", fast=True)
    package = folder / "ros2" / f"{spec['name']}_filter"
    return package, [venv_python("ros2"), "-m", f"{package.name}.node", "--ros-args",
                     "--params-file", package / "config/filter.yaml"]


def test_the_manuals_turtlebot_keeps_off_a_wall_and_stops_when_a_topic_is_silent(tmp_path):
    assert follow("docs/ros2.md", tmp_path, venv_python("ros2").parent,
                  PYTHONDONTWRITEBYTECODE="") == 2
    installed = tmp_path / "install/turtle_filter"
    assert (installed / "share/turtle_filter/launch/filter.launch.xml").exists()
    print(in_isolation(
        tmp_path, venv_python("ros2"), SCRIPTS / "ros_robots.py", "turtlebot",
        installed / "lib/turtle_filter/filter", "--ros-args", "--params-file",
        installed / "share/turtle_filter/config/filter.yaml",
        packages=next(installed.glob("lib/python*/site-packages"))).stdout)


def test_the_generated_parameter_file_works_with_a_guard_and_uncertainty(tmp_path):
    package, node = generate(tmp_path, UNCERTAIN_TROLLEY)
    in_isolation(tmp_path, venv_python("ros2"), SCRIPTS / "ros_robots.py", "trolley", *node,
                 packages=package)


def test_a_node_that_is_wired_wrongly_says_why_and_stops(tmp_path):
    package, node = generate(tmp_path, ARM)
    for change, message in [("states.p:=state.dta[0]", "did you mean 'data'?"),
                            ("topics.command.name:=/nominal", "the filter would feed itself"),
                            ("topics.state.name:=no//name", "no//name")]:
        assert message in in_isolation(tmp_path, *node, "-p", change, packages=package,
                                       expect=2).stderr


@pytest.fixture(scope="module")
def arm(tmp_path_factory):
    return generate(tmp_path_factory.mktemp("arm"), ARM)[0]


@pytest.mark.parametrize("part", ["mistakes", "joints_and_tables", "angles", "scans"])
def test_wiring(arm, part):
    run(venv_python("ros2"), SCRIPTS / "ros_wiring.py", part,
        env={"PYTHONPATH": str(arm), "CFLAGS": "-O0"})
