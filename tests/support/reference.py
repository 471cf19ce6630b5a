"""The method written out whole in SymPy from a spec. It shares nothing with the generator."""
import functools
from types import SimpleNamespace

import numpy as np
import sympy

from algebra import diff, evaluator, greater, lesser, parse, quickly, where_positive

DEFAULTS = {"method": "adaptive", "phi": "exponential", "alpha": "H", "lift": 2, "weight": 10,
            "weight_min": 0.01, "weight_max": 50, "weight_cost": 1, "gain": 1, "barrier": 100,
            "viability_weight": 0.001, "smoothing": 0.01, "margin": 0, "filter_rate": 50,
            "scale": 1, "braking": 1, "soft": False}
h_, w_, H_, t_ = sympy.symbols("h_ w_ H_ t_")
z_ = h_ * w_
NAMED_PHI = {"exponential": sympy.exp(-z_),
             "reciprocal": where_positive(z_, 1 / (1 + z_), 1 - z_ + z_**2 - z_**3)}


class Reference:
    """`spec` is a dict, in which a `let` uses only earlier ones."""

    @quickly()
    def __init__(self, spec):
        self.spec, self.period = spec, spec["period"]
        self.settings = {**DEFAULTS, **spec.get("controller", {})}
        self.consolidated = self.settings["method"] in ("adaptive", "static")
        self.settings.setdefault("clearance", 0.001 if self.consolidated else 0)
        self.names = {"t": t_, "period": sympy.Rational(str(self.period))}
        for name in (*spec["states"], *spec["inputs"], *spec.get("parameters", {})):
            self.names[name] = sympy.Symbol(name)
        for name, text in {**spec.get("constants", {}), **spec.get("let", {})}.items():
            self.names[name] = self.read(text)
        self.read_plant()
        self.rows = [row for name, entry in spec["constraints"].items()
                     for row in self.read_constraint(name, entry)]
        for index, row in enumerate(self.rows):
            row.w, row.active = sympy.symbols(f"w{index}_ active{index}_")
            row.filtered = sympy.symbols(f"filtered{index}_:{1 + len(self.u)}")
            row.counts = 0 if row.settings["soft"] else row.active

    def read(self, text, **names):
        return parse(text, {**self.names, **names})

    def setting(self, key, **names):
        return self.read(self.settings[key], **names)

    def read_plant(self):
        self.x, self.u = ([self.names[name] for name in self.spec[key]]
                          for key in ("states", "inputs"))
        rates = [self.read(self.spec["dynamics"][name]) for name in self.spec["states"]]
        self.f = [rate.xreplace(dict.fromkeys(self.u, sympy.S.Zero)) for rate in rates]
        self.g = [[diff(rate, u) for u in self.u] for rate in rates]
        inputs = self.spec["inputs"].values()
        self.low, self.high = ([self.read(entry[key]) for entry in inputs]
                               for key in ("min", "max"))
        self.cost = [self.read(entry["cost"]) if "cost" in entry else 4 / (high - low)**2
                     for entry, low, high in zip(inputs, self.low, self.high)]
        self.slots, self.column_rates = {}, {}
        for name, table in self.spec.get("tables", {}).items():
            for slot in range(table.get("capacity") or len(table["rows"])):
                cells = self.slots[name, slot] = {
                    column: sympy.Symbol(f"{name}{slot}{column}") for column in table["columns"]}
                for column, rate in table.get("rates", {}).items():
                    self.column_rates[cells[column]] = cells[rate]

    def by_time(self, expr):
        return diff(expr, t_) + sum(diff(expr, cell) * rate
                                    for cell, rate in self.column_rates.items())

    def rate(self, expr):
        """The value of expr' at u = 0, then its gain for each input."""
        gradient = sympy.Matrix([[diff(expr, x) for x in self.x]])
        return [self.by_time(expr) + gradient.dot(self.f), *(gradient * sympy.Matrix(self.g))]

    def read_constraint(self, name, entry):
        settings = {**self.settings, **(entry if isinstance(entry, dict) else {"keep": entry})}
        slots = [key for key in self.slots if key[0] == settings.get("for_each")] or [None]
        keep = settings["keep"]
        ascending = keep.split("<=") if "<=" in keep else keep.split(">=")[::-1]
        for small, large in zip(ascending, ascending[1:]):
            for slot in slots:
                read = functools.partial(self.read, **self.slots.get(slot, {}))
                row = SimpleNamespace(name=name, slot=slot, settings=settings, settle=None)
                self.lift(row, read(f"({settings['scale']})*(({large}) - ({small}))"), read)
                row.target = read(settings["weight"], h=row.h)
                row.cost = read(settings["weight_cost"])
                yield row

    def lift(self, row, h, read):
        lift, row.stages = row.settings["lift"], [h]
        while lift != "none" and not any((rate := self.rate(h))[1:]):
            if self.settings["method"] == "hocbf" and h == row.stages[0] and \
                    any((second := self.rate(rate[0]))[1:]):
                pole = 1 / (4 * self.names["period"])
                plain, h = h, h - lesser(rate[0], 0)**2 / (2 * read(row.settings["braking"]))
                allowance = greater(rate[0] + self.alpha(h), 0) + lesser(self.alpha(plain), 0)
                row.settle = [second[0] + pole * allowance, *second[1:]]
            else:
                h = h + rate[0] / read(lift[len(row.stages) - 1] if isinstance(lift, list)
                                       else lift)
            row.stages.append(h)
        row.h, row.rate = h, self.rate(h)

    def alpha(self, value):
        return self.setting("alpha", H=H_).xreplace({H_: value - self.setting("clearance")})

    @functools.cached_property
    @quickly()
    def barrier(self):
        """H, its derivatives by the weights, and the condition with the weights held."""
        phi = NAMED_PHI.get(self.settings["phi"]) or self.setting("phi", h=h_, w=w_)
        H = 1 - sum(row.counts * phi.xreplace({h_: row.h, w_: row.w}) for row in self.rows)
        held = self.rate(H)
        held[0] += self.alpha(H)
        return {"H": H, "H_w": [diff(H, row.w) for row in self.rows], "held": held}

    @functools.cached_property
    @quickly()
    def b(self):
        drift, *q = (held + sum(H_w * row.filtered[k]
                                for H_w, row in zip(self.barrier["H_w"], self.rows))
                     for k, held in enumerate(self.barrier["held"]))
        eps = self.setting("smoothing")
        reach = sum((high + low)/2 * gain + sympy.sqrt(((high - low)/2 * gain)**2 + eps**2) - eps
                    for gain, low, high in zip(q, self.low, self.high))
        return self.setting("margin") - drift - reach

    def objective(self):
        weights = {f"w_{row.name}": sympy.Symbol(f"w_{row.name}") for row in self.rows}
        J = self.read(self.settings.get("objective", 0), **weights)
        named = {name for name, weight in weights.items() if J.has(weight)}
        for name in named:
            weight, rows = weights[name], [row for row in self.rows if f"w_{row.name}" == name]
            J = sum(sum((row.active if row.slot else 1) * term.xreplace({weight: row.w})
                        for row in rows) if term.has(weight) else term
                    for term in sympy.Add.make_args(J))
        return J + sum(row.counts * row.cost * (row.w - row.target)**2 / 2
                       for row in self.rows if f"w_{row.name}" not in named)

    @functools.cached_property
    @quickly()
    def Phi(self):
        low, high = self.setting("weight_min"), self.setting("weight_max")
        logs = sum(row.counts * (sympy.log(row.w - low) + sympy.log(high - row.w))
                   for row in self.rows) + self.setting("viability_weight") * sympy.log(-self.b)
        return self.objective() - logs / self.setting("barrier")

    def gain(self):
        gain, entries = self.settings["gain"], list(self.spec["constraints"])
        if not isinstance(gain, list):
            gain = [gain] * len(self.rows)
        elif isinstance(gain[0], list):
            return [[self.read(entry) for entry in line] for line in gain]
        elif len(gain) != len(self.rows):
            gain = [gain[entries.index(row.name)] for row in self.rows]
        return sympy.diag(*map(self.read, gain)).tolist()

    @functools.cached_property
    @quickly()
    def derivatives(self):
        """Every field of NAME_barrier and NAME_potential but mu and nu."""
        H, Phi = self.barrier["H"], self.Phi
        Phi_w = [diff(Phi, row.w) for row in self.rows]
        return {"H": H, "H_w": self.barrier["H_w"], "H_t": self.by_time(H),
                "H_x": [diff(H, x) for x in self.x], "b": self.b, "Phi": Phi, "Phi_w": Phi_w,
                "Phi_t": self.by_time(Phi), "Phi_x": [diff(Phi, x) for x in self.x],
                "Phi_ww": [[diff(Phi_w[min(i, j)], self.rows[max(i, j)].w)
                            for j in range(len(Phi_w))] for i in range(len(Phi_w))],
                "Phi_wx": [[diff(entry, x) for x in self.x] for entry in Phi_w],
                "Phi_wt": [self.by_time(entry) for entry in Phi_w]}

    def values(self, controller, x, t=0.0):
        """What each symbol stands for in a C controller at (t, x)."""
        values = {t_: t, **dict(zip(self.x, x))}
        for name in self.spec.get("parameters", {}):
            values[self.names[name]] = getattr(controller.params, name)
        entries = {key: getattr(controller.tables, key[0])[key[1]] for key in self.slots}
        for key, entry in entries.items():
            values.update({cell: getattr(entry, column) if entry.active else 1
                           for column, cell in self.slots[key].items()})
        for index, row in enumerate(self.rows):
            values[row.active] = row.slot is None or entries[row.slot].active != 0
            if self.consolidated:
                values[row.w] = controller.memory.weight[index] or 1
            if self.settings["method"] == "adaptive":
                values.update(zip(row.filtered, controller.memory.filtered[index]))
        return values

    def at(self, points):
        """An evaluator for a list of `values`."""
        return evaluator({symbol: [point[symbol] for point in points] for symbol in points[0]})

    def law(self, evaluate):
        """[mu, nu] at each point, by a dense solve, and Phi_ww with 1 for a row that is unused."""
        terms = {name: evaluate(self.derivatives[name]).astype(float)
                 for name in ("Phi_w", "Phi_ww", "Phi_wx", "Phi_wt")}
        counts = evaluate([row.counts for row in self.rows]).astype(float)[..., None]
        hessian = terms["Phi_ww"] + (1 - counts) * np.eye(len(self.rows))
        motion = terms["Phi_wx"] @ evaluate([[f, *g] for f, g in zip(self.f, self.g)])
        motion[..., 0] += (evaluate(self.gain()) @ terms["Phi_w"][..., None])[..., 0]
        motion[..., 0] += terms["Phi_wt"]
        return -np.linalg.solve(hessian, counts * motion.astype(float)), hessian


def nearest_input(condition, nominal, low, high, cost):
    """The one-row QP by bisection on its multiplier. Returns whether the row is met, and u."""
    def candidate(multiplier):
        return np.clip(np.clip(nominal, low, high) + multiplier * condition[1:] / cost, low, high)

    def meets(multiplier):
        return condition[0] + condition[1:] @ candidate(multiplier) >= 0
    if meets(0):
        return True, candidate(0)
    below, above = -200.0, 200.0
    for _ in range(60):
        middle = (below + above) / 2
        below, above = (below, middle) if meets(np.exp(middle)) else (middle, above)
    return meets(np.exp(above)), candidate(np.exp(above))
