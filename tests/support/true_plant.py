"""A spec's plant and its declared errors, worked out in Python with no help from ccbf."""
import collections
import functools
import math

import numpy as np

FUNCTIONS = {**vars(math), "abs": abs, "min": min, "max": max, "sign": np.sign,
             "clamp": lambda value, low, high: min(max(value, low), high),
             "choose": lambda test, then, otherwise: then if test else otherwise}
SUBSTEPS = 4


@functools.cache
def compiled(text):
    return compile(str(text).replace("^", "**").replace("if(", "choose("), "spec", "eval")


class Names(dict):
    def __init__(self, spec, values):
        super().__init__(values, period=spec["period"])
        self.spec = spec

    def __missing__(self, name):
        for section in ("constants", "parameters", "let"):
            if name in self.spec.get(section, {}):
                return self.value(self.spec[section][name])
        if name in self.spec.get("curves", {}):
            curve = self.spec["curves"][name]
            return lambda at: np.interp(at, curve["at"], curve["values"])
        return FUNCTIONS[name]

    def value(self, text):
        return eval(compiled(text), {}, self)


class TruePlant:
    """Each error sits at an end of its range, and jumps to the other with the chance `restless`."""

    def __init__(self, spec, x, rng, restless, cells=None):
        self.spec, self.x, self.rng, self.restless = spec, np.array(x, float), rng, restless
        self.errors, self.t, self.size = spec["uncertainty"], 0.0, 1
        self.signs = collections.defaultdict(lambda: int(rng.choice([-1, 1])))
        self.cells = cells or {name: [list(row) for row in table.get("rows", [])]
                               for name, table in spec.get("tables", {}).items()}
        idle = [np.clip(0, *(self.names().value(limits[end]) for end in ("min", "max")))
                for limits in spec["inputs"].values()]
        self.in_flight = [idle] * round(self.errors.get("delay", 0) / spec["period"])

    def names(self, x=None, t=None, **others):
        ranged = {name: ends[self.signs["parameter", name] > 0]
                  for name, ends in self.errors.get("parameters", {}).items()}
        return Names(self.spec, {**ranged, **others, "t": self.t if t is None else t,
                                 **dict(zip(self.spec["states"], self.x if x is None else x))})

    def error(self, kind, name, names, slot=None):
        bound = self.errors.get(kind, {}).get(name)
        return 0 if bound is None else self.size * self.signs[kind, name, slot] * names.value(bound)

    def rows(self, table):
        """Each row by column name, where its rates have taken it."""
        described = self.spec["tables"][table]
        for cells in self.cells[table]:
            row = dict(zip(described["columns"], cells))
            yield row | {column: row[column] + self.t * row[rate]
                         for column, rate in described.get("rates", {}).items()}

    def read(self, controller):
        """Returns the state as it is measured, and gives the controller its tables likewise."""
        for table in self.cells:
            for slot, row in enumerate(self.rows(table)):
                entry, names = getattr(controller.tables, table)[slot], self.names(**row)
                entry.active = 1
                for column, value in row.items():
                    setattr(entry, column,
                            value + self.error("measurement", f"{table}.{column}", names, slot))
        names = self.names()
        return self.x + [self.error("measurement", name, names) for name in self.spec["states"]]

    def rate(self, x, u, t):
        names = self.names(x, t, **dict(zip(self.spec["inputs"], u)))
        return np.array([names.value(self.spec["dynamics"][name])
                         + self.error("disturbance", name, names) for name in self.spec["states"]])

    def advance(self, sent):
        """Passes a period, and yields after each part of it."""
        self.in_flight.append(list(sent))
        u, span = self.in_flight.pop(0), self.spec["period"] / SUBSTEPS
        for _ in range(SUBSTEPS):
            first = self.rate(self.x, u, self.t)
            second = self.rate(self.x + span / 2 * first, u, self.t + span / 2)
            third = self.rate(self.x + span / 2 * second, u, self.t + span / 2)
            fourth = self.rate(self.x + span * third, u, self.t + span)
            self.x = self.x + span / 6 * (first + 2 * second + 2 * third + fourth)
            self.t += span
            for key in self.signs:
                self.signs[key] *= -1 if self.rng.random() < self.restless else 1
            yield

    def is_safe(self):
        for entry in self.spec["constraints"].values():
            entry = {"keep": entry} if isinstance(entry, str) else entry
            for row in self.rows(entry["for_each"]) if "for_each" in entry else [{}]:
                if not self.names(**row).value(entry["keep"]):
                    return False
        return True
