"""The claims of `ccbf verify`, worked out afresh from a spec with SymPy and checked at points."""
import itertools

import numpy as np
import sympy

TOLERANCE = 1e-9
FUNCTIONS = {"abs": sympy.Abs, "hypot": lambda a, b: sympy.sqrt(a**2 + b**2),
             "max": lambda a, b: (a + b + sympy.Abs(a - b)) / 2}


class Oracle:
    """Takes specs like those of verify_problems.py: one-sided constraints, one or two inputs."""

    def __init__(self, spec):
        self.spec, self.settings = spec, spec["controller"]
        self.method = self.settings["method"]
        self.names = {name: sympy.Symbol(name, real=True)
                      for name in [*spec["domain"], *spec["inputs"], "t", "H"]}
        self.inputs = [self.names[name] for name in spec["inputs"]]
        stages, rows, settling = [], [], []
        for text in spec["constraints"].values():
            self.add_constraint(text, stages, rows, settling)
        bounds = [self.parse(entry[end]) for entry in spec["inputs"].values()
                  for end in ("min", "max")]
        self.parts = [self.compile(part) for part in (stages, sum(rows, []), sum(settling, []),
                                                      bounds)]
        self.alpha = sympy.lambdify(self.names["H"], self.parse(self.settings.get("alpha", "H")))

    def parse(self, text):
        return sympy.sympify(str(text).replace("^", "**"), {**FUNCTIONS, **self.names})

    def compile(self, expressions):
        function = sympy.lambdify([self.names[name] for name in self.spec["domain"]], expressions)
        return lambda z: np.reshape([value + 0 * z[0] for value in function(*z)], (-1, len(z.T)))

    def rate(self, h):
        return h.diff(self.names["t"]) + sum(h.diff(self.names[name]) * self.parse(derivative)
                                             for name, derivative in self.spec["dynamics"].items())

    def split(self, rate):
        """The drift and two gains."""
        gains = [rate.diff(u) for u in self.inputs] + [0]
        return [rate.subs({u: 0 for u in self.inputs}), *gains[:2]]

    def add_constraint(self, text, stages, rows, settling):
        left, right = map(self.parse, text.replace("<=", ">=").split(">="))
        h = left - right if ">=" in text else right - left
        speed = self.rate(h)
        stages.append(h)
        rate = speed
        if not speed.has(*self.inputs) and self.method == "hocbf":
            braking, pole = self.settings["braking"], 0.25 / self.spec["period"]
            closing = -FUNCTIONS["max"](-speed, 0)
            change = self.rate(speed)
            settling.append(self.split(change + 2 * pole * (speed - closing) + pole**2 * h))
            h, rate = h - closing**2 / (2 * braking), speed - closing * change / braking
        elif not speed.has(*self.inputs) and self.settings.get("lift") != "none":
            h = h + speed / self.settings.get("lift", 2)
            rate = self.rate(h)
        rows.append([h, *self.split(rate)])

    def barrier(self, h, w):
        """H and dH/dh, for rows that are not negative."""
        if self.settings.get("phi") == "reciprocal":
            return 1 - (1 / (1 + w * h)).sum(0), w / (1 + w * h)**2
        return 1 - np.exp(-w * h).sum(0), w * np.exp(-w * h)

    def weight(self):
        return 50 if self.method == "adaptive" else self.settings.get("weight", 10)

    def safety(self, z):
        """Not negative just at the safe points, which are the columns of z."""
        with np.errstate(all="ignore"):
            h = self.parts[1](z)[::4]
            least = np.minimum(self.parts[0](z).min(0), h.min(0))
            if self.method in ("static", "adaptive"):
                least = np.minimum(least, self.barrier(np.maximum(h, 0), self.weight())[0])
        return np.nan_to_num(least, nan=-1)

    def feasible(self, z, scale=1):
        """Whether the claim holds at each safe point, with the input bounds scaled."""
        rows = self.parts[1](z).reshape(-1, 4, len(z.T))
        bounds = np.vstack([scale * self.parts[3](z), np.zeros((2, len(z.T)))])[:4]
        if self.method in ("ecbf", "hocbf"):
            rows[:, 1] += self.alpha(rows[:, 0] - self.settings.get("clearance", 0))
            settling = self.parts[2](z).reshape(-1, 3, len(z.T))
            return has_vertex(np.vstack([rows[:, 1:], settling]), bounds)
        holds = self.slack(rows, bounds, self.weight()) >= -TOLERANCE
        if self.method == "adaptive":
            grid = np.geomspace(50, 0.01, {1: 400, 2: 24}.get(len(rows), 6))
            for weights in itertools.product(grid, repeat=len(rows)):
                if not holds.all():
                    holds[~holds] = self.slack(rows[..., ~holds], bounds[:, ~holds],
                                               np.array(weights)[:, None]) >= -TOLERANCE
        return holds

    def slack(self, rows, bounds, weights):
        H, slopes = self.barrier(rows[:, 0], weights)
        drift, *q = (slopes[:, None] * rows[:, 1:]).sum(0)
        adaptive = self.method == "adaptive"
        smoothing = self.settings.get("smoothing", 0.01) if adaptive else 0
        value = drift + self.alpha(H - self.settings.get("clearance", 0.001))
        for gain, (low, high) in zip(q, (bounds[:2], bounds[2:])):
            value += gain * (low + high) / 2 - smoothing
            value += np.hypot(gain * (high - low) / 2, smoothing)
        return np.where(H < -TOLERANCE, -1, value - adaptive * self.settings.get("margin", 0))

    def safe_samples(self, random, count=4000):
        """Points all over the safe set, and as many again on its edge, where claims are tight."""
        low, high = np.array(list(self.spec["domain"].values()), dtype=float).T[..., None]
        z = np.clip(random.uniform(1.02 * low - 0.02 * high, 1.02 * high - 0.02 * low,
                                   (len(low), 4 * count)), low, high)
        safe = self.safety(z) >= 0
        inner, outer = z[:, safe][:, :count], z[:, ~safe]
        if not inner.size or not outer.size:
            return inner
        edge = inner[:, random.integers(len(inner.T), size=count)]
        outer = outer[:, random.integers(len(outer.T), size=count)]
        for _ in range(24):
            between = (edge + outer) / 2
            safe = self.safety(between) >= 0
            edge, outer = np.where(safe, between, edge), np.where(safe, outer, between)
        return np.hstack([inner, edge])


def has_vertex(rows, bounds):
    """Whether the lines a + g u + k p >= 0 leave part of the box: if so, two of them meet there."""
    one, zero = np.ones_like(bounds[0]), np.zeros_like(bounds[0])
    lines = np.vstack([rows, [[-bounds[0], one, zero], [bounds[1], -one, zero],
                              [-bounds[2], zero, one], [bounds[3], zero, -one]]])
    found = np.zeros(len(one), dtype=bool)
    with np.errstate(all="ignore"):
        for (a, g, k), (b, m, n) in itertools.combinations(lines, 2):
            u, p = (k * b - a * n) / (g * n - k * m), (a * m - g * b) / (g * n - k * m)
            found |= (lines[:, 0] + lines[:, 1] * u + lines[:, 2] * p >= -TOLERANCE).all(0)
    return found
