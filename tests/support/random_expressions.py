"""Random expressions that use every function, and a plant to put them in."""
from harness import small_spec

# Each form keeps its arguments inside the domain of its function.
FORMS = ["({} + {})", "({} - {})", "({} * {})", "(-{})", "({} / (2 + sin({})))", "({})^2", "({})^3",
         "(1.5 + cos({}))^-2", "(1.5 + sin({}))^(1/3)", "(1.5 + tanh({}))^tanh({})", "2^cos({})",
         "sin({})", "cos({})", "tan(sin({}))", "asin(0.9*cos({}))", "acos(0.9*sin({}))", "atan({})",
         "atan2({}, {})", "sinh(atan({}))", "cosh(atan({}))", "tanh({})", "exp(sin({}))",
         "log(1 + ({})^2)", "sqrt(2 + cos({}))", "sqrt(({})^2 + ({})^2)", "hypot({}, {})",
         "abs({})", "(sign({}) * {})", "min({}, {})", "max({}, {})", "clamp({}, -0.5, 0.7)",
         "(2*{} + 2*{})", "(0.5*{} * (4*{}))", "(-{} - -{})", "max({}, 0)^1.5"]


def random_expression(rng, form, depth):
    if depth == 0:
        return rng.choice(["x", "y", "t", "k", "(x + y)", "(x*t)", "(y - 0.37)", "(0.8*x - k)"])
    return form.format(*(random_expression(rng, rng.choice(FORMS), depth - 1) for _ in range(2)))


def plane_spec(constraints, **changes):
    """x and y are double integrators, so a lifted row holds two derivatives of its constraint."""
    limits = {"min": -1, "max": 1}
    return small_spec(states=["x", "y", "vx", "vy"], inputs={"ax": limits, "ay": dict(limits)},
                      dynamics={"x": "vx", "y": "vy", "vx": "ax", "vy": "ay"},
                      constraints={f"c{i}": text for i, text in enumerate(constraints)},
                      controller={"method": "ecbf", "lift": 1}, **changes)
