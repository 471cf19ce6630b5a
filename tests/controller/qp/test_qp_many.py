"""The many-row QP against a solver in exact integer arithmetic."""

import functools
import math
import random
import re
import struct
import subprocess
from array import array
from collections import namedtuple
from operator import mul
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]
DRIVER = "tests/drivers/qp_many.c"
FRAGMENTS = [f"templates/controller/qp/{part}.c" for part in ("basis", "penalty", "relax", "many")]
WARNINGS = ("-Wall -Wextra -pedantic -Wshadow -Wvla -Wdouble-promotion -Wfloat-conversion "
            "-Werror").split()

# A row is (offset, gain...); the first `hard` rows are hard.
Problem = namedtuple("Problem", "low high cost nominal rows hard")
Answer = namedtuple("Answer", "hard_met soft_met iterations limit u")


def copy_sources(tree, single):
    for name in [DRIVER] + FRAGMENTS:
        text = (ROOT / name).read_text()
        # The templates as they are for a spec whose inputs have only bounds.
        text = re.sub(r"//@if (.*)", r"#if 0 /* \1 */", text)
        text = text.replace("//@else", "#else").replace("//@end", "#endif")
        if single and name != DRIVER:
            text = re.sub(r"\b(\d+\.\d+|fabs|fma)\b", r"\1f", text)
        (tree / name).parent.mkdir(parents=True, exist_ok=True)
        (tree / name).write_text(text)
    return [str(tree / DRIVER)] + ["-DSINGLE"] * single


def run(program, problems):
    numbers = array("d")
    for p in problems:
        for part in ([p.hard, len(p.rows)], p.low, p.high, p.cost, p.nominal, *p.rows):
            numbers.extend(part)
    output = subprocess.run([program], input=numbers.tobytes(), stdout=subprocess.PIPE, check=True)
    records = struct.iter_unpack(f"{4 + len(problems[0].low)}d", output.stdout)
    answers = [Answer(*record[:4], list(record[4:])) for record in records]
    assert len(answers) == len(problems)
    return answers


@pytest.fixture(scope="module")
def solve(tmp_path_factory):
    """Solves problems of one size, and checks what must hold for any problem at all."""
    @functools.cache
    def build(inputs, single):
        tree = tmp_path_factory.mktemp("qp_many")
        subprocess.run(["clang", "-std=c99", "-fsanitize=address,undefined",
                        "-fno-sanitize-recover=all", *WARNINGS, f"-DINPUTS={inputs}",
                        "-DCAPACITY=10000", *copy_sources(tree, single), "-lm", "-o",
                        tree / "driver"], check=True)
        return tree / "driver"

    def checked(problems, single=False):
        answers = run(build(len(problems[0].low), single), problems)
        for problem, answer in zip(problems, answers):
            check_safety(problem, answer)
        return answers

    return checked


