"""Limits on the inputs, through what `generate --with` adds."""
import numpy as np
import pytest

from harness import STRICT, ccbf, run, write_spec
from limited import car
from loaded import import_module


@pytest.mark.long
def test_the_python_module_keeps_them_in_batches_too(tmp_path):
    spec = write_spec(tmp_path, car(controller={"method": "ecbf"}))
    ccbf("generate", spec, "-o", tmp_path, "--with", "python")
    module = import_module(tmp_path / "car.py", "-O0", compiler="clang")
    safety = module.Filter()
    assert safety.bounds() == ([-5], [3]) and safety.bounds_at(0, [0, 4]) == ([-5], [2])
    safety.previous_input = [1.9]
    assert safety.step(0, [0, 1], [9])[0] == pytest.approx([2.3]) == list(safety.previous_input)
    speeds = np.linspace(0, 4, 9)
    u, statuses = safety.evaluate(0, np.c_[0 * speeds, speeds], np.full((9, 1), 9.0))
    most = np.minimum(np.minimum(2.7, 2.5 + 0.02 * speeds**2), 8 / np.maximum(speeds, 0.1))
    assert u[:, 0] == pytest.approx(most) and not statuses.any()


@pytest.mark.long
@pytest.mark.parametrize("real", ["double", "float"])
def test_the_example_and_its_self_test_run(tmp_path, real):
    spec = write_spec(tmp_path, car(controller={"method": "ecbf", "lift": 0.7, "alpha": "0.7*H"}))
    ccbf("generate", spec, "-o", tmp_path, "--with", "example,selftest", "--real", real)
    run("gcc", "-std=c99", "-O1", *STRICT, *tmp_path.glob("*.c"), "-lm", "-o", tmp_path / "example")
    printed = run(tmp_path / "example").stdout
    assert "the self-test passed" in printed and " 0 of them not OK" in printed
