"""What a step promises in awkward situations, for every method, in double and in float."""
import ctypes
import math

import numpy as np
import pytest

from harness import run
from loaded import BAD_VALUE, INFEASIBLE, OK, OUTSIDE
from yard import (EVERY_FILTER, METHODS, WEIGHT, adjust, lasting_state, move, place, set_limits,
                  yard)

ORIGIN, PUSH = [0, 0, 0, 0], [1, 0.5, 0.25]
NEAR = [0.875, 0, 0, 0]
X_BELOW_1, Y_BELOW_1 = (1, 0, 0, 1), (0, 1, 0, 1)
NOT_FINITE = [math.nan, math.inf, -math.inf]


def busy(method, real):
    return place(yard(method, real), walls=[X_BELOW_1, Y_BELOW_1], stops=[(1,)])


def trace(loaded, state, steps=5):
    """Every bit of a short run."""
    record = []
    for _ in range(steps):
        status, u = loaded.step(state, PUSH)
        record.append((status, u.tobytes(), lasting_state(loaded)))
        state = move(state, u)
    return record


def wall_speed(method, h, weight=WEIGHT):
    """The fastest approach to one wall that the condition allows, with the weight held."""
    if method in ("ecbf", "hocbf"):
        return h
    return (1 - math.exp(-weight * h) - 0.001) / (weight * math.exp(-weight * h))


def roughly(expected):
    """Loose enough for a float, and for what adaptation adds in one step."""
    return pytest.approx(expected, rel=2e-3, abs=1e-5)


@EVERY_FILTER
def test_two_controllers_share_nothing(method, real):
    starts = [NEAR, [0, 0.9, 0.2, 0.7]]
    alone = [[trace(loaded, start, 1) for _ in range(4)]
             for start in starts for loaded in [busy(method, real)]]
    controllers = [busy(method, real).controller for _ in starts]
    loaded = yard(method, real)
    for turn in range(4):
        for start, controller, expected in zip(starts, controllers, alone):
            loaded.controller = controller
            assert trace(loaded, start, 1) == expected[turn]


@EVERY_FILTER
def test_a_copy_carries_on_alone_and_init_starts_over(method, real):
    loaded = busy(method, real)
    first = trace(loaded, NEAR)
    original = loaded.controller
    copy = type(original).from_buffer_copy(original)
    expected = trace(loaded, NEAR)
    ctypes.memset(ctypes.byref(original), 0xFF, ctypes.sizeof(original))
    loaded.controller = copy
    assert trace(loaded, NEAR) == expected
    loaded.controller = original
    loaded.init()
    assert trace(place(loaded, walls=[X_BELOW_1, Y_BELOW_1], stops=[(1,)]), NEAR) == first


@EVERY_FILTER
@pytest.mark.parametrize("nominal", [PUSH, [9, -9, 0], [0.5, math.nan, 0]])
def test_u_may_be_the_nominal_input(method, real, nominal):
    status, expected = busy(method, real).step(NEAR, nominal)
    loaded = busy(method, real)
    u = loaded.reals(nominal)
    assert loaded.call("step", loaded.real(0), loaded.reals(NEAR), u, u) == status
    assert list(u) == list(expected)


def spoiled_steps(loaded, bad):
    """Steps that each have one bad argument, parameter or cell."""
    yield loaded.step(NEAR, PUSH, t=bad)
    for index in range(4):
        yield loaded.step(NEAR[:index] + [bad] + NEAR[index + 1:], PUSH)
    for index in range(3):
        yield loaded.step(NEAR, PUSH[:index] + [bad] + PUSH[index + 1:])
    for record in (loaded.controller.params, loaded.controller.tables.walls[1]):
        for field in (name for name, _ in record._fields_ if name != "active"):
            good = getattr(record, field)
            setattr(record, field, bad)
            result = loaded.step(NEAR, PUSH)
            setattr(record, field, good)
            yield result


@EVERY_FILTER
@pytest.mark.parametrize("steps_before", [0, 3])
def test_a_bad_value_leaves_no_trace(method, real, steps_before):
    expected = busy(method, real)
    trace(expected, NEAR, steps_before)
    expected = trace(expected, NEAR)
    loaded = busy(method, real)
    trace(loaded, NEAR, steps_before)
    before = lasting_state(loaded)
    for bad in NOT_FINITE:
        for status, u in spoiled_steps(loaded, bad):
            assert (status, list(u), lasting_state(loaded)) == (BAD_VALUE, [0, 0, 0], before)
    # Finite arguments, but the drag overflows inside the model.
    adjust(loaded, drag=1)
    assert loaded.step([0, 0, 1e30 if real == "float" else 1e200, 0], PUSH)[0] == BAD_VALUE
    assert trace(adjust(loaded, drag=0), NEAR) == expected


