"""`if` and `equations` against SymPy and NumPy, and all three additions in a closed loop."""
import numpy as np
import pytest
import sympy
from pytest import approx

from algebra import parse
from harness import ROOT, sets, simulate, small_spec, write_spec
from loaded import BAD_VALUE, OK, Filter, import_module
from random_expressions import plane_spec
from refusals import QUICK, cases, ccbf, generate

X, Y = sympy.symbols("x y")
CHOICES = {
    "if(x > 0, sqrt(x), 0)": (sympy.sqrt(X), X > 0, 0),
    "if(x <= 0, y, y*log(x))": (Y, X <= 0, Y * sympy.log(X)),
    "if(x >= y, x^2, 1/(x - y))": (X**2, X >= Y, 1 / (X - Y)),
    "if(-1 < x ≤ 0.5, x^3, y)": (X**3, (-1 < X) & (X <= 0.5), Y),
    "if(x > 0 and log(x) < 0 or y >= 1, x*y, y^2)": (X * Y, (X > 0) & (X < 1) | (Y >= 1), Y**2),
    "sqrt(if(x > 0, x, 0)) + y": (sympy.sqrt(X) + Y, X > 0, Y),
    "if(m > 0, x/m + sqrt(m - 1), if(x < 0, x, y)^2)": (X**2, X < 0, Y**2),
    "if(if > 1, y, x)": (Y, sympy.true, X)}


def test_if_takes_one_branch_and_the_other_spoils_nothing(tmp_path):
    spec = plane_spec([f"{text} >= 0" for text in CHOICES], constants={"m": 0},
                      parameters={"if": 2})
    loaded = Filter(tmp_path, spec, flags=["-O0"])
    velocity = np.array([0.3, -0.7])
    for x, y in [(0, 0), (0.5, 0.5), (-1, 1), (0.25, -2), (-0.5, 0.75), (2, 0.5)]:
        status, rows = loaded.terms("rows", [x, y, *velocity])
        assert status == OK
        for k, (then, condition, otherwise) in enumerate(CHOICES.values()):
            point = {X: x, Y: y}
            taken = sympy.Matrix([then if condition.subs(point) else otherwise])
            value, slope, bend = (np.array(part.subs(point), float) for part in (
                taken, taken.jacobian([X, Y]), taken.jacobian([X, Y]).jacobian([X, Y])))
            first = slope[0] @ velocity
            assert [rows["h"][k], rows["drift"][k], *rows["gain"][k]] == approx(
                [value.item() + first, first + velocity @ bend @ velocity, *slope[0]], abs=1e-12)


def arm_mass(joints):
    """Of a chain of unit links and masses, in the links' own angles."""
    return [[f"{joints - max(i, j)}*cos(q{min(i, j)} - q{max(i, j)})" for j in range(joints)]
            for i in range(joints)]


MATRICES = {
    "one": [["2 + q0^2"]],
    "leading entry vanishes": [["sin(q0)", "1"], ["2", "q1"]],
    "three": [["0", "1", "q0"], ["2 + q1^2", "q2", "0"], ["1", "0", "3"]],
    "seven links": arm_mass(7),
    "symmetric, not definite": [["q0", "3", "0", "0.5"], ["3", "q1", "0.5", "0"],
                                ["0", "0.5", "0", "2"], ["0.5", "0", "2", "q3"]],
    "out of order": [[f"{4 * (j == (i + 2) % 5)} + sin({i + 1}*q{j})/2" for j in range(5)]
                     for i in range(5)]}


def mechanism(matrix, **changes):
    """Some equations have their sides swapped, and one takes a derivative from `dynamics`."""
    size = len(matrix)
    sides = [[" + ".join(f"({entry})*w{j}'" for j, entry in enumerate(row)),
              f"u{i % 2} - sin(q{i})*q0′"] for i, row in enumerate(matrix)]
    return small_spec(**{
        "states": [f"{kind}{i}" for kind in "qw" for i in range(size)],
        "inputs": {f"u{j}": {"min": -1, "max": 1} for j in range(2)}, "dynamics": {"q0": "w0"},
        "equations": [*(" = ".join(pair[::(-1)**i]) for i, pair in enumerate(sides)),
                      *(f"q{i}' = w{i}" for i in range(1, size))],
        "constraints": {"stop": "q0 <= 9"}, "controller": {"method": "ecbf"}, **changes})


