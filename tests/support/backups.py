"""Flies a spec's backup in NumPy, from its text alone, to test that `until` is safe."""
import functools
import re

import numpy as np

FUNCTIONS = {"sin": np.sin, "cos": np.cos, "tan": np.tan, "exp": np.exp, "sqrt": np.sqrt,
             "abs": np.abs, "atan2": np.arctan2, "hypot": np.hypot, "clamp": np.clip, "pi": np.pi,
             "where": np.where,
             "min": lambda *parts: functools.reduce(np.minimum, parts),
             "max": lambda *parts: functools.reduce(np.maximum, parts)}


@functools.cache
def compiled(text):
    python = re.sub(r"\bif\(", "where(", text.strip().replace("^", "**"))
    return compile(quote_initials(python), text, "eval")


def quote_initials(text):
    before, found, rest = text.partition("initial(")
    if not found:
        return text
    depths = np.cumsum([(letter == "(") - (letter == ")") for letter in rest])
    end = int(np.argmax(depths < 0))
    return f"{before}initial({rest[:end]!r}){quote_initials(rest[end + 1:])}"


class Scope(dict):
    """The names of a spec at many states. A let is worked out when it is first used."""

    def __init__(self, spec, values, first=None):
        super().__init__({**FUNCTIONS, "initial": first and first.value, **values})
        self.definitions = {**spec.get("constants", {}), **spec.get("parameters", {}),
                            **spec.get("let", {})}

    def __missing__(self, name):
        self[name] = self.value(self.definitions[name])
        return self[name]

    def value(self, text):
        return eval(compiled(str(text)), {}, self)

    def margin(self, inequality):
        sides = [self.value(side) for side in re.split("<=|>=", inequality)]
        sign = 1 if "<=" in inequality else -1
        return FUNCTIONS["min"](*(sign * (right - left) for left, right in zip(sides, sides[1:])))


class Flights:
    """Each error sits at one of its bounds, and changes sides at a rate of the flight's own."""

    def __init__(self, spec, policy, box, count):
        self.spec, self.errors = spec, spec.get("uncertainty", {})
        self.policy = spec["backup"]["policies"][policy]
        self.stride = spec["backup"].get("stride", spec["period"])
        self.random = np.random.default_rng(1)
        self.x = {name: self.random.uniform(*box[name], count) for name in spec["states"]}
        self.t = 0
        self.first = Scope(spec, {**self.x, "t": 0})
        self.chances = self.random.choice([0, 0.01, 0.05, 0.3], count)
        self.sides = {(kind, name): self.random.choice([-1.0, 1.0], count)
                      for kind in ("measurement", "disturbance", "parameters")
                      for name in self.errors.get(kind, {})}

    def scope(self, values=None):
        return Scope(self.spec, {**(self.x if values is None else values), "t": self.t}, self.first)

    def error(self, kind, name, scope):
        bound = self.errors.get(kind, {}).get(name)
        return 0 if bound is None else self.sides[kind, name] * scope.value(bound)

    def rates(self, x, inputs):
        true = {name: np.where(self.sides["parameters", name] > 0, high, low)
                for name, (low, high) in self.errors.get("parameters", {}).items()}
        scope = self.scope({**x, **inputs, **true})
        return {name: scope.value(self.spec["dynamics"][name]) +
                self.error("disturbance", name, scope) for name in x}

    def step(self):
        for sides in self.sides.values():
            sides *= np.where(self.random.random(len(sides)) < self.chances, -1, 1)
        truth = self.scope()
        seen = self.scope({name: value + self.error("measurement", name, truth)
                           for name, value in self.x.items()})
        inputs = {name: np.clip(seen.value(self.policy[name]), seen.value(bounds["min"]),
                                seen.value(bounds["max"]))
                  for name, bounds in self.spec["inputs"].items()}
        slopes = [self.rates(self.x, inputs)]
        for share in (0.5, 0.5, 1):
            slopes.append(self.rates({name: value + share * self.stride * slopes[-1][name]
                                      for name, value in self.x.items()}, inputs))
        self.x = {name: value + self.stride / 6 * sum(
            weight * slope[name] for weight, slope in zip((1, 2, 2, 1), slopes))
            for name, value in self.x.items()}
        self.t += self.stride

    def is_clear(self, rooms):
        scope = self.scope()
        return np.all([scope.margin(entry if isinstance(entry, str) else entry["keep"]) >=
                       rooms * float(self.spec["backup"]["margin"][name])
                       for name, entry in self.spec["constraints"].items()
                       if isinstance(entry, str) or not entry.get("soft")], axis=0)


def fly_past_until(spec, policy, box, horizons=4, count=3000):
    """Of the flights that the guard would accept, how many there are and how many later fail."""
    until = spec["backup"]["policies"][policy].get("until") or spec["backup"]["until"]
    flights = Flights(spec, policy, box, count)
    strides = round(spec["backup"]["horizon"] / flights.stride)
    clear, accepted, failed = flights.is_clear(1), *np.zeros((2, count), bool)
    with np.errstate(all="ignore"):
        for stride in range((1 + horizons) * strides):
            flights.step()
            failed |= accepted & ~flights.is_clear(0)
            if stride < strides:
                clear &= flights.is_clear(1)
                accepted |= clear & (flights.scope().margin(until) >= 0)
    return int(accepted.sum()), int(failed.sum())


def assert_until_is_safe(spec, box, **options):
    for policy in spec["backup"]["policies"]:
        accepted, failed = fly_past_until(spec, policy, box, **options)
        assert accepted > 100 and failed == 0, (policy, accepted, failed)
