"""The compiled filter bears out what `ccbf verify` says of it: each proof at sampled safe states,
and each refutation at the point that it gives."""
import collections
import ctypes
import ctypes.util
import json
import os

import numpy as np
import pytest

from harness import ccbf, sets, write_spec
from loaded import BAD_VALUE, INFEASIBLE, OK, Filter
from random_filters import draw_spec, safe_points

LIBM = ctypes.CDLL(ctypes.util.find_library("m"))
ALL_FLAGS = 0xff
GLIMPSE = 1e-3  # seconds


def flags_raised(action):
    LIBM.feclearexcept(ALL_FLAGS)
    action()
    return LIBM.fetestexcept(ALL_FLAGS)


OVERFLOW = flags_raised(lambda big=1e308: big * big) & ~flags_raised(lambda three=3.0: 1 / three)


class Bench:
    """A filter that takes a point of the domain, (x, y, t, k), as the first step after a start."""

    def __init__(self, folder, seed):
        self.spec, self.real = draw_spec(seed)
        self.path = write_spec(folder, self.spec)
        self.loaded = Filter(folder, self.path, real=self.real, flags=["-O0"])
        self.method = self.spec["controller"]["method"]
        self.random = np.random.default_rng(seed)
        self.rounding = 1e-4 if self.real == "float" else 1e-9

    def prepare(self, point, power, risk=1):
        loaded, (_, _, t, k) = self.loaded, point
        loaded.init()
        params = loaded.controller.params
        params.power, params.k, params.risk = power, k, 0
        if self.method == "static":
            loaded.step([0.1 if self.spec["scenario"]["start"]["x"] == 0.1 else 0.3 * k, 0], [0, 0])
        if self.method == "adaptive":
            np.ctypeslib.as_array(loaded.controller.memory.weight)[:] = 49.99995
            loaded.controller.memory.started = 1
        params.risk = risk
        for entry in loaded.controller.tables.walls if "tables" in self.spec else []:
            entry.at += entry.pace * t

    def step(self, point, power, nominal=(0, 0), risk=1):
        self.prepare(point, power, risk)
        return self.loaded.step(point[:2], nominal, point[2])

    def is_safe(self, point):
        return self.step(point, 1, risk=0)[0] in (OK, INFEASIBLE)

    def has_weights(self, point, power, tries):
        """Whether a random walk finds weights with H >= 0 and b < 0."""
        self.prepare(point, power, risk=1)
        weights = np.ctypeslib.as_array(self.loaded.controller.memory.weight)
        best, least = weights.copy(), np.inf
        for _ in range(tries):
            if self.loaded.terms("barrier", point[:2], point[2])[1]["H"] >= 0:
                b = self.loaded.terms("potential", point[:2], point[2])[1]["b"]
                if b < 0:
                    return True
                best, least = (weights.copy(), b) if b < least else (best, least)
            moves = self.random.normal(0, self.random.choice([0.1, 1.5]), len(best))
            weights[:] = np.clip(best * np.exp(moves), 0.0101, 49.9999)
        return False

    def leaves(self, point, u):
        """Whether the input takes the plant straight out, as it would along a tie."""
        loaded, x, t = self.loaded, point[:2], point[2]
        rate = loaded.model("f", x, t) + loaded.model("g", x, t) @ u
        hard = loaded.model("constraints", x + GLIMPSE * rate, t + GLIMPSE)
        if "wish" in self.spec["constraints"]:
            hard = hard[:-1]
        return hard.min() < -10 * GLIMPSE**2 * (1 + rate @ rate) - 0.3 * GLIMPSE * (
            "tables" in self.spec)

    def fault(self, point, power):
        """The claim that the filter does not bear out at a safe point, if any."""
        for nominal in power * self.random.choice([-1, 1], 2) * np.array([[1, 1], [-1, -1]]):
            status, u = self.step(point, power, nominal)
            if status == BAD_VALUE:
                return "defined"
            if self.method == "adaptive":
                return None if self.has_weights(point, power, 150) else "condition"
            if status == INFEASIBLE or (status == OK and self.leaves(point, u)):
                return "condition"
        return None

    def powers_to_try(self, points):
        """One at which some point just fails, where a false proof is likeliest, and two above."""
        low, high = 0.05, 40
        while high > 1.02 * low:
            power = (low * high)**0.5
            failing = [point for point in points[:40] if self.fault(point, power) == "condition"]
            low, high, points = (power, high, failing) if failing else (low, power, points)
        return [round(float(power), 3) for power in (low, 1.4 * high, 4 * high)]

    def verify(self, power, budget):
        result = ccbf("verify", self.path, "--json", "--real", self.real, "--budget", budget,
                      *sets(f"parameters.power={power}"), expect=None, fast=True)
        assert result.returncode in (0, 1), result.stderr
        return json.loads(result.stdout)["claims"]

    def check_refutation(self, name, claim, power):
        found = claim["counterexample"]
        point = np.array([found["point"][axis] for axis in "xytk"], dtype=float)
        status = self.step(point, power)[0]
        if name == "defined":
            assert status == BAD_VALUE or self.is_on_edge(point) or \
                "leaves the range" in claim["detail"] and self.overflows(point, power)
        elif status != BAD_VALUE and found["shortfall"] > self.rounding:
            assert status == INFEASIBLE or self.is_on_edge(point) or \
                self.method == "adaptive" and "with any weights" in claim["detail"]
            assert "with any weights" not in claim["detail"] or \
                not self.has_weights(point, power, 100)

    def overflows(self, point, power):
        self.prepare(point, power)
        loaded = self.loaded
        arguments = loaded.real(point[2]), *map(loaded.reals, (point[:2], [0, 0], [0, 0]))
        return flags_raised(lambda: loaded.call("step", *arguments)) & OVERFLOW

    def is_on_edge(self, point):
        """Whether rounding has put a safe point outside."""
        nudges = self.random.uniform(-1, 1, (200, 4)) * self.rounding
        return not self.is_safe(point) and any(self.is_safe(point + nudge) for nudge in nudges)


