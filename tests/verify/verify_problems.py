"""Textbook problems for `ccbf verify`, each with the verdict that an argument by hand gives."""


def problem(dynamics, constraints, domain, limit=1, inputs=("u",), parameters=None, **controller):
    low, high = limit if isinstance(limit, tuple) else (-limit, limit)
    return {"name": "problem", "period": 0.01, "parameters": parameters or {},
            "states": list(dynamics), "dynamics": dynamics, "constraints": constraints,
            "inputs": {name: {"min": low, "max": high} for name in inputs},
            "controller": {"method": "ecbf", **controller}, "domain": domain}


def square(size, *names):
    return {name: [-size, size] for name in names}


def cart(constraints, size=3, **settings):
    return problem({"x": "v", "v": "u"}, constraints, square(size, "x", "v"), **settings)


def point(constraints, drift=0, **settings):
    return problem({"x": f"{drift} + u", "y": "p"}, constraints, square(3, "x", "y"),
                   inputs=("u", "p"), **settings)


def unicycle(**settings):
    return problem({"x": "u*cos(a)", "y": "u*sin(a)", "a": "p"}, {"disc": "x^2 + y^2 >= 1"},
                   {**square(3, "x", "y"), "a": [-3.2, 3.2]}, inputs=("u", "p"), **settings)


def puck(constraints, **settings):
    return problem({"x": "v", "y": "s", "v": "u", "s": "p"}, constraints,
                   {**square(3, "x", "y"), **square(2, "v", "s")}, inputs=("u", "p"), **settings)


def pendulum(**settings):
    """The ellipse of Alan, Taylor, He, Ames and Orosz (2023)."""
    return problem({"a": "v", "v": "10*sin(a) + u"},
                   {"ellipse": "a^2/0.25^2 + v^2/0.5^2 + a*v/(0.25*0.5) <= 1"},
                   square(1, "a", "v"), **settings)


def car(**settings):
    return problem({"x": "v*cos(a)", "y": "v*sin(a)", "a": "p", "v": "u"},
                   {"disc": "x^2 + y^2 >= 1", "back": "v >= -0.5", "forth": "v <= 0.5"},
                   {**square(3, "x", "y"), "a": [-3.2, 3.2], "v": [-1, 1]}, inputs=("u", "p"),
                   **settings)


def pole(**settings):
    return problem({"a": "s", "s": "10*sin(a) - cos(a)*u"},
                   {"left": "a >= -0.3", "right": "a <= 0.3", "back": "s >= -1", "forth": "s <= 1"},
                   square(2, "a", "s"), **settings)


def scalar(drift, constraints, size=2, **settings):
    return problem({"x": f"{drift} + u"}, constraints, square(size, "x"), **settings)


WALL = {"wall": "x <= 1"}
RAIL = {"left": "x >= -1", "right": "x <= 1"}
SPEED = {"back": "v >= -0.5", "forth": "v <= 0.5"}
BOX = {**RAIL, **SPEED, "down": "y >= -1", "up": "y <= 1", "sink": "s >= -0.5", "rise": "s <= 0.5"}
DISCS = {"one": "(x - 1.2)^2 + y^2 >= 1", "two": "(x + 1.2)^2 + (y - 0.3)^2 >= 1"}
ROUND = {"disc": "x^2 + y^2 >= 1", "speed": "v^2 + s^2 <= 1"}

