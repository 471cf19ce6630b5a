"""Specs that look provable if the proof and the generated step differ, and their near twins that
are provable."""
import pytest

from harness import ROOT, ccbf, write_spec
from verdicts import counterexample, first_status, notes, verify
from verify_problems import RAIL, SPEED, WALL, cart, point, problem, puck, scalar, square

FAULTS = ROOT / "tests/faults"


@pytest.mark.parametrize("name, claim, status", [
    ("frozen", "condition", "INFEASIBLE"), ("cap", "condition", "INFEASIBLE"),
    ("softalpha", "defined", "BAD_VALUE"), ("kink", "condition", "INFEASIBLE"),
    ("sigmoid", "defined", "BAD_VALUE")])
def test_the_filter_fails_where_the_claim_is_refuted(tmp_path, name, claim, status):
    report = verify(FAULTS / f"{name}.yaml", expect=1, fast=name in ("frozen", "cap"))
    assert first_status(tmp_path, counterexample(report, claim)) == status


@pytest.mark.parametrize("changes", [
    ["controller.weight_start=null", "controller.weight=w0*h/2"],
    ["controller.weight_start=null", "controller.weight=10*x", "scenario.start.x=w0/10"],
    ["controller.weight_start=null", "controller.weight=h/10", "controller.weight_min=w0"],
    ["controller.weight_start=null", "controller.weight=9*h", "controller.weight_max=w0"]],
    ids=["weight", "start", "weight_min", "weight_max"])
def test_a_frozen_weight_ranges_with_all_that_makes_it(tmp_path, changes):
    spec = FAULTS / "frozen.yaml"
    verify(spec, *changes, "domain.w0=[0.35,0.4]")
    found = counterexample(verify(spec, *changes, expect=1))
    assert found["point"]["w0"] > 0.4 and first_status(tmp_path, found) == "INFEASIBLE"


@pytest.mark.parametrize("method", ["hocbf", "static", "adaptive"])
def test_no_method_may_cross_a_row_within_a_period(tmp_path, method):
    """Far from the wall phi is not felt, but the plant is fast enough to get there."""
    spec = write_spec(tmp_path, scalar("30*max(-x, 0)^2", WALL, method=method, alpha="H + 50*H^3",
                                       limit=3))
    verify(spec)
    report = verify(spec, "period=0.05", expect=1)
    assert "shorten 'period'" in report["claims"]["condition"]["detail"]
    assert first_status(tmp_path, counterexample(report)) == "INFEASIBLE"


def test_a_crossing_that_the_filter_may_not_mend_is_not_proved(tmp_path):
    """In the wedge, slowing one wall speeds the plant to the other, and two passes may not do."""
    spec = point({"a": "x + 0.1*y <= 1", "b": "0.1*y - x <= 1"}, limit=40, method="static",
                 alpha="20*H")
    verify(write_spec(tmp_path, {**spec, "period": 0.0002}))
    claim = verify(write_spec(tmp_path, {**spec, "period": 0.05}), expect=1)["claims"]["condition"]
    assert (claim["verdict"], claim["reason"]) == ("undecided", "crossing")


def test_a_row_that_is_left_out_of_the_barrier_cannot_help(tmp_path):
    """Only the far wall, rushing away, makes up for the drift; in float it is negligible."""
    spec = problem({"x": "1 + u", "y": "-1e13 + u"}, {"near": "x <= 1", "far": "y <= 2.5"},
                   {"x": [0, 0.9], "y": [0, 0]}, limit=0.5, method="static")
    path = write_spec(tmp_path, spec)
    verify(path)
    found = counterexample(verify(path, expect=1, more=["--real", "float"]))
    assert first_status(tmp_path, found) == "INFEASIBLE"


@pytest.mark.parametrize("spec", [
    {**scalar("exp(50*x)/cosh(50*x)/9", {"wall": "x <= 2"}), "domain": {"x": [0, 3]}},
    point({"soft_min": "log(exp(-60*x) + exp(-60*y)) <= 0"}),
    scalar("exp(k)/exp(k + 1)", WALL, parameters={"k": 100}),
    scalar(0, {**RAIL, "wish": {"keep": "exp(95*x) <= 2", "soft": True}}),
    scalar(0, {"wall": "x^41 <= 1"}, size=10),
    problem({"x": "1e20*u"}, WALL, {"x": [0, 2]}, method="static", clearance=0) | {"period": 1e-25},
    problem({"x": "u", "odometer": "x"}, WALL, {"x": [0, 2], "odometer": [0, 1e39]})],
    ids=["overflow", "underflow", "parameter", "soft", "power", "square in b", "state"])
def test_what_a_double_holds_a_float_may_not(tmp_path, spec):
    path = write_spec(tmp_path, spec)
    assert verify(path)["real"] == "double"
    found = counterexample(verify(path, expect=1, more=["--real", "float"]), "defined")
    assert "--real float" in found["replay"] and first_status(tmp_path, found) == "BAD_VALUE"


def test_an_overflow_outside_the_safe_set_or_in_a_branch_not_taken_does_no_harm(tmp_path):
    spec = scalar("if(x < 0, exp(900*x), 0)/9", {"wall": "exp(40*x) <= 2", "back": "x >= -1"},
                  size=30)
    verify(write_spec(tmp_path, spec), more=["--real", "float"])


def slope(keep, **settings):
    """With the input across the tie y = 0, each side alone can be kept, but not both."""
    return problem({"x": "1", "y": "u"}, {"edge": keep}, {"x": [-2, 2], "y": [0, 0.6]}, limit=9,
                   **settings)


