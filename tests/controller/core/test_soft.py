"""Soft constraints are kept where the hard ones and the bounds allow, and never at their cost."""
import numpy as np
import pytest

from loaded import INFEASIBLE, OK, OUTSIDE
from yard import adjust, place, yard

ORIGIN, PUSH = [0, 0, 0, 0], [1, 0.5, 0.25]
pytestmark = pytest.mark.parametrize("method, real", [("adaptive", "double"), ("static", "float"),
                                                      ("hocbf", "double")])


def test_a_wish_that_can_be_kept_is(method, real):
    loaded = place(yard(method, real, soft=True), walls=[(1, 0, 0, 5)], wishes=[(0, 1, 0, 0.25)])
    status, u = loaded.step(ORIGIN, PUSH)
    clearance = 0 if method == "hocbf" else 0.001
    assert (status, loaded.info.gave_way, loaded.info.tightest) == (OK, 0, 0)
    assert u == pytest.approx([1, 0.25 - clearance, 0.25], abs=1e-5)


def test_a_wish_gives_way_to_the_bounds(method, real):
    loaded = adjust(place(yard(method, real, soft=True), wishes=[(1, 0, 0, 0.1)]), wind=2)
    status, u = loaded.step(ORIGIN, PUSH)
    assert (status, loaded.info.gave_way, loaded.info.infeasible) == (OK, 1, 0)
    assert u == pytest.approx([-1, 0.5, 0.25], abs=1e-3)


def test_a_broken_wish_is_reported_and_steered_back_to(method, real):
    loaded = place(yard(method, real, soft=True), wishes=[(1, 0, 0, -0.5)])
    status, u = loaded.step(ORIGIN, PUSH)
    assert (status, loaded.info.gave_way, loaded.info.outside) == (OK, 1, 0)
    assert u[0] == pytest.approx(-0.5, abs=2e-3)
    place(loaded, wishes=[]).step(ORIGIN, PUSH)
    assert not loaded.info.gave_way


@pytest.mark.parametrize("h, wind, expected", [(0.05, 0, OK), (0.001, 2, INFEASIBLE),
                                               (-0.5, 0, OUTSIDE)])
def test_no_wish_outweighs_a_hard_constraint(method, real, h, wind, expected):
    def filtered(wishes):
        loaded = adjust(yard(method, real, soft=True), wind=wind)
        status, u = place(loaded, walls=[(1, 0, 0, h)], wishes=wishes).step(ORIGIN, PUSH)
        assert (status, loaded.info.gave_way) == (expected, bool(wishes))
        return u
    alone = filtered([])
    for size in (1, 1e4, 1e12):
        u = filtered([(-size, 0, 0, -10 * size)] * 3)
        assert u == pytest.approx(alone, abs=1e-4) and np.all(np.abs(u) <= 1)
