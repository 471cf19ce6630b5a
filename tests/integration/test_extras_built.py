"""What `generate --with` writes, through CMake, the Arduino builder and emulated boards."""
import shutil
import subprocess
import threading

import pytest

from cart import CART, SKETCH, SOURCES, build_mock_board, final_state, generate_cart, record
from cortex_m import run_on_board
from harness import SPECS, ccbf, run, write_spec


@pytest.fixture(scope="module")
def cart(tmp_path_factory):
    return generate_cart(tmp_path_factory.mktemp("cart"))


@pytest.mark.parametrize("real", ["float", "double"])
def test_the_selftest_passes_with_another_libm_and_fused_arithmetic(tmp_path, real):
    spec = SPECS / "obstacle_field.yaml" if real == "float" else write_spec(tmp_path, CART)
    record(tmp_path, spec, real)
    assert run_on_board(tmp_path, "-O1", "-fexpensive-optimizations", "-ffp-contract=fast",
                        "subject.c", "subject_selftest.c", SOURCES / "selftest_main.c") == "0\n"


PROGRAM = """#include "small.h"
#include "test.h"
int main() {
    small_controller a;
    test_controller b;
    small_init(&a);
    test_init(&b);
    float x[] = {0.6F, 0.2F}, u[] = {1};
    double y[] = {0.6, 0.2}, w[] = {1};
    return small_step(&a, 0, x, u, u) + test_step(&b, 0, y, w, w) + (u[0] > 0.5F) + (w[0] > 0.5);
}
"""


def test_cmake_builds_two_filters_from_one_folder(cart, tmp_path):
    filters = tmp_path / "my [safe] filters"
    shutil.copytree(cart[1], filters)
    ccbf("generate", write_spec(tmp_path, {**CART, "name": "test"}), "-o", filters, "--with",
         "cmake")
    assert (filters / "CMakeLists.txt").read_text() == (cart[1] / "CMakeLists.txt").read_text()
    write_spec(tmp_path, PROGRAM, "main.cpp")
    write_spec(tmp_path, f"""cmake_minimum_required(VERSION 3.13)
        project(small CXX)
        add_compile_options(-ffast-math)
        add_subdirectory("{filters.name}" filters)
        add_executable(small main.cpp)
        target_link_libraries(small PRIVATE ccbf::small ccbf::test)\n""", "CMakeLists.txt")
    run("cmake", "-S", ".", "-B", "build", cwd=tmp_path)
    run("cmake", "--build", "build", "--target", "small", "small_example", cwd=tmp_path)
    run(tmp_path / "build/small")
    assert run(tmp_path / "build/filters/small_example").stdout.startswith("the self-test passed")


def test_a_cmakelists_of_the_users_is_kept(tmp_path):
    own = ("cmake_minimum_required(VERSION 3.13)\nproject(own NONE)\n"
           "include(small.ccbf.cmake)\n")
    write_spec(tmp_path, own, "CMakeLists.txt")
    command = ["generate", write_spec(tmp_path, CART), "-o", tmp_path, "--with", "cmake,example"]
    assert "include(small.ccbf.cmake)" in ccbf(*command).stdout
    ccbf(*command, "--check")
    assert (tmp_path / "CMakeLists.txt").read_text() == own
    run("cmake", "-S", ".", "-B", "build", cwd=tmp_path)
    run("cmake", "--build", "build", cwd=tmp_path)
    assert run(tmp_path / "build/small_example").stdout.endswith("151 steps, 0 of them not OK\n")


def test_the_sketch_runs_on_the_real_core_of_an_uno(cart, tmp_path):
    # Debian 12's core uses DECIMAL_DIG, which its avr-gcc does not define for C++.
    built = run("arduino-builder", "-compile", "-hardware", "/usr/share/arduino/hardware",
                "-hardware", "/usr/share/arduino-builder", "-tools", "/usr/bin", "-libraries",
                cart[1] / "arduino", "-fqbn", "arduino:avr:uno", "-warnings", "all", "-prefs",
                "compiler.cpp.extra_flags=-DDECIMAL_DIG=__DECIMAL_DIG__", "-build-path", tmp_path,
                cart[1] / SKETCH)
    assert str(cart[1]) not in built.stderr
    lines = []
    with subprocess.Popen(["simavr", "-m", "atmega328p", "-f", "16000000",
                           tmp_path / "ClosedLoop.ino.elf"], stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, text=True) as board:
        # A board never stops by itself.
        watchdog = threading.Timer(300, board.kill)
        watchdog.start()
        for line in board.stdout:
            lines.append(line)
            if "151 steps" in line or "failed" in line:
                board.kill()
        watchdog.cancel()
    assert any("the self-test passed" in line for line in lines)
    last = next(line for line in lines if "151 steps, 0 not OK" in line)
    mock_board = build_mock_board(cart[1], tmp_path)
    on_host = final_state(run(mock_board, 10).stdout.splitlines()[-2])
    assert final_state(last) == pytest.approx(on_host, abs=0.002)
