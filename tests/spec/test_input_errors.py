"""A near miss gets an error at its place, which names the cause and the cure."""
import pytest

import harness
from harness import write_spec
from refusals import CART, assert_error, assert_refused, ccbf, edited

TABLE = "tables:\n  cars:\n    columns: [p, s]\n    rows: [[1, 2]]\n"
BACKUP = "backup:\n  policies: {stop: {u: -v}}\n  until: v <= 0\n  horizon: 1\n"

# What to replace in CART (nothing: add to it), by what, and words that the error must have.
YAML = [
    ("  x: v", "‸\tx: v", "tab", "spaces"),
    ("", "  ‸wall: x <= 2", "duplicate key 'wall'", "line 14"),
    ("constraints:", "‸contraints:", "did you mean 'constraints'"),
    ("", "nominal: {u: min(x‸, 1)}", "comma", "quotes"),
    ("max: 1}", "max: 0‸,5}", "comma", "point"),
    ("max: 1}", "‸max:1}", "space after"),
    ("u/mass", "‸- u", "write -x"),
    ("x <= end", "|‸x| <= end", "abs(x)"),
    ("x <= end", "‸!x <= end", "tag"),
    ("x <= end", '‸"x <= end', "close this quote"),
    ("", "    speed‸: v <= 1", "indented like"),
    ("", "‸---\nname: other", "one YAML document"),
    ("name: cart", "‸```yaml\nname: cart", "Markdown"),
    ("", "controller:\n  ‸<<: {lift: 2}", "merge"),
    ("[x, v]", "‸x, v", "square brackets"),
    ("[x, v]", "[‸x v]", "commas"),
    ("wall: x <= end", "‸- x <= end", "give each item a name"),
    ("name: cart", "format: ‸2\nname: cart\nnovelty: 1", "format 1", "later ccbf"),
]
BLANKS = [
    ("", "controller:\n  ‸lift:", "'lift' has no value"),
    ("", "‸backup:", "'backup' has no value"),
    ("x <= end", "{keep: x <= end, ‸soft}", "'soft' has no value"),
    ("", "scenario:\n  ‸goal: # x >= 1", "'goal' has no value"),
    ("end: 1", "‸end:", "give it a value"),
    ("dynamics:\n  x: v\n", "‸dynamics:\n", "'x' has no derivative", "add 'x: ...'"),
    ("u: {min: -1, max: 1}", "‸u: {min: -1}", "needs 'max'"),
    ("", "  ‸scale: 5", "inside its constraint"),
]
EXPRESSIONS = [
    ("x <= end", "2‸x <= end", "operator is missing", "2*x"),
    ("x <= end", "x <= 0‸,5", "comma", "0.5"),
    ("x <= end", "min(x, 0‸,5) <= end", "comma", "0.5"),
    ("x <= end", "x <= 0‸·5", "raised dot"),
    ("x <= end", "x ‸== 1", "equality", "band"),
    ("x <= end", "x ‸=< 1", "write <="),
    ("x <= end", "x <= 1 ‸or v <= 1", "max(a, b)"),
    ("x <= end", "x <= 1 ‸and v <= 1", "two constraints"),
    ("x <= end", "x - end‸", "'<=' or '>='"),
    ("x <= end", "0 <= x ‸>= 1", "same way"),
    ("x <= end", "‸1 <= x <= -1", "swap"),
    ("x <= end", "‸clamp(x, 1, 0) <= 1", "swap"),
    ("x <= end", "‸mass(x) <= 1", "'*'"),
    ("x <= end", "‸pi(x + 1) <= 1", "'*'"),
    ("x <= end", "x‸' <= 1", "only in 'equations'"),
    ("x <= end", "x ‸= 1", "equality", "band"),
    ("x <= end", "‸atan(x, v) <= 1", "takes 1 argument"),
    ("x <= end", "‸e^x <= 1", "exp(x)"),
    ("x <= end", "x <= 30‸°", "radians"),
    ("x <= end", "x <= ‸edn", "did you mean 'end'"),
    ("x <= end", "x <= 1‸/(mass - 2)", "divides by zero"),
    ("x <= end", "x <= ‸sqrt(-mass)", "no real value"),
    ("x <= end", ">-\n    θ² +\n    1 ‸2 <= x\nlet: {θ: v}", "operator is missing"),
    ("max: 1}", "max: ‸.inf}", "finite"),
    ("0.01", "10‸ms", "without units"),
    ("  x: v", "  ‸x': v", "the state itself"),
]
NOT_AFFINE = [
    *[("u/mass", "‸" + rate, "not affine in the input 'u'", "make the input a state")
      for rate in ("u^2", "v*tan(u)", "u*abs(u)", "sign(u)", "x/u", "2^u", "clamp(u, 0, 1)")],
    ("x <= end", "x <= end\nnominal: {u: x + ‸u}", "the input 'u'", "only in the dynamics"),
    ("x <= end", "x <= end\nnominal: {u: ‸power}\nlet: {power: u*v}", "through 'power'",
     "only in the dynamics"),
]
CURVE = "curves:\n  c: {at: [0, 1, 2], values: [5, 6, 8]}\n"
SURFACE = "curves:\n  c: {at: [[0, 1], [0, 1, 2]], values: [[1, 2, 3], [4, 5, 6]]}\n"
CURVES = [
    ("", CURVE.replace("1, 2]", "2, ‸1]"), "out of order: 1 follows 2"),
    ("", CURVE.replace("1, 2]", "mass, ‸2]"), "out of order: 2 follows 2"),
    ("", CURVE.replace("[5, 6", "‸[5, 6,5"), "4 values", "3 points", "decimals"),
    ("", CURVE.replace("[0, 1, 2]", "‸[0]"), "two points or more"),
    ("", CURVE.replace("6", "‸end"), "only numbers and constants"),
    ("", CURVE.replace("6", "‸c(0)"), "before its own points"),
    ("", CURVE.replace("c:", "‸sin:"), "built in"),
    ("", CURVE.replace("c:", "‸c:").replace("5, 6", "-1e308, 1e308"), "past the limit of a double"),
    ("", CURVE.replace("}", ", shape: ‸lineer}"), "did you mean 'linear'"),
    ("", CURVE.replace("{", "{file: c.csv, ‸"), "both 'file' and 'at'"),
    ("", SURFACE.replace("[4, 5, 6]", "‸[4, 5]"), "2 values", "second list"),
    ("", SURFACE.replace("[[1, 2, 3], ", "‸["), "1 row", "first list"),
    ("", SURFACE.replace("[[0, 1]", "‸[[0, 1], [0, 1]"), "one argument or two"),
    ("", "curves: {c: {file: ‸absent.csv}}", "absent.csv", "spec's folder"),
    ("", "curves: {c: {file: ‸.}}", "not a file"),
    ("x <= end", "‸c(x) <= 1\n" + SURFACE, "takes 2 arguments"),
    ("x <= end", "x <= ‸c\n" + CURVE, "write c(...)"),
]
CONDITIONS = [
    ("u/mass", "u + if(x‸, 1, 0)", "needs a comparison"),
    ("u/mass", "u + if(x > 0, 1‸)", "two values"),
    ("u/mass", "u + if(x > 0, 1, 2‸, 3)", "two values"),
    ("u/mass", "u*(x ‸> 0)", "if(x > 0, a, b)"),
    ("u/mass", "‸if(u > 0, u, 2*u)", "not affine in the input 'u'"),
    ("u/mass", "u + if(x > 0, 1‸/(mass - 2), 0)", "divides by zero"),
]
DYNAMICS = "dynamics:\n  x: v\n  v: u/mass\n"
EQUATION_LINES = [
    ("x' = v; ‸v'^2 = u", "not linear in v'"),
    ("x' = v; ‸x'*v' = u", "not linear in"),
    ("x' = v; ‸if(v' > 0, 1, 2)*v' = u", "not linear in v'"),
    ("x' = v; ‸u*v' = 1", "not affine in the input 'u'"),
    ("x' = v; ‸v' = sin(u)", "not affine in the input 'u'"),
    ("x' = v; x'‸' = u", "first derivatives only"),
    ("x' = v; ‸mass' = u", "'mass' is a constant"),
    ("x' = v; v' - u‸", "'='"),
    ("x' = v; ‸v = u", "no derivative"),
    ("x' = v; ‸2*x' = u", "one too many", "x'"),
    ("‸x' + v' = u; mass*x' + 2*v' = v", "x', v' are singular"),
    ("‸cos(x)*x' + sin(x)*v' = u; x' + tan(x)*v' = v", "singular"),
    ("x' = v; ‸(end - 1)*v' = u", "singular")]
