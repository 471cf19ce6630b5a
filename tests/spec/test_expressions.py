"""Expressions from a spec to compiled C: their values, and their first two derivatives."""
import math
import random

import mpmath
import numpy as np
import pytest

from harness import ccbf, small_spec, write_spec
from loaded import BAD_VALUE, OK, Filter
from random_expressions import FORMS, plane_spec, random_expression

EXACT = {**{name: getattr(mpmath, name) for name in """sin cos tan asin acos atan atan2 sinh cosh
         tanh exp log sqrt hypot sign""".split()},
         "clamp": lambda value, low, high: min(max(value, low), high)}
NUMBERS = {"1/2*x": 0.35, "x^(1/3)": 0.7**(1 / 3), "x^-2": 1 / 0.49, "-x^2": -0.49, "2*-x+1": -0.4,
           "2^-1+1": 1.5, "2^3^2": 512, "2**3**2": 512, "2^70*x": 2.0**70 * 0.7, ".5": 0.5,
           "1E3": 1000, "5.": 5, "1e-3*x": 0.0007, "(x-0.123456789)^6": 0.576543211**6,
           "8/4/2": 1, "x-1-1": -1.3, "x/2*4": 1.4, "-2^2": -4, "(-2)^2": 4, "(-x)^3": -0.343,
           "2^-x^2": 2**-0.49, "7/2": 3.5, "010": 10, "x^0": 1, "x^20": 0.7**20,
           "1e30*(1e-30*x)": 0.7, "4294967296*4294967296*x": 2.0**64 * 0.7,
           "0.5 - sin(x)^2 - x^(3/2)": 0.5 - math.sin(0.7)**2 - 0.7**1.5,
           "pi*period": math.pi / 100}


def exact_row(code, point):
    """The value, h, drift and gains, by central differences at 100 digits."""
    step = mpmath.mpf(10)**-25
    x, y, vx, vy, t = map(mpmath.mpf, point)

    def at(time=0, dx=0, dy=0):
        return eval(code, EXACT, {"x": x + vx*time + dx, "y": y + vy*time + dy, "t": t + time,
                                  "k": mpmath.mpf(0.625)})
    value, later, earlier = at(), at(step), at(-step)
    first, second = (later - earlier) / (2*step), (later - 2*value + earlier) / step**2
    return np.float64([value, value + first, first + second, (at(dx=step) - value) / step,
                       (at(dy=step) - value) / step])


@pytest.mark.parametrize("real, seed, tolerance", [("double", 1, 1e-10), ("float", 2, 1e-3)])
def test_random_expressions(tmp_path, real, seed, tolerance):
    rng = random.Random(seed)
    texts = [f"0.3*x + {random_expression(rng, form, depth)}" for form in FORMS for depth in (1, 3)]
    spec = plane_spec([f"{text} >= 0" for text in texts], parameters={"k": 0.625})
    loaded = Filter(tmp_path, spec, real=real, flags=["-O0"])
    for _ in range(6):
        *state, t = point = [float(np.float32(rng.uniform(-1.5, 1.5))) for _ in range(5)]
        status, rows = loaded.terms("rows", state, t)
        assert status == OK
        actual = np.column_stack([loaded.model("constraints", state, t), *rows.values()])
        for text, row in zip(texts, actual):
            with mpmath.workdps(100):
                expected = exact_row(compile(text.replace("^", "**"), "", "eval"), point)
            assert row == pytest.approx(expected, abs=tolerance * (1 + abs(expected).max())), text


@pytest.mark.parametrize("real, tolerance", [("double", 1e-14), ("float", 1e-6)])
def test_numbers_have_the_values_that_mathematics_gives(tmp_path, real, tolerance):
    spec = small_spec(states=["x", "y"], dynamics={"x": "0", "y": "u"},
                      constraints={f"c{i}": f"{text} >= y" for i, text in enumerate(NUMBERS)},
                      controller={"method": "ecbf"})
    values = Filter(tmp_path, spec, real=real, flags=["-O0"]).model("constraints", [0.7, 0])
    assert dict(zip(NUMBERS, values)) == pytest.approx(NUMBERS, rel=tolerance)


@pytest.mark.parametrize("text", ["1e39*x", "1e-46*x", "2^200*x"])
def test_a_constant_that_a_float_cannot_hold_gets_a_message(tmp_path, text):
    spec = write_spec(tmp_path, small_spec(constraints={"wall": f"{text} <= 1"}))
    result = ccbf("generate", spec, "-o", tmp_path, "--real", "float", expect=2)
    assert "a float cannot hold" in result.stderr


def test_a_root_of_a_clamped_value_has_no_slope_where_it_is_clamped(tmp_path):
    roots = ["sqrt(2*max(x, 0))", "sqrt(-min(0, -x))", "clamp(x, 0, 4)^(1/3)",
             "hypot(max(x, 0), max(x - 1, 0))", "sqrt(max(x, 0)^2)"]
    spec = plane_spec([*(f"y <= {root}" for root in roots), "sqrt(t) >= y"])
    loaded = Filter(tmp_path, spec, flags=["-O0"])
    for x in (-1, 0):
        status, rows = loaded.terms("rows", [x, -1, 1, 0], t=1)
        assert status == OK and list(rows["h"][:-1]) == [1] * 5 and not rows["drift"][:-1].any()
    # A slope that really is infinite must not pass for a finite one.
    assert loaded.terms("rows", [1, -1, 1, 0], t=0)[0] == BAD_VALUE


def test_at_a_tie_the_drift_and_the_gains_are_of_one_branch(tmp_path):
    limits = {"min": -1, "max": 1}
    spec = small_spec(states=["x", "y"], inputs={"a": limits, "b": dict(limits)},
                      dynamics={"x": "a + 3", "y": "b + 5"}, controller={"method": "ecbf"},
                      constraints={"out": "max(x, y) >= 1", "in": "min(x, y) <= 3"})
    rows = Filter(tmp_path, spec).terms("rows", [2, 2])[1]
    for rate in np.column_stack([rows["drift"], rows["gain"]]):
        assert list(abs(rate)) in ([3, 1, 0], [5, 0, 1])


@pytest.mark.parametrize("gain", [
    "sqrt(-1 - x^2)*(" + " + ".join(f"tan({i}.1*x)" for i in range(1, 40)) + ")",
    "sqrt(-1 - x^2)*(" + " + ".join(f"1/(x + {i}.1)" for i in range(1, 60)) + ")",
    "(" * 12 + "0.9*x" + ")^8" * 12], ids=["tangents", "quotients", "powers"])
def test_a_gain_that_samples_cannot_tell_from_zero_is_not_expanded_for_ever(tmp_path, gain):
    spec = write_spec(tmp_path, small_spec(dynamics={"x": f"u*{gain}"}))
    assert "no input reaches" not in ccbf("check", spec, expect=None, timeout=120).stderr