@EVERY_FILTER
def test_settings_out_of_range_are_bad_values(method, real):
    for change in ({"u_low": 2}, {"v_cost": 0}, {"a_cost": -1}, {"rate": 0}, {"rate": -1}):
        status, u = adjust(busy(method, real), **change).step(NEAR, PUSH)
        assert (status, list(u)) == (BAD_VALUE, [0, 0, 0])
    loaded = busy(method, real)
    set_limits(loaded, [0.25, -1, 1], [1, -0.5, -1])
    status, u = loaded.step(NEAR, PUSH)
    assert (status, list(u)) == (BAD_VALUE, [0.25, -0.5, 0])


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
@pytest.mark.parametrize("flag", ["-Ofast", "-ffast-math", "-ffinite-math-only"])
def test_flags_that_remove_nan_checks_stop_the_build(compiler, flag):
    source = yard("ecbf").source
    assert "NaN checks" in run(compiler, flag, "-E", source, expect=1).stderr
    run(compiler, flag, "-fno-fast-math", "-E", source)


@pytest.mark.parametrize("level", ["-O0", "-O2"])
@pytest.mark.parametrize("flag", ["-fno-honor-nans", "-fno-honor-infinities"])
def test_flags_that_no_macro_reveals_never_let_a_nan_pass(tmp_path, flag, level):
    loaded = busy("ecbf", "double")
    built = run("clang", level, flag, "-shared", "-fPIC", "-o", tmp_path / "loose.so",
                loaded.source, "-lm", expect=None)
    if built.returncode:
        assert "NaN checks" in built.stderr
        return
    library, u = ctypes.CDLL(str(tmp_path / "loose.so")), loaded.reals([0] * 3)
    for bad in NOT_FINITE:
        assert library.yard_step(ctypes.byref(loaded.controller), loaded.real(0),
                                 loaded.reals([bad, 0, 0, 0]), loaded.reals(PUSH), u) == BAD_VALUE


@EVERY_FILTER
@pytest.mark.parametrize("wind", [2, 1.05, 1e6])
def test_too_weak_an_input_is_infeasible(method, real, wind):
    loaded = adjust(place(yard(method, real), walls=[X_BELOW_1]), wind=wind)
    for _ in range(3):
        status, u = loaded.step([0.999, 0, 0, 0], PUSH)
        assert (status, list(u), loaded.info.infeasible) == (INFEASIBLE, [-1, *PUSH[1:]], 1)


@EVERY_FILTER
def test_the_same_row_twice(method, real):
    loaded = place(yard(method, real), walls=[X_BELOW_1] * 2)
    status, u = loaded.step(NEAR, PUSH)
    phi = 2 * math.exp(-WEIGHT * 0.125)
    speed = 0.125 if method in ("ecbf", "hocbf") else (1 - phi - 0.001) / (WEIGHT * phi)
    assert (status, list(u)) == (OK, roughly([speed, *PUSH[1:]]))


@EVERY_FILTER
def test_a_row_with_no_gain(method, real):
    # h = 0 is inside a consolidated barrier's clearance, and nothing can bring it out.
    on_the_edge = OK if method in ("ecbf", "hocbf") else INFEASIBLE
    for offset, expected in ((5, OK), (0, on_the_edge), (-1, OUTSIDE)):
        status, u = place(yard(method, real), walls=[(0, 0, 0, offset)]).step(NEAR, PUSH)
        assert (status, list(u)) == (expected, PUSH)
    status, u = place(yard(method, real), walls=[(0, 0, 0, 5), X_BELOW_1]).step(NEAR, PUSH)
    assert (status, u[0]) == (OK, roughly(wall_speed(method, 0.125)))


@EVERY_FILTER
def test_an_input_with_equal_bounds(method, real):
    loaded = place(yard(method, real), walls=[(1, 1, 0, 1)])
    set_limits(loaded, [0.5, -1, 0], [0.5, 1, 0])
    status, u = loaded.step(NEAR, PUSH)
    assert (status, list(u)) == (OK, [0.5, roughly(wall_speed(method, 0.125) - 0.5), 0])
    for pinned, expected in ((0.5, INFEASIBLE), (0, OK)):
        set_limits(loaded, [pinned] * 3, [pinned] * 3)
        status, u = loaded.step([0.999, 0, 0, 0], PUSH)
        assert (status, list(u)) == (expected, [pinned] * 3)


def check_extreme_exponents(build):
    for exponent in (200, 1e4, 1e9, 1e18):
        loaded = place(build(), walls=[(1, 0, 0, 0)])
        for _ in range(2):
            status, u = loaded.step([-exponent / WEIGHT, 0, 0, 0], PUSH)
            assert (exponent, status, list(u), loaded.info.changed) == (exponent, OK, PUSH, 0)
        for _ in range(2):
            status, u = loaded.step([exponent / WEIGHT, 0, 0, 0], PUSH)
            assert status == OUTSIDE and u[0] < -0.05 and list(u[1:]) == PUSH[1:], exponent


@EVERY_FILTER
def test_extreme_exponents(method, real):
    check_extreme_exponents(lambda: yard(method, real))


