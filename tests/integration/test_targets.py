"""The generated code on a Cortex-M4F under QEMU, and through other compilers."""
import re

import numpy as np
import pytest

from cortex_m import SOURCES, BoardRun, symbols
from harness import ROOT, SPECS, STRICT, generate, read_spec, run, sets, small_spec, write_spec
from loaded import OK, Filter
from variants import VARIANTS

DOUBLE_HELPER = re.compile(r"__aeabi_(d|cd|\w+2d$)|__\w+df\w*")
DOUBLE_LIBM = set("sin cos tan asin acos atan atan2 sinh cosh tanh exp log sqrt hypot pow fabs "
                  "fmin fmax fma floor frexp ldexp copysign expm1 log1p cbrt".split())


def doubles_in(names):
    return {name for name in names if DOUBLE_HELPER.match(name) or name in DOUBLE_LIBM}


def check_closed_loop(board, name):
    assert board.nop_count == 1000, "the instruction counter is off"
    assert board.reached_goal and (board.statuses == OK).all()
    for cx, cy, radius, *_ in read_spec(name)["tables"]["obstacles"]["rows"]:
        assert np.hypot(board.x[:, 0] - cx, board.x[:, 1] - cy).min() >= radius
    assert (np.abs(board.x[:, 3:]) <= [np.pi / 3, 2]).all()
    assert (np.abs(board.u) <= np.float32([np.pi / 2, 0.5])).all()
    assert doubles_in(board.symbols) == set()


def distances_from_host(board):
    steps = min(len(board.x), len(board.host_x))
    assert abs(len(board.x) - len(board.host_x)) <= 2
    return np.abs(board.x[:steps] - board.host_x[:steps]).max(axis=1)


def test_bicycle_on_a_cortex_m4f(tmp_path):
    board = BoardRun(tmp_path, "bicycle")
    check_closed_loop(board, "bicycle")
    assert distances_from_host(board).max() < 1e-4
    assert board.flash <= 16 * 1024
    assert 0 < board.stack.max() <= 1024 and 0 < board.stack_bound <= 1024
    assert board.state_bytes <= 1024
    assert np.median(board.instructions) <= 6000
    run("clang-tidy", "--quiet", f"--config-file={ROOT}/.clang-tidy", SOURCES / "closed_loop.c",
        SOURCES / "startup.c", "--", f"-I{tmp_path}", *board.defines)


def test_guarded_obstacle_field_on_a_cortex_m4f(tmp_path):
    board = BoardRun(tmp_path, "obstacle_field")
    check_closed_loop(board, "obstacle_field")
    assert board.guarded.any()
    # The guard picks among a few blends, so from then on rounding can tip a choice.
    distances = distances_from_host(board)
    assert distances[:board.guarded.argmax()].max() < 2e-3 and distances.max() < 0.05


def test_the_field_with_its_errors_fits_a_cortex_m4f(tmp_path):
    board = BoardRun(tmp_path, "field")
    check_closed_loop(board, "field")
    assert board.linked_flash <= 40 * 1024 and board.state_bytes + board.stack.max() <= 8 * 1024
    assert np.median(board.instructions) <= 40000 and board.instructions.max() <= 120000


COMPILERS = {
    "cortex-m0": ["arm-none-eabi-gcc", "-std=c99", "-mcpu=cortex-m0", "-mthumb"],
    "risc-v": ["riscv64-unknown-elf-gcc", "-std=c99", "--specs=picolibc.specs", "-march=rv32imac",
               "-mabi=ilp32"],
    # MinGW's own isnan macro gives this warning for every double.
    "mingw": ["x86_64-w64-mingw32-gcc", "-std=c99", "-Wno-float-conversion"],
    "clang": ["clang", "-std=c99"],
    "g++": ["g++", "-x", "c++", "-std=c++11"],
    "clang++": ["clang++", "-x", "c++", "-std=c++11"],
}


@pytest.fixture(scope="module")
def filters(tmp_path_factory):
    """Between them, these use nearly every template."""
    sources = {"float": [], "double": []}
    for real, variant in [("float", "everything"), ("float", "hocbf"),
                          ("double", "static-general")]:
        spec, *assignments = VARIANTS[variant]
        sources[real].append(generate(SPECS / f"{spec}.yaml", tmp_path_factory.mktemp(variant),
                                      "--real", real, *sets(*assignments)))
    return sources


@pytest.mark.parametrize("compiler", COMPILERS)
def test_other_compilers_take_the_code(tmp_path, filters, compiler):
    for real, sources in filters.items():
        for source in sources:
            program, *flags = COMPILERS[compiler]
            run(program, *STRICT, *flags, "-c", source, "-o", tmp_path / "filter.o")
            if compiler in ("cortex-m0", "risc-v"):
                names = run("nm", "-uj", tmp_path / "filter.o").stdout.split()
                assert bool(doubles_in(names)) == (real == "double")


def test_every_function_of_a_spec_is_float(tmp_path):
    keep = ("0.5 - sin(x)^2 - x^(3/2) + cos(x)*tan(x) + asin(x)*acos(x) + atan(x)*atan2(x, 2) + "
            "sinh(x)*cosh(x)*tanh(x) + exp(x)*log(x)*sqrt(x) + hypot(x, 0.1) + abs(x)*sign(x) + "
            "min(x, 0.3) + max(x, t) + clamp(x, 0.1, pi) + 2^x + x^(1/3) >= 0")
    source = generate(write_spec(tmp_path, small_spec(constraints={"all": keep})), tmp_path,
                      "--real", "float")
    run(*COMPILERS["cortex-m0"], *STRICT, "-c", source, "-o", tmp_path / "filter.o")
    names = symbols(tmp_path / "filter.o")
    assert {"sinf", "atan2f", "tanhf"} <= names and doubles_in(names) == set()


def test_a_float_time_is_coarse_after_a_day_unless_it_is_wrapped(tmp_path):
    """The figures under "Time" in docs/targets.md."""
    spec = small_spec(constraints={"wall": "x <= 0.1*sin(2*pi*t)"}, controller={"method": "ecbf"})
    safety = Filter(tmp_path, spec, real="float", flags=["-O0"])

    def worst_error(start, clock):
        times = start + 0.01 * np.arange(100)
        exact = 0.2 * np.pi * np.cos(2 * np.pi * times) + 0.1 * np.sin(2 * np.pi * times) + 0.2
        return np.abs([safety.step([-0.2], [1], clock(t))[1][0] for t in times] - exact).max()

    assert 1e-4 < worst_error(3600, float) < 2e-3 < worst_error(86400, float) < 0.05
    assert worst_error(86400, lambda t: t % 1) < 1e-6