EQUATIONS = [
    *[(DYNAMICS, "equations:\n- " + lines.replace("; ", "\n- ") + "\n", *words)
      for lines, *words in EQUATION_LINES],
    (DYNAMICS, "‸equations: [x' = v + u]\n", "'v' is left out"),
    (DYNAMICS, "‸equations: [x' + v' = u]\n", "'v' is left out"),
    ("", "equations: [‸x' = v]", "'x' is given twice", "line 11")]
MEANINGS = [
    ("", "let: {a: b, b: ‸a}", "depends on itself"),
    ("mass: 2", "mass: ‸end", "parameter 'end'", "only numbers and constants"),
    ("max: 1}", "max: 1, cost: ‸v}", "state 'v'"),
    ("max: 1}", "max: ‸-2}", "zero or more"),
    ("0.01", "‸0", "positive"),
    ("x <= end", "x <= ‸p\n" + TABLE, "for_each"),
    ("x <= end", "{keep: x <= p, for_each: ‸car}\n" + TABLE, "did you mean 'cars'"),
    ("", TABLE.replace("[[1, 2]]", "[‸[1,5, 2]]"), "3 values", "point"),
    ("", TABLE + "    ‸rates: {p: s, s: p}", "cycle"),
    ("", "let: {θ: x, ‸theta: v}", "'theta' is already a let"),
    ("end: 1", "end: 1\n  θ: 1\nscenario:\n  vary: {θ: [0, 1], ‸theta: [0, 2]}", "twice"),
    ("", "scenario: {vary: {x: ‸[1, 0]}}", "backwards"),
    ("", "scenario: {vary: {‸mass: [1, 2]}}", "move it to 'parameters'"),
    ("", "scenario: {start_time: ‸1e20}", "too large"),
    ("", "let: {h: x}\ncontroller: {weight: ‸h}", "two meanings"),
    ("", "controller: {method: ‸Static}", "did you mean 'static'"),
    ("", "controller: {alpha: ‸H^2}", "increasing"),
    ("", "controller: {phi: ‸2*exp(-h*w)}", "must be 1"),
    ("", "controller: {gain: ‸[1, 2]}", "lists 2"),
    ("", BACKUP.replace("stop: {u: -v}", "‸stop: {}"), "gives no 'u'"),
]


