"""The verdicts of `ccbf verify`, against arguments by hand and an independent oracle."""
import json
import os

import numpy as np
import pytest

from harness import ccbf, write_spec
from verify_oracle import Oracle
from verify_problems import PROVED, REFUTED, problem, square

# Between them these reach every way of proving a box.
SANITIZED = ["pole", "disc-braking", "root-of-squares", "needs-lower-weights", "rail-reciprocal"]


def decide(folder, spec, fast=True):
    """Returns the claims, having checked any counterexample with the oracle."""
    result = ccbf("verify", write_spec(folder, spec), "--json", "--budget", 120, expect=None,
                  fast=fast)
    assert result.returncode in (0, 1), result.stderr
    report = json.loads(result.stdout)
    assert (result.returncode == 0) == (report["verdict"] == "proved")
    assert report["claims"]["defined"]["verdict"] == "proved"
    return report["claims"]


def assert_is_counterexample(oracle, claim):
    point = claim["counterexample"]["point"]
    z = np.array([[point[name]] for name in oracle.spec["domain"]], dtype=float)
    assert all(low <= point[name] <= high for name, (low, high) in oracle.spec["domain"].items())
    assert oracle.safety(z) >= 0 and not oracle.feasible(z)


@pytest.mark.parametrize("name", PROVED)
def test_textbook_problems_are_proved(tmp_path, name):
    spec = PROVED[name]
    claims = decide(tmp_path, spec, fast=name not in SANITIZED)
    assert claims["condition"]["verdict"] == "proved"
    oracle = Oracle(spec)
    z = oracle.safe_samples(np.random.default_rng(1), 1000)
    assert z.size and oracle.feasible(z).all()
    for index, state in enumerate(spec["domain"]):
        for end, face in zip(spec["domain"][state], claims["edge"]["faces"].get(state, [])):
            assert face == "touches" or (face == "clear" and not (z[index] == end).any())


@pytest.mark.parametrize("name", REFUTED)
def test_textbook_problems_are_refuted(tmp_path, name):
    claim = decide(tmp_path, REFUTED[name])["condition"]
    assert claim["verdict"] == "refuted"
    assert_is_counterexample(Oracle(REFUTED[name]), claim)


def draw_problem(random):
    def number(low, high):
        return round(float(random.uniform(low, high)), 2)

    def wiggle():
        x, y = random.permutation(["x", "y"])
        shape = random.choice(["sin({a}*{x} + {y})", "{x}*{y}", "tanh({a}*{x})", "abs({x} - {a})",
                               "exp(-{x}^2)", "max({x}, {a}*{y})", "1/(3 + {x})", "{x}^3/4",
                               "atan({x} - {y})", "sqrt(2 + {x})", "cos({x} + t)"])
        return f"{number(-0.6, 0.6)}*({shape.format(x=x, y=y, a=number(0.3, 2))})"

    def wall():
        return (f"{number(-1, 1)}*x + {number(0.3, 1) * random.choice([-1, 1])}*y + "
                f"{number(-0.1, 0.1)}*x*y <= {number(0.6, 1.2)}")

    method = str(random.choice(["ecbf", "static", "adaptive", "hocbf"]))
    settings = {"method": method, "alpha": f"{number(2, 4)}*H", "weight": number(4, 12),
                "phi": str(random.choice(["exponential", "exponential", "reciprocal"]))}
    if method == "hocbf" or random.random() < 0.4:
        inputs, dynamics = ["u"], {"x": "y", "y": f"{wiggle()} + (1 + 0.3*cos(x))*u"}
        constraints = {"wall": f"x <= {number(0.5, 1)}", "speed": f"y <= {number(0.4, 1)}"}
        settings["braking"] = number(0.3, 1)
    else:
        inputs = ["u", "p"]
        dynamics = {"x": f"{wiggle()} + u + {number(-0.3, 0.3)}*y*p", "y": f"{wiggle()} + p"}
        constraints = {"wall": wall(), "other": wall() if random.random() < 0.5 else
                       f"(x - {number(-1, 1)})^2 + {number(0.5, 2)}*y^2 >= {number(0.2, 0.5)}"}
    return problem(dynamics, constraints, {**square(1.5, "x", "y"), "t": [0, 1]}, inputs=inputs,
                   limit=(-1, number(0.5, 1.5)), **settings)


def critical_scale(oracle, z):
    """A scale of the input bounds at which a sample fails, and one 0.1% up at which none does."""
    low, high = 1e-3, 30
    while high > 1.001 * low:
        scale = (low * high)**0.5
        failing = ~oracle.feasible(z, scale)
        low, high, z = (scale, high, z[:, failing]) if failing.any() else (low, scale, z)
    return low, high


def with_scale(spec, scale):
    return {**spec, "inputs": {name: {end: float(value * scale) for end, value in entry.items()}
                               for name, entry in spec["inputs"].items()}}


@pytest.mark.parametrize("seed", [0, 1, 2, *(
    pytest.param(seed, marks=pytest.mark.long)
    for seed in range(*map(int, os.environ.get("CCBF_SEEDS", "3:12").split(":"))))])
def test_nothing_is_proved_that_a_sample_refutes(tmp_path, seed):
    """An input just too weak is the hardest case: the claim fails by little, in few places."""
    random = np.random.default_rng(seed)
    spec = draw_problem(random)
    oracle = Oracle(spec)
    z = oracle.safe_samples(random, 1500)
    for scale in np.array(critical_scale(oracle, z)) * [1, 1.3]:
        scaled = with_scale(spec, scale)
        claim = decide(tmp_path, scaled)["condition"]
        if claim["verdict"] == "proved":
            assert oracle.feasible(z, scale).all()
        else:
            assert claim["verdict"] == "refuted"
            assert_is_counterexample(Oracle(scaled), claim)
