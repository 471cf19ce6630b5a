"""Specs that are large but fair, and specs that are past a limit."""
import yaml

from harness import small_spec


def text(**changes):
    return yaml.dump(small_spec(**changes), Dumper=yaml.CSafeDumper, sort_keys=False, width=10**8)


def nested_lets(depth):
    lets = {f"a{i}": f"sin(a{i - 1})*cos(a{i - 1} + {i})" for i in range(1, depth + 1)}
    return small_spec(states=["x", "v"], dynamics={"x": "v", "v": "u"}, let={"a0": "x", **lets},
                      constraints={"wall": f"a{depth} <= 2"})


def arm(joints=7, spheres=20):
    """Links turn about z and y in turn; each sphere is a constraint of its own."""
    lets = {"x0": "0", "y0": "0", "z0": "0.1"}
    for i in range(1, joints + 1):
        q, (x, y, z) = f"q{joints - i}", (f"{axis}{i - 1}" for axis in "xyz")
        turned = ([f"cos({q})*{x} - sin({q})*{y}", f"sin({q})*{x} + cos({q})*{y}", z] if i % 2 else
                  [f"cos({q})*{x} + sin({q})*{z}", y, f"cos({q})*{z} - sin({q})*{x}"])
        lets.update({f"x{i}": turned[0] + " + 0.05", f"y{i}": turned[1],
                     f"z{i}": turned[2] + " + 0.2"})
    tip = [f"{axis}{joints}" for axis in "xyz"]
    return small_spec(
        states=[f"{kind}{i}" for kind in "qw" for i in range(joints)], let=lets,
        inputs={f"u{i}": {"min": -5, "max": 5} for i in range(joints)},
        dynamics={f"{kind}{i}": f"{rate}{i}" for kind, rate in ("qw", "wu") for i in range(joints)},
        constraints={f"sphere{k}": " + ".join(f"({axis} - {(k + 1) * (i + 1) / 16})^2"
                                              for i, axis in enumerate(tip)) + " >= 0.01"
                     for k in range(spheres)})


def quadrotor(fences=6):
    """Thrust is fixed, so the position answers to the torques only in its fourth derivative."""
    return small_spec(
        states="x y z vx vy vz phi theta psi p q r".split(),
        inputs={f"torque_{axis}": {"min": -1, "max": 1} for axis in "xyz"},
        dynamics={
            "x": "vx", "y": "vy", "z": "vz",
            "vx": "9.81*(cos(phi)*sin(theta)*cos(psi) + sin(phi)*sin(psi))",
            "vy": "9.81*(cos(phi)*sin(theta)*sin(psi) - sin(phi)*cos(psi))",
            "vz": "9.81*(cos(phi)*cos(theta) - 1)",
            "phi": "p + (q*sin(phi) + r*cos(phi))*tan(theta)", "theta": "q*cos(phi) - r*sin(phi)",
            "psi": "(q*sin(phi) + r*cos(phi))/cos(theta)", "p": "50*torque_x - 0.8*q*r",
            "q": "50*torque_y + 0.8*p*r", "r": "25*torque_z"},
        constraints={f"ball{k}": f"(x - {k + 2})^2 + (y + {k})^2 + (z - 1)^2 >= 1"
                     for k in range(fences)})


def chain(length, rate="{}"):
    return {"states": [f"x{i}" for i in range(length)],
            "dynamics": {f"x{i}": rate.format(f"x{i + 1}") if i + 1 < length else "u"
                         for i in range(length)}, "constraints": {"wall": "x0 <= 1"}}


def long_sum(term, count):
    return " + ".join(term.format(i + 2) for i in range(count))


def alias_bomb():
    levels = "".join(f"a{i + 1}: &a{i + 1} [{', '.join([f'*a{i}'] * 9)}]\n" for i in range(12))
    return "a0: &a0 [x]\n" + levels


def coupled(states, inputs, constraints):
    names = [f"x{i}" for i in range(states)]
    return text(
        states=names, inputs={f"u{j}": {"min": -1, "max": 1} for j in range(inputs)},
        let={"s": "*".join(f"sin({name})" for name in names)},
        dynamics={name: f"s*{i + 2} + u{i % inputs}*cos(s)" for i, name in enumerate(names)},
        constraints={f"c{k}": f"exp(s*{k + 2}) <= 9" for k in range(constraints)})


WALL = "name: small\nperiod: 0.01\nstates: [x]\ninputs: {u: {min: -1, max: 1}}\ndynamics: {x: u}\n"
TABLE = {"columns": ["c"], "capacity": 1}