def evaluated(matrix):
    """The matrix, and its derivative by each q."""
    names = {f"q{i}": sympy.Symbol(f"q{i}") for i in range(len(matrix))}
    exact = sympy.Matrix([[parse(entry, names) for entry in row] for row in matrix])
    return sympy.lambdify([names.values()], [exact, *(exact.diff(q) for q in names.values())])


@pytest.mark.parametrize("name", cases(MATRICES, "one", "seven links", "out of order"))
def test_equations_and_the_derivatives_of_their_solution(tmp_path, name):
    size, matrix = len(MATRICES[name]), evaluated(MATRICES[name])
    spec = mechanism(MATRICES[name], constraints={"rate": "z >= 0"})
    # A second copy of the system has no input, so the row of z holds its solution's derivative.
    spec["states"] += ["z", *(f"p{i}" for i in range(size))]
    spec["equations"] += ["z' = p0' + w0", *(
        " + ".join(f"({entry})*p{j}'" for j, entry in enumerate(row)) + f" = {i + 1}"
        for i, row in enumerate(MATRICES[name]))]
    loaded = Filter(tmp_path, spec, flags=["-O0"])
    rng = np.random.default_rng(size)
    for trial in range(8):
        q, w = rng.uniform(-1, 1, (2, size))
        q[0] *= [0, 1e-13, 1, 1][trial % 4]
        state, (mass, *slopes) = [*q, *w, *np.zeros(1 + size)], np.array(matrix(q), float)
        drift = np.linalg.solve(mass, -np.sin(q) * w[0])
        gains = np.linalg.solve(mass, np.eye(2)[np.arange(size) % 2])
        p = np.linalg.solve(mass, np.arange(size) + 1.0)
        p_rate = -np.linalg.solve(mass, np.tensordot(w, slopes, 1) @ p)
        assert loaded.model("f", state) == approx([*w, *drift, p[0] + w[0], *p], abs=1e-10)
        assert loaded.model("g", state)[size:2 * size] == approx(gains, abs=1e-10)
        status, rows = loaded.terms("rows", state)
        assert status == OK and rows["gain"][0] == approx(gains[0] / 2, abs=1e-10)
        assert rows["drift"][0] == approx(p[0] + w[0] + (p_rate[0] + drift[0]) / 2, abs=1e-10)


@pytest.mark.long
@pytest.mark.parametrize("seed", range(12))
def test_random_sparse_systems_in_any_order(tmp_path, seed):
    rng, size = np.random.default_rng(seed), 4 + seed
    present = (rng.random((size, size)) < 2 / size) | rng.permutation(np.eye(size, dtype=bool))
    factors = np.round(rng.normal(size=(2, size, size)), 3) * present
    factors[1] *= seed % 4 > 0
    matrix = [[f"{factors[0, i, j]} + {factors[1, i, j]}*q{j}" for j in range(size)]
              for i in range(size)]
    loaded = Filter(tmp_path, mechanism(matrix))
    for q, w in rng.uniform(-2, 2, (20, 2, size)):
        sides = np.column_stack([-np.sin(q) * w[0], np.eye(2)[np.arange(size) % 2]])
        expected = np.linalg.solve(factors[0] + factors[1] * q, sides)
        actual = np.column_stack([loaded.model(part, [*q, *w])[size:] for part in "fg"])
        assert actual == approx(expected, abs=1e-10 * abs(expected).max())


@pytest.mark.parametrize("size, real", cases(
    [(1, "double"), (2, "float"), (4, "double"), (5, "double")], (1, "double"), (5, "double")))
def test_a_system_that_turns_singular_gives_bad_value(tmp_path, size, real):
    """At k = 0.1*3 the last row is the first, but for rounding. The matrix of 4 is symmetric."""
    matrix = [[f"1/{1 + i + j + size % 2 * i}" for j in range(size)] for i in range(size)]
    for row in matrix:
        row[-1] = row[0]
    matrix[-1] = [*matrix[0][:-1], f"{int(size > 1)} + (k - 0.3)*10"]
    loaded = Filter(tmp_path, mechanism(matrix, parameters={"k": 1}), real=real, flags=["-O0"])
    assert loaded.step([0.1] * 2 * size, [0, 0])[0] == OK
    loaded.controller.params.k = 0.1 * 3 if size > 1 else 0.3
    assert loaded.step([0.1] * 2 * size, [0, 0])[0] == BAD_VALUE


