"""`--with fmu`, under FMPy and under a plain dlopen."""
import json
import math
import re
import zipfile
from xml.etree import ElementTree

import pytest

from harness import ROOT, SANITIZERS, STRICT, ccbf, run, small_spec, tidy, venv_python, write_spec
from hosts import ODD_NAMES, SCRIPTS, STEPS, TROLLEY, TROLLEYS, trolley_in_c
from pages import follow


def unit_for(folder, spec, real="double"):
    ccbf("generate", write_spec(folder, spec), "-o", folder, "--with", "fmu", "--real", real,
         fast=True)
    return folder / f"{spec['name']}.fmu"


def fmpy(*arguments):
    return json.loads(run(venv_python("simulators"), SCRIPTS / "fmpy_host.py", *arguments).stdout)


def test_the_manuals_example(tmp_path):
    assert follow("docs/fmu.md", tmp_path, venv_python("simulators").parent) == 2


@pytest.mark.parametrize("spec, real", TROLLEYS)
def test_a_closed_loop_gives_the_bits_of_the_c_at_any_host_step(tmp_path, spec, real):
    unit, expected = unit_for(tmp_path, spec, real), trolley_in_c(tmp_path, spec, real)
    assert fmpy("starts", unit) == {"a": 0, "w": 0, "status": -1,
                                    **({"info.surprised": 0} if "uncertainty" in spec else {})}
    for parts in (1, 7):
        assert fmpy("closed_loop", unit, STEPS, parts) == expected


def test_it_samples_once_a_period_and_warns_of_a_longer_step(tmp_path):
    """On the wall, the input must be the wall's speed, which is t."""
    unit = unit_for(tmp_path, small_spec(
        inputs={"u": {"min": -100, "max": 100}}, dynamics={"x": "u - t"},
        constraints={"wall": "x <= 0"}, controller={"method": "ecbf"}))
    for micros in (3000, 10000, 25000):
        times, log = fmpy("sample_times", unit, micros / 1e6)
        assert times == pytest.approx([5 + (math.ceil(step * micros / 10000) - 1) / 100
                                       for step in range(1, 41)], abs=1e-9)
        assert ["longer than the period of 0.01 s" in line for line in log] == \
            [True] * (micros > 10000)


def test_odd_names_are_valid(tmp_path):
    assert fmpy("starts", unit_for(tmp_path, ODD_NAMES)) == {"nominal_": 0.5, "status": -1}


def test_wrong_calls_are_refused_with_a_reason_and_change_nothing(tmp_path):
    reasons = ["no input or parameter"] * 2 + ["no variable"] * 2 + ["a step needs"] * 2 + \
        ["where the last one ended"] + ["another version"] * 2 + ["Failed to instantiate"]
    log = fmpy("refusals", unit_for(tmp_path, TROLLEY))
    assert len(log) == len(reasons) and all(map(re.search, reasons, log)), log


def test_the_binary_loads_alone_and_the_sources_build_on_the_standards_headers(tmp_path):
    spec = {**ODD_NAMES, "inputs": {"nominal": {"min": 0, "max": 1}}}
    zipfile.ZipFile(unit_for(tmp_path, spec)).extractall(tmp_path / "unit")
    root = ElementTree.parse(tmp_path / "unit/modelDescription.xml").getroot()
    references = {each.get("name"): each.get("valueReference")
                  for each in root.iter("ScalarVariable")}
    arguments = [root.get("guid"), references["nominal.nominal_"], references["nominal_"]]
    headers, = venv_python("simulators").parents[1].glob("lib/*/site-packages/fmpy/c-code")
    host = [ROOT / "tests/drivers/fmu_host.c", "-isystem", headers]
    tidy(host[0], "--", *host[1:])
    run("gcc", *host, "-Wall", "-Wextra", "-Werror", "-o", tmp_path / "host")
    assert "libm." not in run("ldd", tmp_path / "host").stdout
    binary = tmp_path / "unit/binaries/linux64/Odd.so"
    assert run(tmp_path / "host", binary, *arguments).stdout == "0.25\n"

    standard = set(re.findall(r"FMI2_Export fmi2\w+TYPE +(\w+);", re.sub(
        r"Functions for FMI2 for Model Exchange.*?Functions for FMI2 for Co-Simulation", "",
        (headers / "fmi2Functions.h").read_text(), flags=re.S)))
    assert len(standard) == 34
    assert set(re.findall(r" T (fmi2\w+)", run("nm", "-D", binary).stdout)) == standard

    sources = [tmp_path / "unit/sources" / each.get("name") for each in root.iter("File")]
    run("gcc", "-std=c99", *STRICT, *SANITIZERS, "-shared", "-fPIC", "-isystem", headers, *sources,
        "-lm", "-o", tmp_path / "built.so")
    run("gcc", *host, *SANITIZERS, "-o", tmp_path / "checked")
    assert run(tmp_path / "checked", tmp_path / "built.so", *arguments).stdout == "0.25\n"