@pytest.mark.parametrize("case", YAML + BLANKS + EXPRESSIONS + NOT_AFFINE + CURVES + CONDITIONS
                         + EQUATIONS + MEANINGS, ids=lambda case: ascii(case[1])[:40])
def test_near_miss(tmp_path, case):
    old, new, *words = case
    assert_refused(tmp_path, edited(old, new), *words)


@pytest.mark.parametrize("name, nearest", [
    ("interp", "under 'curves'"), ("if_else", "if(x > 0, a, b)"), ("Where", "if(x > 0, a, b)"),
    ("ln", "log(x)"), ("sqr", "x^2"), ("tnah", "did you mean 'tanh'"),
    ("grad", "did you mean 'grade'"), ("floor", "the functions are sin, cos")])
def test_an_unknown_function_gets_the_nearest_that_exists(tmp_path, name, nearest):
    spec = edited("x <= end", f"‸{name}(x > 0, [1, 2]) <= 1\n" + CURVE.replace("c:", "grade:"))
    assert "bracket" not in assert_refused(tmp_path, spec, f"no such function '{name}'", nearest)


def test_a_float_that_cannot_tell_points_apart(tmp_path):
    spec = edited("x <= end", "x <= c(t)\n" + CURVE.replace("2]", "1.00000001]"))
    result = ccbf("check", write_spec(tmp_path, spec), "--real", "float", expect=2)
    assert "a float cannot hold the step from 1 to 1.00000001" in result.stderr


def test_a_product_of_inputs_is_not_affine(tmp_path):
    spec = edited("inputs:", "inputs:\n  k: {min: 0, max: 1}", edited("u/mass", "‸k*u"))
    assert_refused(tmp_path, spec, "not affine")


@pytest.mark.parametrize("content, place, word", [
    (b"", "1:1", "ccbf new"),
    (CART.encode("utf-32"), "1:1", "UTF-8"),
    (CART.replace("mass", "ma\xdf").encode("latin-1"), "4:5", "UTF-8"),
    (CART.replace("cart", "c\x1b[2Jart").encode(), "1:8", "control")])
def test_bytes_that_are_not_a_spec(tmp_path, content, place, word):
    path = write_spec(tmp_path, content)
    stderr = harness.ccbf("check", path, expect=2).stderr  # libyaml's memory must be freed too
    assert_error(stderr, path, place, [word])
    assert "\x1b" not in stderr


@pytest.mark.parametrize("name", ["absent.yaml", "."])
def test_a_path_that_is_not_a_file(tmp_path, name):
    assert "cannot read" in ccbf("check", tmp_path / name, expect=2).stderr
