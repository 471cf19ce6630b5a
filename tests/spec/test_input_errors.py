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
    ("x <= end", "‸ln(x) <= 1", "log(x)"),
    ("x <= end", "‸mass(x) <= 1", "'*'"),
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
    ("x <= end", "x + ‸u <= end", "the input 'u'", "make the input a state"),
    ("x <= end", "‸power <= 1\nlet: {power: u*v}", "through 'power'", "make the input a state"),
]
MEANINGS = [
    ("", "let: {a: b, b: ‸a}", "depends on itself"),
    ("mass: 2", "mass: ‸end", "parameter 'end'", "only numbers and constants"),
    ("max: 1}", "max: ‸v}", "state 'v'"),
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


@pytest.mark.parametrize("case", YAML + BLANKS + EXPRESSIONS + NOT_AFFINE + MEANINGS,
                         ids=lambda case: ascii(case[1])[:40])
def test_near_miss(tmp_path, case):
    old, new, *words = case
    assert_refused(tmp_path, edited(old, new), *words)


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
