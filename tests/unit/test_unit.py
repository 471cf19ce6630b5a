"""Runs the unit tests in tests/unit, which are written with Check."""
from harness import BUILD, run


def test_units_pass_under_the_sanitizers():
    assert "Failures: 0, Errors: 0" in run(BUILD / "sanitized" / "unit-tests").stdout
