"""Seeded specs that between them use all that a proof has to follow, and states to try them at.

Each has the parameters `power`, which scales the inputs' limits; `k`, which has a range and turns
up anywhere; and `risk`, which at 0 removes what may overflow or have no value, and leaves the safe
set as it is. Every tie and jump lies on one of TIES."""
import numpy as np

METHODS = ["ecbf", "static", "hocbf", "adaptive"]
TIES = np.array([[1, 1], [1, -1], [1, 0], [0, 1]])
SMOOTH = ["x <= {c}", "x + {a}*y <= {c}", "x^2 + y^2 <= {c}^2", "(x - {c})^2 + y^2 >= 0.3",
          "-{c} <= y <= {c}", "y <= {c} + 0.2*sin(t + x)"]
SPLIT = ["max(x, y) <= {c}", "abs(x) <= {c}", "abs(x) + abs(y) <= {c}", "min(x, -y) >= -{c}",
         "max(abs(x), abs(y))^2 <= {c}", "sqrt(abs(x) + abs(y) + 0.1) <= {c}",
         "exp(max(x, -y))/{c} <= 2", "x + max(y, 0) <= {c}"]
WHOLE = ["max(abs(x), abs(y)) >= 0.5*{c}", "x + y*abs(y) <= {c}", "hypot(x, y) <= {c}",
         "x + (1 + y)*abs(y) <= {c}", "x + sin(abs(y)) <= {c}", "x + {a}*sign(y) <= {c}",
         "y <= if(x > 0, {c}, 1.2)", "x + max(y, 0)^2 <= {c}"]
PLACES = ["x <= {c}", "abs(x) <= {c}", "abs(x) >= 0.5*{c}", "max(x, 2*x) <= {c}",
          "x + 0.4*sin(abs(x)) <= {c}", "x^2 <= {c}"]
DRIFTS = ["sin({x} + {y})", "{x}*{y}", "{x}^3", "abs({x})", "({x} - 2)^2", "cos({x} + t)",
          "sign({y})", "max({x}, {y})"]


def draw_spec(seed):
    """Returns a spec and a real type. The seed takes each method, type and period in turn."""
    random = np.random.default_rng(seed)

    def pick(*choices):
        return choices[random.integers(len(choices))]

    def number(low, high):
        value = round(float(random.uniform(low, high)), 2)
        return f"({value}*k)" if random.random() < 0.15 else value

    def drift():
        x, y = random.permutation(["x", "y"])
        return f"{number(-1, 1)}*{pick(*DRIFTS).format(x=x, y=y)}"

    def keep(*shapes):
        entry = {"keep": pick(*shapes).format(a=number(-0.5, 0.5), c=number(0.7, 1.1))}
        return {**entry, "scale": number(0.5, 2)} if random.random() < 0.3 else entry

    method = METHODS[seed % 4]
    spec = {"name": "drawn", "period": [0.01, 0.05, 0.25][seed % 3], "states": ["x", "y"],
            "parameters": {"power": 1, "k": 1, "risk": 1}}
    if method == "hocbf" or random.random() < 0.3:
        inputs, dynamics = "u", {"x": "y", "y": f"{drift()} + (1 + 0.3*cos(x))*u"}
        constraints = {"place": keep(*PLACES), "speed": keep("abs(y) <= {c}", "y^2 <= {c}")}
    else:
        inputs = pick("u", "up", "up", "up")
        dynamics = {"x": f"{drift()} + u" + pick("", " + 0.3*y*u"),
                    "y": f"{drift()} + {inputs[-1]} + {number(-0.5, 0.5)}*u"}
        constraints = {"one": keep(*pick(SMOOTH, SPLIT, SPLIT, WHOLE))}
        if random.random() < 0.5:
            constraints["two"] = keep(*pick(SMOOTH, SPLIT))
    if random.random() < 0.2:
        spec["tables"] = {"walls": {"columns": ["at", "pace"], "rates": {"at": "pace"},
                                    "capacity": 3, "rows": [[1.3, -0.2], [1.1, 0.1]]}}
        constraints["wall"] = {"for_each": "walls", "keep": "abs(x)/at <= 1"}
    if random.random() < 0.35:
        constraints["wish"] = {"keep": f"{pick('x', 'abs(y)')} <= 0.5 - {pick(0, 0, 20)}*risk",
                               "soft": True}
    if random.random() < 0.25:
        dynamics["y"] += f" + 0.1/(1 + exp({pick(20, 120, 900)}*risk*{pick('x', 'y')}))"

    gain = number(1, 8)
    controller = {"method": method, "lift": number(1, 4), "braking": number(0.3, 1),
                  "alpha": pick(f"{gain}*H", f"{gain}*H + 9*H^3", f"{gain}*15*log(1 + H/15)",
                                f"{gain}*tanh(5*H)"),
                  "clearance": pick(0, *([] if method == "hocbf" else [0.01, "0.01*k"]))}
    if method in ("static", "adaptive"):
        controller.update(weight=pick(number(4, 20), number(4, 20), f"{number(4, 9)} + 3*h^2"),
                          phi=pick("exponential", "exponential", "reciprocal"),
                          solver=pick("exact", "exact", "flow"))
        if random.random() < 0.3 or "tables" in spec:
            controller["weight_start"] = f"{number(4, 12)}*k"
    return {**spec, "dynamics": dynamics, "constraints": constraints, "controller": controller,
            "inputs": {name: {"min": f"-{number(0.8, 1.2)}*power", "max": "power"}
                       for name in inputs},
            "scenario": {"start": {"x": pick(0.1, "0.3*k")}},
            "domain": {"x": [-1.5, 1.5], "y": [-1.5, 1.5], "t": [0, 1], "k": [0.7, 1.3]}}, \
        ["double", "float"][seed // 4 % 2]


def safe_points(spec, is_safe, random, count):
    """Rows of (x, y, t, k): all over the safe set and on its edge, and half of each on a tie."""
    low, high = np.transpose(list(spec["domain"].values()))
    found = []
    for tie in [None] * 4 + list(TIES):
        points = np.clip(random.uniform(1.1 * low - 0.1 * high, 1.1 * high - 0.1 * low,
                                        (count // 6, 4)), low, high)
        if tie is not None:
            points[:, :2] = points[:, :1] * tie
        safe = np.array([is_safe(point) for point in points])
        found += list(points[safe])
        for inner, outer in zip(points[safe][:count // 16], points[~safe]):
            for _ in range(18):
                between = (inner + outer) / 2
                inner, outer = (between, outer) if is_safe(between) else (inner, between)
            found.append(inner)
    return found