def test_code_grows_with_the_cube_of_the_equations(tmp_path):
    def lines(joints):
        folder = tmp_path / str(joints)
        source = generate(write_spec(folder, mechanism(arm_mass(joints))), folder).read_text()
        return source.split("void small_dynamics")[1].split("\n}")[0].count("\n")
    seven = lines(7)
    assert seven < 7**3 and lines(14) < 2**3 * seven


PLANT = ROOT / "tests/format1/hoist.yaml"
METHODS = ["adaptive", "static", "ecbf", "hocbf"]


@pytest.mark.parametrize("method", cases(METHODS, *METHODS[1:]))
@pytest.mark.parametrize("real", cases(["double", "float"], "double"))
@pytest.mark.parametrize("guard", [[], ["backup=null"]], ids=["guarded", "unguarded"])
def test_all_three_in_a_closed_loop(method, real, guard):
    result = simulate(PLANT, *sets(f"controller.method={method}", *guard), "--real", real,
                      fast=True, env=QUICK)
    assert result["violations"] == 0 and min(result["least_margins"].values()) < 0.2, result


@pytest.mark.long
@pytest.mark.parametrize("real", ["double", "float"])
def test_all_three_under_uncertainty(real):
    errors = ("uncertainty={measurement: {z: 0.005, v: 0.005}, disturbance: {v: 0.02}, "
              "parameters: {load: [0.9, 1.1]}, delay: 0.02}")
    result = simulate(PLANT, *sets(errors), "--runs", 6, "--real", real, fast=True, env=QUICK)
    assert result["clean"] == 6 and result["least_margins"]["top"] < 0.2, result


@pytest.mark.long
@pytest.mark.parametrize("curves", [True, False])
def test_a_batch_in_python_agrees_with_the_step(tmp_path, curves):
    """A batch takes several states at once, unless the spec has curves."""
    without = ["curves=null", "constraints.top=z <= 3", "equations.0=(2+z^2)*v' + w' = u - spring"]
    ccbf("generate", PLANT, "-o", tmp_path, "--with", "python",
         *sets("backup=null", "controller.method=ecbf", *([] if curves else without)))
    safety = import_module(tmp_path / "hoist.py", "-O0").Filter()
    states = np.random.default_rng(1).uniform(-1, 3, (64, 3))
    u, statuses = safety.evaluate(1.0, states, np.ones((64, 1)))
    steps = [safety.step(1.0, state, [1]) for state in states]
    assert list(statuses) == [status for _, status in steps] and len(set(u.ravel())) > 5
    assert u == approx(np.array([each for each, _ in steps]), abs=1e-12)


@pytest.mark.parametrize("name, changes", [
    ("if", {"constraints": {"wall": "x <= if(t > 5, -1, 1)"}}),
    ("wind", {"curves": {"wind": {"at": [0, 1, 2], "values": [0, 5, 0]}},
              "dynamics": {"x": "u + wind(x)"}})])
def test_verify_refutes_an_unsafe_filter_or_refuses_it_by_name(tmp_path, name, changes):
    spec = small_spec(domain={"x": [-2, 2], "t": [0, 9]}, controller={"method": "ecbf"}, **changes)
    result = ccbf("verify", write_spec(tmp_path, spec), expect=None)
    assert result.returncode == 1 or (result.returncode == 2 and f"'{name}'" in result.stderr)


@pytest.mark.parametrize("push, status", [(0.5, 0), (1.5, 1)])
def test_verify_decides_on_equations(tmp_path, push, status):
    """x' = (u + push)/(2 + x^2 - 1/2), which u = -1 can stop only if push <= 1."""
    spec = small_spec(states=["x", "y"], dynamics=None, controller={"method": "ecbf"},
                      equations=[f"(2 + x^2)*x' + y' = u + {push}", "x' + 2*y' = 0"],
                      domain={"x": [-2, 2], "y": [-1, 1]})
    ccbf("verify", write_spec(tmp_path, spec), expect=status)