PROVED = {
    # Each of these holds with equality somewhere on the edge of the safe set.
    "drift-equals-limit": scalar(1, WALL),
    "cubic-at-limit": scalar("x^3", RAIL),
    "one-way-input": scalar(0, RAIL, limit=(0, 1), alpha="H^3"),
    "speed-limit-is-what-lift-allows": cart({**RAIL, **SPEED}),
    "braking-equals-limit": cart(WALL, method="hocbf", braking=1),
    "braking-both-ways": cart(RAIL, method="hocbf", braking=2, limit=2),
    "no-reversing": cart({**WALL, "ahead": "v >= 0", "speed": "v <= 0.5"}, alpha="2*H"),
    "circle": cart({"circle": "x^2 + v^2 <= 1"}, limit=2),
    "unicycle": unicycle(),
    "unicycle-static": unicycle(method="static", clearance=0),
    "two-discs": point(DISCS),
    "box": puck(BOX),
    "box-braking": puck({name: BOX[name] for name in ("left", "right", "down", "up")},
                        method="hocbf", braking=1),
    "gentle-braking": cart(RAIL, method="hocbf", braking=0.7),
    "disc-braking": puck(ROUND, limit=2, method="hocbf", braking=2),
    "pole": pole(limit=6),
    "car": car(limit=2),
    # These have room to spare.
    "rail-static": cart({**RAIL, **SPEED}, limit=1.5, method="static"),
    "rail-adaptive": cart({**RAIL, **SPEED}, limit=1.5, method="adaptive"),
    "rail-reciprocal": cart({**RAIL, **SPEED}, limit=2, method="static", phi="reciprocal"),
    "stopping-distance": cart({"wall": "x + v*abs(v)/1.8 <= 1"}),
    "discs-static": point(DISCS, method="static", weight=20),
    "discs-adaptive": point(DISCS, method="adaptive"),
    "disc-in-wind": point({"disc": "x^2 + y^2 >= 1"}, drift=0.9),
    "norm": point({"ring": "hypot(x, y) <= 2"}, drift=0.5),
    "root-of-squares": point({"ring": "sqrt(x^2 + y^2) <= 2"}, drift=0.5),
    "diamond": point({"diamond": "abs(x) + abs(y) <= 1"}, drift=0.5),
    "pendulum": pendulum(limit=4),
    "pendulum-static": pendulum(limit=4, method="static", weight=1),
    "pendulum-adaptive": pendulum(limit=4, method="adaptive"),
    "puck": puck(ROUND, limit=3),
    "puck-adaptive": puck(ROUND, limit=3, method="adaptive"),
    "tank": problem({"x": "u - 0.4*sqrt(x)"}, {"low": "x >= 0.2", "high": "x <= 4"},
                    {"x": [-1, 5]}, limit=(0, 1)),
    "moving-wall": problem({"x": "u"}, {"wall": "x <= 0.9*sin(t)"}, {"x": [-2, 2], "t": [0, 7]}),
    "limit-is-a-parameter": problem({"x": "k/2 + u"}, WALL, {"x": [-2, 2], "k": [0.5, 3]},
                                    limit=("-k", "2*k"), parameters={"k": 1}),
    # Away from the wall, the greatest weight leaves q too small to make up the margin.
    "needs-lower-weights": problem({"x": "u"}, WALL, square(2, "x"), method="adaptive",
                                   alpha="0.01*H", margin=0.02),
}

REFUTED = {
    "drift-past-limit": scalar(1.001, WALL),
    "no-speed-limit": cart(WALL),
    "speed-limit-too-high": cart({**WALL, "speed": "v <= 0.51"}),
    "braking-past-limit": cart(WALL, method="hocbf", braking=1.01),
    "rows-conflict": cart({**WALL, "ahead": "v >= 0", "speed": "v <= 0.5"}),
    "not-lifted": cart(WALL, lift="none"),
    "rail-static": cart({**RAIL, **SPEED}, limit=0.3, method="static"),
    "rail-adaptive": cart({**RAIL, **SPEED}, limit=0.5, method="adaptive"),
    # Side-on to the disc no input moves H, and the clearance asks it to rise.
    "unicycle-clearance": unicycle(method="static"),
    "disc-in-gale": point({"disc": "x^2 + y^2 >= 1"}, drift=1.05),
    "weak-pendulum": pendulum(limit=1),
    "weak-puck": puck(ROUND, limit=1),
    "weak-puck-adaptive": puck(ROUND, limit=1, method="adaptive"),
    "fast-wall": problem({"x": "u"}, {"wall": "x <= 1.1*sin(t)"}, {"x": [-2, 2], "t": [0, 7]}),
    "limit-is-a-parameter": problem({"x": "1 + u"}, WALL, {"x": [-2, 2], "k": [0.9, 3]},
                                    limit=("-k", "2*k"), parameters={"k": 2}),
    "weak-pole": pole(limit=3),
    "weak-car": car(limit=0.5),
    "margin-too-wide": problem({"x": "u"}, RAIL, square(2, "x"), method="adaptive", margin=1.5),
    "root-of-squares": point({"ring": "sqrt(x^2 + y^2) <= 2"}, drift="4*exp(-100*(x^2 + y^2))"),
    "narrow-spike": scalar("0.5 + 1000*exp(-1e8*(x - 0.3)^2)", WALL),
}