def as_integers(values):
    """The values times one power of two that makes them all whole, and that power."""
    ratios = [float(value).as_integer_ratio() for value in values]
    scale = max(bottom for _, bottom in ratios)
    return [top * (scale // bottom) for top, bottom in ratios], scale


def hold_exactly(rows, u):
    point, _ = as_integers([1, *u])
    return all(sum(map(mul, as_integers(row)[0], point)) >= 0 for row in rows)


def check_safety(p, answer):
    assert all(low <= u <= high for low, u, high in zip(p.low, answer.u, p.high)), p
    assert answer.iterations <= answer.limit, p
    assert not answer.hard_met or hold_exactly(p.rows[:p.hard], answer.u), p
    assert not answer.soft_met or hold_exactly(p.rows[p.hard:], answer.u), p


def solve_definite(matrix):
    """Fraction-free elimination of [b | A] for b + A x = 0. Returns (d, d x) with d > 0."""
    size = len(matrix)
    rows = [row[1:] + [-row[0]] for row in matrix]
    previous = 1
    for k, top in enumerate(rows):
        for i in range(k + 1, size):
            rows[i][i:] = [(top[k] * a - top[i] * b) // previous
                           for a, b in zip(rows[i][i:], top[i:])]
        previous = top[k]
    x = [0] * size
    for k in reversed(range(size)):
        x[k] = (previous * rows[k][-1] - sum(map(mul, rows[k][k + 1:], x[k + 1:]))) // rows[k][k]
    return [previous] + x


def magnitude(p, row):
    return abs(row[0]) + sum(map(mul, map(abs, row[1:]), input_sizes(p)))


def input_sizes(p):
    return [max(abs(low), abs(high)) or 1.0 for low, high in zip(p.low, p.high)]


def penalised_optimum(p, guess):
    """Minimises the cost plus squared violations of soft rows, hard rows and bounds, each level
    weighing 2^128 times the last, which is the solver's order of priorities to far below rounding.

    The function is strictly convex, so the set of violated rows that reproduces itself gives the
    one minimum. Least-index pivoting finds that set; `guess` only decides where it starts.
    Returns u, and whether the hard rows and the soft rows are met there.
    """
    inputs = range(len(p.low))
    bounds = [[-sign * side[j]] + [sign * (k == j) for k in inputs]
              for j in inputs for sign, side in ((1, p.low), (-1, p.high))]
    targets = [[-p.nominal[j]] + [k == j for k in inputs] for j in inputs]
    rows = p.rows + bounds
    width = len(inputs) + 1
    flat, _ = as_integers([x for row in rows + targets for x in row])
    whole = [flat[i:i + width] for i in range(0, len(flat), width)]
    costs, unit = as_integers(p.cost)
    levels = [2] * p.hard + [1] * (len(p.rows) - p.hard) + [3] * len(bounds)
    matrix = [[0] * width for _ in inputs]

    def add_square(row, weight):
        for j in inputs:
            if row[j + 1]:
                matrix[j] = [a + weight * (row[j + 1] * b) for a, b in zip(matrix[j], row)]

    def toggle(i):
        violated[i] = not violated[i]
        add_square(whole[i], (unit if violated[i] else -unit) << 128 * levels[i])

    for row, cost in zip(whole[len(rows):], costs):
        add_square(row, cost)
    violated = [False] * len(rows)
    for i, row in enumerate(rows):
        terms = list(map(mul, row, [1, *guess]))
        if sum(terms) <= 1e-5 * sum(map(abs, terms)):
            toggle(i)
    while True:
        common = functools.reduce(math.gcd, [x for row in matrix for x in row])
        point = solve_definite([[x // common for x in row] for row in matrix])
        values = [sum(map(mul, row, point)) for row in whole[:len(rows)]]
        wrong = [i for i, value in enumerate(values) if value and (value < 0) != violated[i]]
        if not wrong:
            break
        toggle(wrong[0])
    met = [value >= 0 or -value << 70 < point[0] * max(map(abs, row))
           for value, row in zip(values, whole)]
    return [x / point[0] for x in point[1:]], all(met[:p.hard]), all(met[p.hard:len(p.rows)])


def reference(p, guess):
    u, hard_met, soft_met = penalised_optimum(p, guess)
    if not hard_met and p.hard < len(p.rows):
        u, _, _ = penalised_optimum(p._replace(rows=p.rows[:p.hard]), guess)
    return u, hard_met, hard_met and soft_met


def has_room(p, count, room, guess):
    """Whether the first rows can be met with `room` to spare, relative to their magnitude."""
    rows = [[row[0] - room * magnitude(p, row), *row[1:]] for row in p.rows[:count]]
    return penalised_optimum(p._replace(rows=rows, hard=count), guess)[1]


def random_problem(rng, inputs, most_rows, single):
    """Half the problems lie on a coarse grid, where ties and dependent rows are exact, and half
    have their rows, inputs and costs rescaled by powers of two, which keeps them so."""
    on_grid = rng.random() < 0.5
    rescaled = rng.random() < 0.5

    def number(size):
        if on_grid:
            return rng.randint(-2 * size, 2 * size) / 2
        value = rng.uniform(-size, size)
        return array("f", [value])[0] if single else value

    def scale(octaves):
        return 2.0 ** rng.randint(-octaves, octaves) if rescaled else 1.0

    low = [-abs(number(3)) - 0.5 for _ in range(inputs)]
    high = [x if rng.random() < 0.07 else abs(number(3)) for x in low]
    inside = [rng.choice([a, b, (a + b) / 2, (a + b) / 2]) for a, b in zip(low, high)]
    mostly_feasible = rng.random() < 0.6
    rows = []
    for _ in range(rng.randint(0, most_rows)):
        kind = rng.random()
        gain = [number(2) if rng.random() < 0.85 else 0.0 for _ in range(inputs)]
        if kind < 0.05:
            gain = [0.0] * inputs
        elif kind < 0.25 and rows:
            factor = rng.choice([1, 2, -1, -0.5] + [3, -3] * on_grid)
            gain = [factor * x for x in rng.choice(rows)[1:]]
        offset = abs(number(1)) - sum(map(mul, gain, inside)) if mostly_feasible else number(3)
        rows.append(rng.choice(rows) if kind > 0.93 and rows else [offset, *gain])
    units = [scale(12) for _ in range(inputs)]
    cost = [(abs(number(2)) + 0.5) * scale(6) / unit ** 2 for unit in units]
    nominal = [number(rng.choice([1, 4])) for _ in range(inputs)]
    rows = [[x * factor / unit for x, unit in zip(row, [1, *units])]
            for row in rows for factor in [scale(10)]]

    def stored(values):
        return list(array("f" if single else "d", values))

    low, high, nominal = (stored(map(mul, x, units)) for x in (low, high, nominal))
    hard = rng.choice([len(rows), rng.randint(0, len(rows))])
    return Problem(low, high, stored(cost), nominal, [stored(row) for row in rows], hard)


def distance(p, u, v):
    return max(abs(a - b) / size for a, b, size in zip(u, v, input_sizes(p)))


def compare(solve, problems, single, tolerance, room):
    """Checks answers against the reference, with errors taken relative to the box.

    Hard rows that can be met, but with less than `room` to spare, may be reported as unmet, or be
    met at the expense of the soft rows. The answer must then be the best for the hard rows alone.
    """
    worst = 0.0
    thin = 0
    for p, answer in zip(problems, solve(problems, single)):
        u, hard_met, soft_met = reference(p, answer.u)
        if hard_met and not answer.hard_met:
            assert not has_room(p, p.hard, room, u), p
        if soft_met and not answer.soft_met:
            assert not has_room(p, len(p.rows), room, u), p
        if distance(p, u, answer.u) > tolerance and hard_met and not has_room(p, p.hard, room, u):
            u, _, _ = reference(p._replace(rows=p.rows[:p.hard]), answer.u)
            thin += 1
        worst = max(worst, distance(p, u, answer.u))
        assert worst <= tolerance, p
    assert thin <= len(problems) // 1000
    print(f"{len(problems)} problems, worst error {worst:.1e}, {thin} without their soft rows")


def seeded(inputs, most_rows, count, single):
    rng = random.Random(1000 * inputs + most_rows)
    return [random_problem(rng, inputs, most_rows, single) for _ in range(count)]


@pytest.mark.parametrize("inputs, most_rows, count", [
    (2, 8, 500), (6, 16, 100), *(pytest.param(*size, marks=pytest.mark.long) for size in [
        (1, 6, 1500), (2, 8, 4500), (2, 200, 100), (3, 12, 3200), (6, 16, 680), (16, 24, 20)])])
def test_double_agrees_with_exact_solver(solve, inputs, most_rows, count):
    compare(solve, seeded(inputs, most_rows, count, False), False, tolerance=1e-9, room=1e-13)


@pytest.mark.parametrize("inputs, most_rows, count", [
    (2, 8, 2000), pytest.param(6, 16, 300, marks=pytest.mark.long)])
def test_float_agrees_with_exact_solver(solve, inputs, most_rows, count):
    """A margin is about 1e-6 of a row, and sharp corners magnify it a few hundred times."""
    compare(solve, seeded(inputs, most_rows, count, True), True, tolerance=1e-3, room=2e-5)


def plane(rows, nominal=(0.0, 0.0), hard=None, size=1.0, cost=(1.0, 1.0)):
    return Problem([-size] * 2, [size] * 2, cost, nominal, rows,
                   len(rows) if hard is None else hard)


both_precisions = pytest.mark.parametrize("single", [False, True], ids=["double", "float"])


@both_precisions
@pytest.mark.parametrize("problem, u, hard_met, soft_met", [
    (plane([], nominal=(3, -0.5)), [1, -0.5], True, True),
    (plane([[-2, -1, 0]]), [-1, 0], False, True),
    (plane([[-1, -1, 0]]), [-1, 0], True, True),
    (plane([[-1, 0, 0], [-0.5, 1, 0]]), [0.5, 0], False, True),
    (plane([[-0.5, 1, 0], [-0.25, -1, 0]], nominal=(1, 0.5)), [0.125, 0.5], False, True),
    (plane([[-2, 1, 0], [-0.5, 0, 1]], hard=1), [1, 0], False, False),
    (plane([[0.5, -1, 0], [-1, 1, 0], [-0.5, 0, 1]], hard=1), [0.5, 0.5], True, False),
    (plane([[-2, 1e-3, 0], [-0.5, 0, 1]], size=5000, cost=(4e-8, 1)), [2000, 0.5], True, True),
    (plane([[-1, 1, 1]], size=1e30), [0.5, 0.5], True, True),
    (plane([[0.5, -1, 0]], nominal=(1e30, 0)), [0.5, 0], True, True),
], ids=["no rows", "out of reach", "met only at a bound", "impossible zero row", "opposite rows",
        "soft rows ignored", "soft rows yield", "newtons", "vast box", "vast nominal"])
def test_known_answers(solve, single, problem, u, hard_met, soft_met):
    answer, = solve([problem], single)
    assert answer.u == pytest.approx(u, rel=1e-5 if single else 1e-13)
    assert (answer.hard_met, answer.soft_met) == (hard_met, soft_met)


@both_precisions
def test_bound_that_depends_on_violated_rows_does_not_block(solve, single):
    """The last two rows fix the first input between them, at its upper bound."""
    rows = [[16, 128, 0.25, -0.0625], [-32, 128, 1, -0.5], [-160, 0, -0.25, 0.125]]
    problem = Problem([-0.625, -128, -256], [0.375, 256, 0], [768, 2 ** -19, 2 ** -19],
                      [-0.375, 64, 0], rows, 3)
    compare(solve, [problem], single, tolerance=1e-3 if single else 1e-9, room=0)


@both_precisions
def test_feasible_nominal_is_returned_bit_for_bit(solve, single):
    nominal = (0.375, -0.0)
    answer, = solve([plane([[1, 1, 1], [-0.75, 2, 5], [0, 0, 0]], nominal)], single)
    assert array("d", answer.u).tobytes() == array("d", nominal).tobytes()
    assert (answer.hard_met, answer.iterations) == (True, 0)


@both_precisions
def test_rows_broken_by_less_than_rounding_are_not_met(solve, single):
    ulp, tiny = (2.0 ** -23, 2.0 ** -100) if single else (2.0 ** -52, 2.0 ** -600)
    problems = [Problem([x, 0], [x, 0], [1, 1], [0, 0], [row], 1)
                for x, row in [(1 - ulp, [-1, 1 + ulp, 0]), (tiny, [0, -tiny, 0])]]
    assert not any(answer.hard_met for answer in solve(problems, single))


@pytest.mark.long
@both_precisions
def test_overflow_and_underflow_stay_safe(solve, single):
    rng = random.Random(1)
    top = 127 if single else 1023

    def numbers(count):
        return [rng.choice([-1, 1]) * 2.0 ** rng.randint(-top - 20, top) for _ in range(count)]

    problems = []
    for _ in range(500):
        low, high = zip(sorted(numbers(2)), sorted(numbers(2)))
        rows = [numbers(3) for _ in range(3)]
        problems.append(Problem(low, high, [abs(x) for x in numbers(2)], numbers(2), rows, 2))
    solve(problems, single)


@pytest.mark.parametrize("offset, hard, radius", [(0.5, 10000, 0.5), (-0.5, 10000, 0),
                                                  (-0.5, 0, 0)])
def test_ten_thousand_rows_take_few_iterations(solve, offset, hard, radius):
    angles = [2 * math.pi * i / 10000 for i in range(10000)]
    rows = [[offset, math.cos(angle), math.sin(angle)] for angle in angles]
    answer, = solve([plane(rows, nominal=(0.9, 0.7), hard=hard)])
    assert math.hypot(*answer.u) == pytest.approx(radius, abs=1e-7)
    assert answer.iterations < 50


@both_precisions
def test_compiles_as_cpp(tmp_path, single):
    subprocess.run(["g++", "-std=c++11", "-fsyntax-only", *WARNINGS, "-x", "c++",
                    *copy_sources(tmp_path, single)], check=True)
