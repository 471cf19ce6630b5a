"""`ccbf.gym`, under Gymnasium and MuJoCo."""
import pytest

from harness import run, venv_python
from hosts import SCRIPTS, package_in


@pytest.mark.parametrize("part", ["single", "vector", "mistakes"])
def test_wrappers(tmp_path, part):
    run(venv_python("simulators"), SCRIPTS / "gym_wrappers.py", part,
        env={**package_in(tmp_path), "CFLAGS": "-O0"})
