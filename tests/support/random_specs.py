"""Seeded specs for property tests, and random situations for a filter to be in."""
import random

import numpy as np

PHIS = ["exponential", "reciprocal", "hypot(1, h*w) - h*w",
        "1 - tanh(shape*h*w)/2 - atan(h*w)/pi"]
ALPHAS = ["3*H", "shape*H + H^3", "2*sinh(H)", "4*atan(shape*H)"]


def random_spec(seed):
    """A nonlinear plant with one to three inputs, a moving table and two other limits.
    The seed takes each phi, alpha, kind of gain and kind of objective in turn."""
    rng = random.Random(seed)

    def number(low, high):
        return round(rng.uniform(low, high), 2)

    def wave(*names):
        return f"{number(0.1, 0.5)}*{rng.choice(['sin', 'cos', 'tanh', 'atan'])}" \
               f"({rng.choice(names)} + {number(0.2, 1)}*{rng.choice(names)})"
    inputs = [f"u{j}" for j in range(1 + seed % 3)]
    dynamics = {"p": f"q + {wave('p', 't')}",
                "q": f"{wave('p', 'q', 'r')} + (1 + {wave('p', 'r', 't')})*u0",
                "r": " + ".join([wave("r", "t"), *(f"({wave('q', 'r')} + 0.6)*{u}"
                                                   for u in inputs)])}
    controller = {"phi": PHIS[seed % 4], "alpha": ALPHAS[(seed + seed // 4) % 4],
                  "lift": number(1, 3), "weight": rng.choice(["3", "2 + h^2/4", "3 + sin(t + p)"]),
                  "weight_min": number(0, 0.3), "weight_max": number(8, 12),
                  "barrier": number(1, 4), "viability_weight": 1, "smoothing": number(0.05, 0.5),
                  "margin": number(0, 0.05), "clearance": number(0, 0.05),
                  "filter_rate": number(10, 90),
                  "gain": [number(1, 5), [number(1, 5) for _ in range(3)],
                           [[3 + i if i == j else number(-0.6, 0.6) for j in range(4)]
                            for i in range(4)]][(seed + seed // 3) % 3]}
    if seed % 5 in (1, 3):
        controller["objective"] = f"(w_post - 3 - {wave('p', 't')})^2 + cosh(w_band/2 - 1)" \
                                  f" + (w_post - w_band + {wave('q', 'r')})^2/3"
    return {
        "name": "random", "period": 0.002, "states": ["p", "q", "r"],
        "parameters": {"shape": number(0.8, 1.5), "limit": number(2, 4)},
        "inputs": {u: {"min": number(-3, -1), "max": f"{number(0.5, 1.5)}*limit",
                       **({"cost": number(0.2, 5)} if rng.random() < 0.5 else {})} for u in inputs},
        "dynamics": dynamics,
        "tables": {"posts": {"columns": ["c", "speed", "size"], "rates": {"c": "speed"},
                             "rows": [[1.6, 0.3, 0.4], [-1.7, -0.2, 0.5]]}},
        "constraints": {
            "post": {"for_each": "posts", "keep": "(p - c)^2 >= size^2", "scale": "size",
                     "weight_cost": "1 + size"},
            "band": {"keep": f"r^2 + {wave('q', 't')} <= 1.5", "scale": number(0.5, 1.5)},
            "mixed": {"keep": f"q*r + exp(q/2) <= limit + {wave('t', 'p')}", "scale": 0.5,
                      "weight": f"2 + {wave('h', 'r')}", "weight_cost": number(0.5, 2)}},
        "controller": controller}


def shuffle(loaded, spec, rng):
    """Moves the parameters and table cells a little, and switches some slots off."""
    controller = loaded.controller
    for name, value in spec.get("parameters", {}).items():
        setattr(controller.params, name, value * rng.uniform(0.9, 1.1))
    for name, table in spec.get("tables", {}).items():
        for entry, cells in zip(getattr(controller.tables, name), table["rows"]):
            entry.active = rng.random() < 0.8
            for column, cell in zip(table["columns"], cells):
                setattr(entry, column, cell * rng.uniform(0.9, 1.1))


def set_memory(loaded, weights, filtered):
    memory = loaded.controller.memory
    np.ctypeslib.as_array(memory.weight)[:loaded.nc] = weights
    np.ctypeslib.as_array(memory.filtered)[:loaded.nc] = filtered
    memory.started = 1
