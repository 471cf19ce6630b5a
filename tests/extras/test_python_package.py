"""`ccbf.load` and the command, from the checkout. tests/integration installs the package."""
import importlib
import os
import pickle
import shutil
import sys

import numpy as np
import pytest

from harness import run, small_spec, write_spec
from hosts import package_in

SPEC = small_spec(controller={"method": "static"})


@pytest.fixture(scope="module")
def package(tmp_path_factory):
    env = {**package_in(tmp_path_factory.mktemp("it's $(a) package")), "CC": "clang",
           "CFLAGS": "-O0"}
    with pytest.MonkeyPatch.context() as patch:
        for name, value in env.items():
            patch.setenv(name, value)
        patch.syspath_prepend(env["PYTHONPATH"])
        yield importlib.import_module("ccbf")


def test_one_spec_is_one_module_however_it_is_given(package, tmp_path, monkeypatch):
    module = package.load(SPEC)
    monkeypatch.chdir(tmp_path)
    write_spec(tmp_path, SPEC, "-o $(x).yaml")
    wide = {**SPEC, "inputs": {"u": {"min": np.int8(-1), "max": 2}}, "states": np.array(["x"])}
    assert package.load("-o $(x).yaml") is module is package.load(wide, set={"inputs.u.max": 1})
    other = package.load(wide, real="float").Filter()
    assert (module.Filter().bounds(), other.bounds()) == (([-1], [1]), ([-1], [2]))
    assert other.step(0, [-9], [0.1])[0] == [np.float32(0.1)]


def test_a_dict_finds_its_curves_file_and_follows_its_changes(package, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    spec = {**SPEC, "curves": {"drift": {"file": "drift.csv"}}, "dynamics": {"x": "u + drift(t)"}}
    for drift in (0.25, 0.5):
        write_spec(tmp_path, f"t,drift\n0,{drift}\n1,0\n", "drift.csv")
        assert package.load(spec).Filter().dynamics(0, [0], [0]) == [drift]


def test_another_process_unpickles_a_filter_with_no_compiler(package, tmp_path):
    module = package.load(SPEC)
    write_spec(tmp_path, pickle.dumps((module, module.Filter())), "saved")
    code = "import pickle; print(pickle.load(open('saved', 'rb'))[1].step(0, [0.99], [1]))"
    assert run(sys.executable, "-S", "-c", code, cwd=tmp_path, env={"PATH": ""}).stdout == \
        f"{module.Filter().step(0, [0.99], [1])}\n"


@pytest.mark.parametrize("spec, message", [
    ({**SPEC, "dynamics": {"x": "uu"}}, r"<dict>:\d+:\d+: error: .*'uu'.*\n.*uu.*\n +\^"),
    ({**SPEC, "name": 'a", "period": "1'}, "error: .*name"),
    ({**SPEC, "period": float("nan")}, "holds a value that it cannot"),
    ({**SPEC, "period": np.complex128(1j)}, "holds a value that it cannot: .*1j"),
    ({**SPEC, "controller": {"lift": np.ma.masked}}, "masked"),
    ("no such.yaml", "no such.yaml")])
def test_a_bad_spec_raises_its_message(package, spec, message):
    with pytest.raises(package.SpecError, match=message):
        package.load(spec)


def test_a_warning_is_passed_on(package):
    with pytest.warns(package.SpecWarning, match="<dict>.*spare") as caught:
        package.load({**SPEC, "parameters": {"spare": 1}})
    assert caught[0].filename == __file__


def test_with_no_compiler_and_no_cache_it_uses_ziglang_and_leaves_nothing(package, tmp_path):
    """The module here stands in for ziglang, which is 400 MB."""
    write_spec(tmp_path, f"""import os, sys
assert sys.argv[1] == "cc"
os.execve({shutil.which("cc")!r}, [{shutil.which("cc")!r}, *sys.argv[2:]],
          {{"PATH": {os.environ["PATH"]!r}}})
""", "ziglang.py")
    spec = write_spec(tmp_path, {**SPEC, "scenario": {"duration": 0.1}})
    (tmp_path / "temporary").mkdir()
    env = {"PATH": "", "CC": "", "XDG_CACHE_HOME": str(spec), "CCBF_CFLAGS": "-O0",
           "TMPDIR": str(tmp_path / "temporary")}
    run(sys.executable, "-c", "import ccbf; ccbf.load('spec.yaml')", cwd=tmp_path, env=env)
    assert "PASSED" in run(sys.executable, "-m", "ccbf", "simulate", spec, cwd=tmp_path,
                           env=env).stdout
    assert list((tmp_path / "temporary").iterdir()) == []
