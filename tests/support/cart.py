"""A small filter with what `generate --with` adds, for the tests of both suites."""
import re

from harness import ROOT, SANITIZERS, ccbf, run, sets, small_spec, tidy, write_spec

SOURCES = ROOT / "tests" / "targets"
SKETCH = "arduino/small/examples/ClosedLoop/ClosedLoop.ino"
ALL = "example,selftest,cmake,python,arduino"
CART = small_spec(states=["x", "v"], dynamics={"x": "v", "v": "u + 0.1*sin(x)"},
                  nominal={"u": "2 - x - v"}, scenario={"start": {"v": 0.5}, "duration": 1.5},
                  parameters={"end": 1}, constraints={"wall": "x <= end", "far": "x >= -9"},
                  controller={"lift": 1, "weight": 5})


def generate_cart(folder):
    """The command that wrote everything for a small float filter, and the folder it went to."""
    command = ["generate", write_spec(folder, CART), "--real", "float", "--with", ALL]
    ccbf(*command, "-o", folder / "out")
    return command, folder / "out"


def record(folder, spec, real):
    return ccbf("generate", spec, "-o", folder, "--with", "selftest", "--real", real,
                *sets("name=subject"))


def build_mock_board(generated, folder):
    flags = [f'-DSKETCH="{generated / SKETCH}"', f"-I{generated}/arduino/small/src", "-std=c++11"]
    run("g++", *flags, "-Wall", "-Wextra", "-Wshadow", "-Werror", *SANITIZERS, "-o",
        folder / "board", SOURCES / "mock_arduino.cpp", *generated.glob("arduino/small/src/*.c"))
    tidy(SOURCES / "mock_arduino.cpp", "--", *flags)
    return folder / "board"


def final_state(line):
    return [float(word) for word in re.findall(r"-?\d\.\d+", line)]
