"""Curves against an independent interpolation; the shape that they keep; their bounds on a box."""
import ctypes
import itertools

import numpy as np
import pytest
from pytest import approx

from harness import BUILD, ROOT, SANITIZERS, run, small_spec, tidy, write_spec
from interpolation import interpolant
from loaded import CHECKS, OK, Filter, build_library
from random_expressions import plane_spec
from refusals import cases

DRIVER = "tests/drivers/curves.c"
RNG = np.random.default_rng(5)


def axis(count, origin=-1):
    return origin + np.cumsum(RNG.uniform(0.05, 1, count)) * 4 / count


def curve(at, values, shape="cubic"):
    at = [list(map(float, points)) for points in at]
    return {"at": at if len(at) == 2 else at[0], "values": np.asarray(values, float).tolist(),
            "shape": shape}


X, Y = axis(7), axis(5)
P, Q = np.array([1, 3, 3, 2.9, -4, -5, 0]), np.array([-2, 0.1, 0.2, 5, 4])
STEPS = RNG.exponential(1, (7, 5))**3 * (RNG.random((7, 5)) < 0.6)
CURVES = {
    "two": curve([[0, 1]], [2, -1]), "p": curve([X], P), "lines": curve([X], P, "linear"),
    "long": curve([axis(700)], np.sin(np.arange(700) / 40)),
    "far": curve([axis(9, 3000)], 1e4 + RNG.normal(size=9)),
    "product": curve([X, Y], np.outer(P, Q)), "total": curve([X, Y], np.add.outer(P, Q)),
    "planes": curve([X, Y], np.outer(P, Q), "linear"),
    "rising": curve([X, Y], STEPS.cumsum(0).cumsum(1)),
    "rising_in_x": curve([X, Y], STEPS.cumsum(0) + Q),
    "rough": curve([X, Y], RNG.normal(size=(7, 5))),
    "wide": curve([axis(40), axis(12)], RNG.normal(size=(40, 12)).cumsum(0)),
    "wide_planes": curve([axis(12), axis(40)], RNG.normal(size=(12, 40)), "linear")}


def axes_of(name):
    at = CURVES[name]["at"]
    return [np.array(points) for points in (at if isinstance(at[0], list) else [at])]


def points_around(name, count):
    """In the grid and past its ends."""
    return np.column_stack([RNG.uniform(1.2 * at[0] - 0.2 * at[-1], 1.2 * at[-1] - 0.2 * at[0],
                                        count) for at in axes_of(name)])


class Compiled:
    def __init__(self, driver, real):
        source = driver.with_name(f"{real}.c")
        source.write_text(run(driver, driver.with_name("spec.yaml"), real).stdout)
        build_library(source, source.with_suffix(".so"), ["-O0", *CHECKS])
        self.source, self.library = source, ctypes.CDLL(str(source.with_suffix(".so")))
        self.real = np.float32 if real == "float" else np.float64

    def function(self, kind, name):
        return getattr(self.library, f"{kind}_{list(CURVES).index(name)}")

    def compute(self, name, points, *orders):
        points, out = np.ascontiguousarray(points, self.real), np.empty(len(points), self.real)
        self.function("compute", name)(len(out), points.ctypes, (ctypes.c_int * 2)(*orders),
                                       out.ctypes)
        return out.astype(float)

    def enclose(self, name, low, high):
        out = np.empty((1 + len(low), 2), self.real)
        self.function("enclose", name)(np.array(low, self.real).ctypes,
                                       np.array(high, self.real).ctypes, out.ctypes)
        return out.astype(float)


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("curves")
    write_spec(folder, small_spec(curves=CURVES))
    sources = [path.relative_to(ROOT) for part in ("base", "symbolic", "spec", "model", "emit")
               for path in sorted(ROOT.glob(f"generator/{part}/**/*.c*"))]
    run("ar", "qcsT", folder / "parts.a",
        *(BUILD / f"sanitized/objects/{path}.o" for path in [*sources, "embedded"]))
    run("gcc", "-Wall", "-Wextra", "-Werror", *SANITIZERS, "-Igenerator", DRIVER, "-o",
        folder / "driver", folder / "parts.a", "-lginac", "-lcln", "-lstdc++", "-lyaml", "-lm",
        cwd=ROOT)
    return {real: Compiled(folder / "driver", real) for real in ("double", "float")}


@pytest.mark.long
def test_the_driver_and_the_curves_code_are_tidy(compiled):
    tidy(DRIVER, "--", "-Igenerator")
    tidy(compiled["double"].source, "--", "-std=c99")


def reference(name):
    """A surface whose data is a product or a sum of two curves is that product or sum."""
    shape = CURVES[name]["shape"]
    if len(axes_of(name)) == 1:
        function = interpolant(CURVES[name]["at"], CURVES[name]["values"], shape)
        return lambda x, y, a, b: function(x, a)
    p, q = interpolant(X, P, shape), interpolant(Y, Q, shape)
    if name == "total":
        return lambda x, y, a, b: p(x, a) * (b == 0) + q(y, b) * (a == 0)
    return lambda x, y, a, b: p(x, a) * q(y, b)


@pytest.mark.parametrize("name", ["two", "p", "lines", "long", "product", "total", "planes"])
def test_values_and_derivatives(compiled, name):
    axes = axes_of(name)
    points = np.vstack([points_around(name, 400), list(itertools.product(*axes))])
    for orders in itertools.product(range(4), range(4 if len(axes) == 2 else 1)):
        expected = reference(name)(points[:, 0], points[:, -1], *orders)
        scale = np.abs(CURVES[name]["values"]).max() / \
            np.prod([np.diff(at).min()**order for at, order in zip(axes, orders)])
        actual = compiled["double"].compute(name, points, *orders)
        assert np.abs(actual - expected).max() < 1e-13 * scale, orders
    expected = reference(name)(points[:, 0], points[:, -1], 0, 0)
    assert compiled["float"].compute(name, points) == approx(expected, abs=2e-4)