SEAMS = {
    "under a wave": slope("x + sin(abs(3*y - 1)) <= 1"),
    "a root of a square": point({"edge": "x + sqrt(y^2) <= 1"}),
    "a factor of either sign": point({"edge": "x + x*abs(y) <= 1"}, method="static", clearance=0),
    "sign for abs": point({"edge": "x + y*sign(y) <= 1"}),
    "a parameter of the other sign": {
        **point({"edge": "x - k*max(y, -y) <= 1"}, parameters={"k": 1}),
        "domain": {**square(3, "x", "y"), "k": [-1, 1]}},
    "the tip of a cone": point({"edge": "hypot(y, x*y) <= x"}),
    "sign": scalar(0, {"edge": "x + 5*sign(x) <= 2"}),
    "if": point({"edge": "y <= if(x > 1, 1, 2)"}),
    "if in time": {**scalar(0, {"edge": "x <= if(t > 1, 0, 1)"}),
                   "domain": {"x": [-2, 2], "t": [0, 2]}},
    "atan2": point({"edge": "atan2(y, x) <= 1", "far": "x^2 + y^2 >= 1"}),
    "lifted": cart({"edge": "x + sin(abs(x))/2 <= 0.2", **SPEED}, limit=9),
    "in the dynamics": problem({"x": "v + abs(y)", "v": "u", "y": "p"}, {"edge": "x <= 1"},
                               square(2, "x", "v", "y"), inputs="up", limit=99)}
SEAMLESS = {
    "a box to keep out of": point({"box": "max(abs(x), abs(y)) >= 1"}, drift=0.5),
    "the same, lifted": puck({"box": "max(abs(x), abs(y)) >= 1", **SPEED, "sink": "s >= -0.5",
                              "rise": "s <= 0.5"}, limit=2),
    "a band, lifted": cart({"rail": "abs(x) <= 1", "speed": "abs(v) <= 0.5"}),
    "a band in H": cart({"rail": "abs(x)/k <= 1", "speed": "abs(v) <= 0.5"}, limit=2,
                        method="static", parameters={"k": 1}),
    "flattened": cart({"wall": "x + 0.6*v^2*sign(v) <= 1"}),
    "flattened by if": cart({"wall": "x + if(v > 0, v^2, 0)/1.8 <= 1"}),
    "a jump inside": scalar(0, {"wall": "x + sign(x) <= 2"}),
    "a norm, adaptive": point({"ring": "hypot(x, y) <= 2"}, drift=0.5, method="adaptive"),
    "equations": {**cart({**WALL, **SPEED}, limit=9), "dynamics": {"x": "v"},
                  "equations": ["(2 + sin(x))*v' = u"]}}


@pytest.mark.parametrize("name", SEAMS)
def test_a_seam_on_the_edge_is_never_proved(tmp_path, name):
    report = verify(write_spec(tmp_path, SEAMS[name]), expect=1, fast=name != "lifted")
    claim = report["claims"]["condition"]
    assert claim.get("reason") == "seam" and "'edge'" in claim["detail"]


@pytest.mark.parametrize("name", SEAMLESS)
def test_a_harmless_seam_is_proved(tmp_path, name):
    verify(write_spec(tmp_path, SEAMLESS[name]))


def test_the_map_leaves_a_seam_undecided(tmp_path):
    page = tmp_path / "proof.html"
    verify(write_spec(tmp_path, SEAMS["sign"]), expect=1, more=["--report", page])
    assert all(f'class="box {style}' in page.read_text() for style in ("warn", "good", "grey"))


def test_a_curve_is_refused_by_name(tmp_path):
    spec = {**scalar("grade(x)", WALL), "curves": {"grade": {"at": [0, 1], "values": [0, 0.5]}}}
    assert "the curve 'grade'" in ccbf("verify", write_spec(tmp_path, spec), expect=2).stderr


def test_uncertainty_is_said_not_to_be_covered(tmp_path):
    spec = write_spec(tmp_path, {**scalar(0.5, WALL), "uncertainty": {"disturbance": {"x": 9}}})
    page = tmp_path / "proof.html"
    report = verify(spec, more=["--report", page])
    assert report["covers_uncertainty"] is False and "not cover the 'uncertainty'" in notes(report)
    assert report["claims"]["condition"]["claim"].startswith("Without the spec's 'uncertainty'")
    assert "NOT covered" in ccbf("verify", spec, fast=True).stdout.splitlines()[0]
    assert "NOT covered" in page.read_text()
    found = counterexample(verify(spec, "inputs.u.min=-0.1", expect=1))
    assert "uncertainty=null" in found["set"] and first_status(tmp_path, found) == "INFEASIBLE"


@pytest.mark.parametrize("spec, words", [
    (cart(WALL, method="adaptive"), ["'wall' cannot be kept", "u at its min of -1", "'lift'"]),
    (cart(WALL, method="hocbf", braking=2), ["lower 'braking'"]),
    (cart(WALL, lift="none"), ["no input acts on it", "remove 'lift: none'"]),
    (cart({**WALL, "ahead": "v >= 0", "speed": "v <= 0.5"}),
     ["'wall' and 'ahead' cannot be kept together", "opposite inputs", "'alpha' steeper"])])
def test_a_refutation_says_which_limit_fails_and_what_to_change(tmp_path, spec, words):
    text = " ".join(ccbf("verify", write_spec(tmp_path, spec), expect=1,
                         fast=True).stdout.split())
    assert all(word in text for word in words) and "b < 0" not in text, text