@pytest.mark.parametrize("phi", ["reciprocal", "(1 + h*w/8)^-8"])
def test_extreme_arguments_of_another_phi(phi):
    check_extreme_exponents(lambda: yard("adaptive", "float", phi=phi))


@EVERY_FILTER
def test_the_next_step_obeys_a_change(method, real):
    loaded = place(yard(method, real), discs=[(9, 0, 1)])
    assert list(loaded.step(ORIGIN, PUSH)[1]) == PUSH
    status, u = place(loaded, discs=[(1.125, 0, 1)]).step(ORIGIN, PUSH)
    assert (status, u[0]) == (OK, roughly(wall_speed(method, 0.125)))
    status, u = adjust(loaded, rate=2, v_high=0.125).step(ORIGIN, PUSH)
    assert (status, list(u)) == (OK, [roughly(2 * wall_speed(method, 0.125)), 0.125, 0.25])
    status, u = place(adjust(loaded, u_low=0.75), discs=[(1.001, 0, 1)]).step(ORIGIN, PUSH)
    assert (status, u[0]) == (INFEASIBLE, 0.75)


@EVERY_FILTER
def test_inactive_slots_are_ignored(method, real):
    loaded = yard(method, real)
    status, u = loaded.step(NEAR, [5, 0.5, -5])
    assert (status, list(u), loaded.info.tightest, loaded.info.changed) == (OK, [1, 0.5, -1], -1, 0)
    expected = [(status, u) for status, u, _ in trace(busy(method, real), NEAR)]
    for bad in NOT_FINITE:
        loaded = place(busy(method, real), walls=[[bad] * 4] * 3, discs=[[bad] * 3])
        place(loaded, walls=[X_BELOW_1, Y_BELOW_1], discs=[])
        assert [(status, u) for status, u, _ in trace(loaded, NEAR)] == expected
        assert loaded.info.tightest == 0 and loaded.info.h[2] > 1e38


@pytest.mark.parametrize("real", ["double", "float"])
def test_a_slot_that_returns_starts_afresh(real):
    loaded = place(yard("adaptive", real), walls=[X_BELOW_1])
    memory = loaded.controller.memory
    loaded.step(ORIGIN, PUSH)
    memory.weight[0], memory.filtered[0][1] = 30, 5
    loaded.step(ORIGIN, PUSH)
    assert memory.weight[0] > 29
    place(loaded, walls=[]).step(ORIGIN, PUSH)
    place(loaded, walls=[X_BELOW_1]).step(ORIGIN, PUSH)
    assert memory.weight[0] == roughly(WEIGHT) and abs(memory.filtered[0][1]) < 1e-3


@EVERY_FILTER
def test_singular_points(method, real):
    status, u = place(yard(method, real), discs=[(0, 0, 1)]).step(ORIGIN, PUSH)
    assert status == OUTSIDE and np.all(np.abs(u) <= 1)
    status, u = place(yard(method, real), bands=[(1,)]).step(ORIGIN, PUSH)
    assert (status, list(u)) == (OK, PUSH)
    at_rest = [0, 0, 0, 0.999]
    expected = place(yard(method, real), stops=[(1,)]).step(at_rest, [0, 0, 1])[1]
    loaded = adjust(place(yard(method, real), stops=[(1,)]), drag=1)
    status, u = loaded.step(at_rest, [0, 0, 1])
    assert (status, list(u), loaded.info.held) == (OK, list(expected), 0) and u[2] < 1


@EVERY_FILTER
def test_a_start_too_fast_or_a_past_violation_is_outside(method, real):
    loaded = place(yard(method, real), stops=[(1,)])
    status, u = loaded.step([0, 0, 3, 0.5], PUSH)
    assert (status, u[2], loaded.info.outside) == (OUTSIDE, -1, 1)
    # On its way back: a lifted h is positive, but the constraint itself is broken.
    assert loaded.step([0, 0, -3, 1.01], PUSH)[0] == OUTSIDE
    assert loaded.step([0, 0, -3, 0.5], PUSH)[0] == OK


@pytest.mark.parametrize("method", METHODS)
def test_a_plant_outside_comes_back(method):
    loaded, state = adjust(place(yard(method), walls=[X_BELOW_1]), rate=10), [3, 0, 0, 0]
    for _ in range(400):
        state = move(state, loaded.step(state, PUSH)[1])
    assert state[0] < 1 + 1e-6


@EVERY_FILTER
def test_ok_never_carries_a_row_through_zero_in_one_period(method, real):
    """At w h = 10 the continuous condition allows this input, and at 100 the row is skipped."""
    for h in (1, 10):
        loaded = adjust(place(yard(method, real), walls=[(1, 0, 0, h)]), u_high=200 * h)
        status, u = loaded.step(ORIGIN, [200 * h, 0, 0])
        speed = h if method in ("ecbf", "hocbf") else 50 * h
        assert (status, u[0]) == (OK, roughly(speed))
        assert adjust(loaded, wind=300 * h).step(ORIGIN, PUSH)[0] == INFEASIBLE