def check_seed(folder, seed, samples, budget):
    """Returns the verdicts."""
    bench = Bench(folder, seed)
    points = safe_points(bench.spec, bench.is_safe, bench.random, samples)
    if not points:
        return []
    points.sort(key=lambda point: bench.random.random())
    verdicts = []
    for power in bench.powers_to_try(points):
        claims = bench.verify(power, budget)
        proved = [name for name in ("defined", "condition") if claims[name]["verdict"] == "proved"]
        # The walk may miss weights that only just serve.
        allowed = power * (1.05 if bench.method == "adaptive" else 1 + bench.rounding)
        for point in points if "condition" in proved else []:
            assert bench.fault(point, allowed) not in proved, (seed, power, point)
        for point in points if proved == ["defined"] else []:
            assert bench.step(point, power)[0] != BAD_VALUE, (seed, power, point)
        for name in "defined", "condition":
            verdicts.append(f"{name} {claims[name]['verdict']}")
            if claims[name]["verdict"] == "refuted":
                bench.check_refutation(name, claims[name], power)
        if "condition" in proved:
            break
    return verdicts


def batches():
    """CCBF_SEEDS=FIRST:END draws others."""
    first, end = map(int, os.environ.get("CCBF_SEEDS", "8:104").split(":"))
    return [pytest.param(range(8), 150, 2, id="quick")] + [
        pytest.param(range(start, start + 16), 600, 4, id=f"from{start}", marks=pytest.mark.long)
        for start in range(first, end, 16)]


@pytest.mark.parametrize("seeds, samples, budget", batches())
def test_the_filter_bears_out_each_verdict(tmp_path, seeds, samples, budget):
    counts = collections.Counter()
    for seed in seeds:
        counts.update(check_seed(tmp_path, seed, samples, budget))
    print(dict(counts))
    assert min(counts[f"{name} proved"] for name in ("defined", "condition")) >= 3
    assert counts["condition refuted"] >= 3
