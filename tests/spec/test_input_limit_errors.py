"""What cannot be kept as a limit on the inputs is refused, with its place and a cure."""
import pytest

from harness import write_spec
from refusals import CART, ccbf

PAIR = CART.replace("  u: {min: -1, max: 1}\n", "".join(
    f"  {name}: {{min: -1, max: 1}}\n" for name in "uabc")).replace("u/mass", "u + a + b + c")


@pytest.mark.parametrize("keep,words", [
    ("sin(u) <= 0.5", "neither affine in the input 'u' nor"),
    ("u*a <= 1", "make the input a state"),
    ("u^3 <= 1", "neither affine"),
    ("abs(u) >= 0.1", "neither affine"),
    ("if(u > 0, u, 0) <= 1", "neither affine"),
    ("0.5 <= hypot(u, a) <= 1", "only from above"),
    ("u^2 - a^2 <= 1", "only from above"),
    ("u^2 + a^2 <= b", "hypot(a, b) <= c"),
    ("hypot(u, a) + hypot(b, c) <= 1", "one norm"),
    ("hypot(u, a, b, c) <= 1", "past the limit of 3"),
    ("max(u, x) <= 1", "has no input in it"),
    ("0 <= x <= u", "only one side"),
    ("+".join(f"abs(u - {k})" for k in range(7)) + " <= 99", "past the limit of 64")])
def test_a_limit_that_cannot_be_kept(tmp_path, keep, words):
    message = ccbf("check", write_spec(tmp_path, f"{PAIR}  limit: {keep}\n"), expect=2).stderr
    assert f"spec.yaml:{PAIR.count(chr(10)) + 1}:10" in message and words in message


@pytest.mark.parametrize("assignment,words", [
    ("inputs.u.rate=0", "'rate' must be positive"),
    ("inputs.u.rate=v", "the state 'v' cannot be used"),
    ("inputs.u.max=u + 1", "the input 'u' cannot be used"),
    ("inputs.u.max=min(-2, v)", "'max' minus 'min'"),
    ("constraints.limit={keep: u <= v, lift: 2}", "no barrier for 'lift'"),
    ("constraints.wall=u <= v", "at least one on the states alone")])
def test_a_key_that_does_not_fit(tmp_path, assignment, words):
    assert words in ccbf("check", write_spec(tmp_path, CART), "--set", assignment, expect=2).stderr


@pytest.mark.parametrize("assignment,words", [
    ("inputs.u.rate=1", "an input's 'rate'"), ("inputs.u.max=1 - v^2", "bounds of 'u'"),
    ("constraints.comfort=u + v <= 1", "'comfort'")])
def test_verify_refuses_each_by_name(tmp_path, assignment, words):
    spec = write_spec(tmp_path, CART + "domain: {x: [-1, 1], v: [-1, 1]}\n")
    assert f"does not cover {words}" in ccbf("verify", spec, "--set", assignment, expect=2).stderr