@pytest.mark.parametrize("name", ["rising", "rising_in_x", "rough", "wide"])
def test_a_surface_keeps_the_shape_of_its_data(compiled, name):
    def at(points, *orders):
        return compiled["double"].compute(name, points, *orders)
    (xs, ys), values = axes_of(name), np.array(CURVES[name]["values"])
    assert list(at(list(itertools.product(xs, ys)))) == list(values.ravel())
    points = RNG.uniform([xs[0], ys[0]], [xs[-1], ys[-1]], (20000, 2))
    i, j = np.searchsorted(xs, points[:, 0]) - 1, np.searchsorted(ys, points[:, 1]) - 1
    corners = np.array([[values[i + a, j + b] for b in (0, 1)] for a in (0, 1)])
    slack = 1e-9 * np.abs(values).max()
    assert (corners.min((0, 1)) - slack <= at(points)).all()
    assert (at(points) <= corners.max((0, 1)) + slack).all()
    for k, orders in enumerate([(1, 0), (0, 1)]):
        rises, step = np.diff(corners, axis=k).reshape(2, -1), 1e-7 * np.array(orders)
        slopes = at(points, *orders)
        assert (slopes[rises.min(0) >= 0] > -slack).all()
        assert (slopes[rises.max(0) <= 0] < slack).all()
        assert slopes[:99] == approx((at(points[:99] + step) - at(points[:99] - step)) / 2e-7,
                                     abs=1e3 * slack)
        inner = points[:99].copy()
        inner[:, k] = RNG.choice((xs, ys)[k][1:-1], 99)
        assert at(inner - 1e-6 * step, *orders) == approx(at(inner, *orders), abs=1e3 * slack)


@pytest.mark.parametrize("real", cases(["double", "float"], "double"))
def test_bounds_hold_all_over_a_box(compiled, real):
    """For the curve as this real type computes it, and as double does."""
    own = compiled[real]
    for name in CURVES:
        axes = axes_of(name)
        parts = [(0, 0), (1, 0), (0, 1)][:1 + len(axes)]
        for n, middle in enumerate(points_around(name, 60)):
            middle = middle if n % 3 else np.array([RNG.choice(at) for at in axes])
            radius = 10**RNG.uniform(-8, 0.5, len(axes)) * (n % 5 > 0)
            low, high = ((middle + side * radius).astype(own.real) for side in (-1, 1))
            points = np.array([*RNG.uniform(low, high, (60, len(axes))),
                               *itertools.product(*zip(low, high))], own.real)
            for (least, most), orders in zip(own.enclose(name, low, high), parts):
                found = [each.compute(name, points, *orders) for each in (own, compiled["double"])]
                assert least <= np.min(found) and np.max(found) <= most, (name, low, high, orders)


def test_bounds_close_in_with_the_box(compiled):
    double = compiled["double"]
    for name in CURVES:
        size = len(axes_of(name))
        for middle in points_around(name, 20):
            assert np.diff(double.enclose(name, middle - 1e-10, middle + 1e-10)).max() < 1e-3, name
        values = np.array(CURVES[name]["values"])
        assert double.enclose(name, [-np.inf] * size, [np.inf] * size)[0] == \
            approx([values.min(), values.max()], abs=0.1 * np.ptp(values) * (size - 1) + 1e-6)
        unknown = [1e9] * (size - 1) + [np.nan]
        assert np.isnan(double.enclose(name, [1e9] * size, unknown)).all()
        assert np.isnan([double.compute(name, [unknown], order) for order in range(4)]).all()


def test_the_rows_differentiate_through_curves(tmp_path):
    """With x' = vx and y' = vy, a row holds h + h' and its drift h' + h''."""
    spec = plane_spec(["p(x*y) >= 0", "lines(x) >= p(0.3)", "product(x, 2*y) >= planes(0, 0.1)"],
                      curves={name: CURVES[name] for name in ("p", "lines", "product", "planes")})
    loaded = Filter(tmp_path, spec, flags=["-O0"])
    p, q, lines = interpolant(X, P), interpolant(Y, Q), interpolant(X, P, "linear")
    for x, y, vx, vy in RNG.uniform(-1.2, 1.2, (30, 4)):
        w, u = x * vy + y * vx, 2 * y
        h = [p(x * y), lines(x) - p(0.3), p(x) * q(u) - reference("planes")(0, 0.1, 0, 0)]
        gain = np.array([[p(x * y, 1) * y, p(x * y, 1) * x], [lines(x, 1), 0],
                         [p(x, 1) * q(u), 2 * p(x) * q(u, 1)]])
        second = [p(x * y, 2) * w**2 + 2 * p(x * y, 1) * vx * vy, 0,
                  p(x, 2) * q(u) * vx**2 + 4 * p(x, 1) * q(u, 1) * vx * vy
                  + 4 * p(x) * q(u, 2) * vy**2]
        status, rows = loaded.terms("rows", [x, y, vx, vy])
        first = gain @ [vx, vy]
        assert status == OK and rows["gain"] == approx(gain, rel=1e-11, abs=1e-11)
        assert rows["h"] == approx(h + first, rel=1e-11, abs=1e-11)
        assert rows["drift"] == approx(first + second, rel=1e-11, abs=1e-11)
