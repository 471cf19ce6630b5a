"""What generated code tells its reader is true."""
import re

import sympy

from harness import STRICT, generate, run, small_spec, write_spec

X, V, PUSH, DRAG = sympy.symbols("x v push drag")


def body_of(code, function):
    return re.search(rf"^\S[^\n;]*\b{function}\([^;]*?\{{\n(.*?)^}}", code, flags=re.S | re.M)[1]


def paragraphs_of_rows(code):
    """Each constraint's name, with its part of the function that evaluates the rows."""
    return {text.split(":")[0]: text
            for text in body_of(code, "evaluate_expressions").split("\n\n    /* ")[1:]}


def test_each_label_heads_the_derivatives_that_it_describes(tmp_path):
    rates = {X: V * PUSH + sympy.sin(X), V: X * V * DRAG - X}
    spec = small_spec(states=["x", "v"],
                      inputs=dict.fromkeys(["push", "drag"], {"min": -1, "max": 1}),
                      dynamics={str(state): str(rate) for state, rate in rates.items()},
                      constraints={"ring": {"keep": "x^2*v + v^3 <= 1", "scale": 2}})
    code = generate(write_spec(tmp_path, spec), tmp_path).read_text()
    known, under, heading = {"squared": lambda a: a * a, "whole_power": sympy.Pow}, {}, None
    for line in paragraphs_of_rows(code)["ring"].splitlines():
        if match := re.fullmatch(r" *const real (\w+) = (?!state)(.*);", line):
            known[match[1]] = sympy.sympify(match[2], known)
        elif match := re.fullmatch(r" */\* \S+: (.*) \*/", line):
            heading = match[1]
        elif match := re.fullmatch(r" *row->.* = (.*);(?: /\* (\w+) \*/)?", line):
            under.setdefault(heading, []).append((sympy.sympify(match[1], known), match[2]))

    def parts_of_rate(value):
        rate = sum(value.diff(state) * rates[state] for state in rates)
        return [rate.subs({PUSH: 0, DRAG: 0}), rate.diff(PUSH), rate.diff(DRAG)]

    h = 2 * (1 - X**2 * V - V**3)
    drift, by_push, by_drag = zip(*map(parts_of_rate, parts_of_rate(h)))
    expected = {"the scaled margin": [h],
                "h' at u = 0, then its gain for each input": parts_of_rate(h),
                "how fast each entry of `rate` changes at u = 0": drift,
                "how much faster each entry of `rate` changes per unit of push": by_push,
                "how much faster each entry of `rate` changes per unit of drag": by_drag}
    assert list(under) == list(expected)
    for heading, values in expected.items():
        assert len(under[heading]) == len(values)
        for (found, _), value in zip(under[heading], values):
            assert abs((found - value).subs({X: 0.7, V: -1.3})) < 1e-12, heading
    assert [note for _, note in list(under.values())[1]] == [None, "push", "drag"]


def test_a_temporary_is_named_for_the_constraint_that_reads_it(tmp_path):
    spec = small_spec(constraints={"low": "exp(2*x) + sin(3*x) >= 0",
                                   "high": "exp(2*x) + cos(5*x) <= 9"})
    rows = paragraphs_of_rows(generate(write_spec(tmp_path, spec), tmp_path).read_text())
    for name, text in rows.items():
        assert set(re.findall(r"\b(\w*?)_?e\d+\b", text)) == {name, "shared"}
    assert re.search(r"shared_e\d+ = exp\(", rows["low"])
    assert re.search(r"low_e\d+ = sin\(", rows["low"])


def test_no_label_stands_over_nothing_and_no_state_loses_its_name(tmp_path):
    spec = small_spec(states=["small_x"], dynamics={"small_x": "u"}, controller={"method": "ecbf"},
                      constraints={"wall": "small_x <= 1"})
    wall = paragraphs_of_rows(generate(write_spec(tmp_path, spec), tmp_path).read_text())["wall"]
    assert re.findall(r"/\* (\w+): ", wall) == ["h", "rate"]
    assert "const real the_small_x = state[SMALL_STATE_SMALL_X];" in wall


def test_no_temporary_takes_a_name_of_the_spec_or_of_c(tmp_path):
    """The constraints begin as reserved names do, or are alike as far as a temporary shows."""
    names = ["wall", "shared", "small", "the_small", "M_PI", "_Upper", "a" * 30, "a" * 31]
    taken = {"wall_e1": 1, "shared_e1": 2, "e1": 3, "u_max_e1": 4}
    spec = small_spec(
        parameters=taken, inputs={"u": {"min": -1, "max": "2 + sin(3*x)^2*sin(3*x)"}},
        constraints={name: f"exp(2*x) + sin({k + 4}*x) <= {' + '.join(taken)}"
                     for k, name in enumerate(names)},
        uncertainty={"measurement": {"x": 0.01}})
    source = generate(write_spec(tmp_path, spec), tmp_path)
    run("gcc", "-std=c99", *STRICT, "-fsyntax-only", source)
    definitions = re.findall(r"const real (\w+) = (.*);", source.read_text())
    assert {(name, value) for name, value in definitions if name in taken} \
        == {(name, f"controller->params.{name}") for name in taken}
    assert {"wall_e2", "the_small_e1", "the__Upper_e1"} <= {name for name, _ in definitions}