# What the message must say, and a function that makes the spec.
PAST_LIMITS = {
    "tower": ("1e308", lambda: text(constraints={"wall": "x <= 9^9^9"})),
    "literal": ("1e308", lambda: text(constraints={"wall": "x <= 1" + "0" * 100000})),
    "brackets": ("200 levels", lambda: text(dynamics={"x": "(" * 10**5 + "u" + ")" * 10**5})),
    "signs": ("200 levels", lambda: text(dynamics={"x": "-" * 10**5 + "u"})),
    "powers": ("200 levels", lambda: text(dynamics={"x": "u + " + "x^" * 10**5 + "x"})),
    "lists": ("32 levels", lambda: "name: " + "[" * 10**5 + "]" * 10**5),
    "block lists": ("32 levels", lambda: "- " * 10**5 + "x"),
    "maps": ("32 levels", lambda: "name: " + "{a: " * 10**5),
    "alias bomb": ("200000 values", alias_bomb),
    "alias of a long text": ("200000 values", lambda: WALL + "let:\n  a: &a " + "x+" * 10**5 + "x\n"
                             + "".join(f"  a{i}: *a\n" for i in range(1000))),
    "documents": ("200000 values", lambda: "---\n" * 400000),
    "capacity": ("10000", lambda: text(tables={"a": {**TABLE, "capacity": "1e9"}})),
    "slots": ("10000", lambda: text(tables={k: {**TABLE, "capacity": 9000} for k in "ab"})),
    "rows": ("10000", lambda: text(tables={"a": {**TABLE, "capacity": 9000}}, constraints={
        "wall": {"for_each": "a", "keep": "-c <= x <= c"}})),
    "name": ("63 characters", lambda: text(name="n" * 64)),
    "arguments": ("64 arguments", lambda: text(dynamics={"x": "u + min(" + "x, " * 64 + "x)"})),
    "let chain": ("2000 levels", lambda: text(
        let={**{f"a{i}": f"a{i + 1} + 1" for i in range(5000)}, "a5000": "x"})),
    "states": ("256", lambda: text(**chain(257))),
    "inputs": ("64", lambda: text(inputs={f"u{i}": {"min": 0, "max": 1} for i in range(65)})),
    "parameters": ("4096", lambda: text(parameters={f"p{i}": 1 for i in range(4097)})),
    "tables": ("64", lambda: text(tables={f"a{i}": dict(TABLE) for i in range(65)})),
    "columns": ("64", lambda: text(tables={"a": {"columns": [f"c{i}" for i in range(65)]}})),
    "curves": ("256", lambda: text(curves={f"c{i}": {"file": "c.csv"} for i in range(257)})),
    "equations": ("256", lambda: text(equations=["x' = u"] * 257)),
    "curve points": ("100000", lambda: WALL + "curves: {c: {at: [&a %s, *a], values: [&r %s%s]}}"
                     % (list(range(317)), [0] * 317, ", *r" * 316)),
    "constraints": ("1000", lambda: text(constraints={f"c{i}": "x <= 1" for i in range(1001)})),
    "dense rows": ("64", lambda: text(constraints={f"c{i}": "x <= 1" for i in range(65)},
                                      controller={"objective": "w_c0^2"})),
    "degree": ("limit of 8", lambda: text(**chain(9))),
    "policies": ("16", lambda: text(backup={"policies": {f"p{i}": {"u": 0} for i in range(17)}})),
    "horizon": ("30000", lambda: text(backup={"policies": {"p": {"u": 0}}, "until": "x <= 0",
                                              "horizon": "1e9"})),
    "duration": ("100000000", lambda: text(scenario={"duration": "1e9"})),
    "substeps": ("1000", lambda: text(scenario={"substeps": "1e9"})),
    "long expression": ("limit of", lambda: text(
        constraints={"wall": long_sum("sin({}*x)", 100000) + " <= 1"})),
    "derivatives": ("limit of", lambda: coupled(256, 64, 1000)),
    "derivatives at emission": ("limit of", lambda: coupled(100, 40, 200)),
    "high degree": ("limit of", lambda: text(**{
        **chain(8, "tan({})"), "constraints": {"wall": long_sum("tan({}*x0)", 2000) + " <= 1"}})),
    "code repeated in loops": ("limit of", lambda: text(
        tables={"a": TABLE}, let={"s": long_sum("sin({}*x*c)", 1000)},
        constraints={f"c{k}": {"for_each": "a", "keep": f"s <= {k}"} for k in range(1000)})),
    "code repeated in policies": ("limit of", lambda: text(
        let={"s": long_sum("sin({}*x)", 40000)},
        backup={"policies": {f"p{i}": {"u": "s"} for i in range(16)}, "until": "x <= 0",
                "horizon": 1})),
    "walks of a table": ("limit of", lambda: text(
        tables={"a": {"columns": ["c"], "rows": [[i] for i in range(10000)]}},
        constraints={"wall": {"for_each": "a", "keep": "x <= c",
                              "scale": "9999 + " + long_sum("sin({}*c)", 5000)}})),
}
