"""The QP for one condition in a box, through NAME_step, against brute force."""
import itertools

import numpy as np
import pytest

from loaded import INFEASIBLE, OK
from yard import ROUNDING, WEIGHT, adjust, place, set_limits, yard

# For each input: at its lower bound, free, or at its upper bound.
FACES = np.array(list(itertools.product([-1, 0, 1], repeat=3)))


def brute_force(offset, gain, nominal, low, high, cost):
    """The best of the projections on the row within each face of the box, or None."""
    if offset + gain @ nominal >= 0:
        return nominal
    start = np.where(FACES < 0, low, np.where(FACES > 0, high, nominal))
    direction = (FACES == 0) * gain / cost
    with np.errstate(all="ignore"):
        points = start - direction * ((offset + start @ gain) / (direction @ gain))[:, None]
    points = points[np.all((points >= low) & (points <= high), axis=1)]
    return min(points, key=lambda u: cost @ (u - nominal)**2, default=None)


@pytest.mark.parametrize("real, tolerance", [("double", 1e-10), ("float", 2e-3)])
def test_agrees_with_brute_force(real, tolerance):
    rng, loaded, outcomes = np.random.default_rng(2), yard("static", real), []
    for _ in range(1500):
        normal, low, width, cost, nominal, wind = np.float32([
            rng.normal(size=3) * 10**rng.uniform(-1, 1, 3) * (rng.random(3) < 0.85),
            rng.uniform(-2, 0.5, 3), rng.uniform(0, 3, 3) * (rng.random(3) < 0.9),
            10**rng.uniform(-1, 1, 3), rng.normal(0, 2, 3), rng.normal(size=3)])
        high, h = low + width, float(np.float32(rng.uniform(0.001, 0.2)))
        set_limits(loaded, low, high, cost)
        place(adjust(loaded, wind=wind[0]), walls=[(*normal, h)])
        status, u = loaded.step([0, 0, 0, 0], nominal)

        phi = np.exp(-WEIGHT * h)
        gain, nominal = -WEIGHT * phi * normal.astype(float), np.clip(nominal, low, high)
        offset = gain[0] * wind[0] + 1 - phi - 0.001
        best = brute_force(offset, gain, *np.float64([nominal, low, high, cost]))
        if best is None:
            assert status == INFEASIBLE
            assert list(u) == list(np.where(gain > 0, high, np.where(gain < 0, low, nominal)))
        else:
            assert status == OK and u == pytest.approx(best, abs=tolerance)
            assert offset + gain @ u >= -8 * ROUNDING[real] * (1 + np.abs(gain) @ np.abs(u))
        assert loaded.info.changed == np.any(u != nominal)
        outcomes.append((status, loaded.info.changed))
    assert min(map(outcomes.count, [(OK, 0), (OK, 1), (INFEASIBLE, 1)])) > 100


@pytest.mark.parametrize("real, sizes", [("double", [1e-150, 1e150]), ("float", [1e-18, 1e18])])
def test_the_units_of_the_inputs_do_not_matter(real, sizes):
    def filtered(size):
        loaded = place(yard("static", real), walls=[(1 / size, 2 / size, -1 / size, 0.1)])
        set_limits(loaded, [-size] * 3, [size] * 3, [size**-2] * 3)
        status, u = loaded.step([0, 0, 0, 0], [size, size, 0])
        return [status, *(u / size)]
    for size in sizes:
        assert filtered(size) == pytest.approx(filtered(1), abs=100 * ROUNDING[real])
