"""The adaptive weights off the smooth path: start-up, repair, regularisation and the step limit."""
import numpy as np
import pytest

from loaded import INFEASIBLE, OK, OUTSIDE
from random_specs import set_memory
from yard import adjust, place, yard

ORIGIN = [0, 0, 0, 0]
BOTH_REALS = pytest.mark.parametrize("real", ["double", "float"])


def between_walls(real, h, **parameters):
    return place(adjust(yard("adaptive", real), **parameters),
                 walls=[(1, 0, 0, h[0]), (-1, 0.5, 0, h[1])])


def weights_of(loaded):
    return np.array(loaded.controller.memory.weight[:2])


def set_weights(loaded, weights, filtered=0):
    set_memory(loaded, np.pad(weights, (0, loaded.nc - 2)), 0)
    np.ctypeslib.as_array(loaded.controller.memory.filtered)[:2] = filtered
    return loaded


def compass_search(cost, point, step=1.0):
    """A minimiser found without derivatives."""
    while step > 1e-6:
        moved = min((point + step * np.array([i, j]) for i in (0, -1, 1) for j in (0, -1, 1)),
                    key=cost)
        point, step = moved, step / 2 if np.array_equal(moved, point) else step
    return point


@BOTH_REALS
@pytest.mark.parametrize("h, kappa", [((0.2, 0.3), 1), ((0.1, 0.15), 10), ((1, 2), 0.001)])
def test_the_first_step_starts_from_the_minimiser(real, h, kappa):
    """test_derivatives.py vouches for Phi."""
    def build(real):
        return between_walls(real, h, kappa=kappa, sharpness=0.5)

    def Phi(weights):
        status, terms = set_weights(probe, weights).terms("potential", ORIGIN)
        return terms["Phi"] if status == OK else np.inf
    probe = build("double")
    best = compass_search(Phi, np.array([10.0, 10.0]))
    expected = set_weights(build(real), best)
    expected.step(ORIGIN, [0, 0, 0])
    expected = weights_of(expected)
    loaded = build(real)
    assert loaded.step(ORIGIN, [0, 0, 0])[0] == OK
    assert weights_of(loaded) == pytest.approx(expected, rel=1e-3)
    assert np.abs(best - 10).max() > 0.1


@BOTH_REALS
def test_repair_makes_b_negative_and_keeps_H(real):
    loaded = set_weights(between_walls(real, (0.3, 5), wind=2), [5, 5])
    assert loaded.terms("potential", ORIGIN)[1]["b"] > 0
    assert loaded.step(ORIGIN, [0, 0, 0])[0] == OK
    assert loaded.info.repaired and loaded.info.b < 0 <= loaded.info.H
    assert loaded.terms("potential", ORIGIN)[0] == OK and 5 < weights_of(loaded)[0] < 50


@BOTH_REALS
@pytest.mark.parametrize("h, wind, expected", [(0.01, 9, INFEASIBLE), (-0.01, 0, OUTSIDE)])
def test_weights_are_held_when_repair_fails_or_a_row_is_negative(real, h, wind, expected):
    loaded = set_weights(between_walls(real, (h, 5), wind=wind), [5, 7])
    assert loaded.step(ORIGIN, [0, 0, 0])[0] == expected
    assert (loaded.info.held, loaded.info.repaired, list(weights_of(loaded))) == (1, 0, [5, 7])


@BOTH_REALS
def test_where_Phi_is_not_convex_the_weights_still_descend_it(real):
    """At rest and without wind mu = -M^-1 Phi_w, so a positive definite M makes Phi fall."""
    rng, indefinite = np.random.default_rng(6), 0
    for _ in range(400):
        loaded = between_walls(real, rng.uniform(0.05, 0.5, 2), kappa=1e3, sharpness=1)
        set_weights(loaded, rng.uniform(1, 12, 2), rng.normal(0, 1, (2, 4)))
        status, terms = loaded.terms("potential", ORIGIN)
        if status == OK:
            assert terms["mu"] @ terms["Phi_w"] < 0
            if np.linalg.eigvalsh(terms["Phi_ww"][:2, :2])[0] <= 0:
                indefinite += 1
                loaded.step(ORIGIN, [0, 0, 0])
                assert terms["regularised"] and loaded.info.regularised
    assert indefinite >= 20


@BOTH_REALS
def test_a_weight_moves_a_quarter_at_most_and_the_input_allows_for_it(real):
    loaded = place(adjust(yard("adaptive", real), pull=100), walls=[(1, 0, 0, 0.05)])
    status, u = adjust(set_weights(loaded, [40, 0]), u_low=-9).step(ORIGIN, [1, 0, 0])
    assert (status, weights_of(loaded)[0]) == (OK, 30)
    phi = np.exp(-40 * 0.05)
    assert u[0] == pytest.approx((1 - phi - 0.001 + 0.05*phi*(30 - 40)/0.01) / (40*phi), rel=1e-5)
