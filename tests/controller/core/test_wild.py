"""Hunts for a false OK. Whatever a step is given, u is usable, and after OK the condition holds
when it is worked out again in long double from the rows and from how far the weights moved."""
import numpy as np
import pytest

from loaded import BAD_VALUE, INFEASIBLE, OK, OUTSIDE
from yard import METHODS, ROUNDING, WEIGHT, adjust, lasting_state, place, set_limits, yard

EPISODES, STEPS, PERIOD = 150, 6, 0.01
FILTERS = [*((method, real, {}) for method in METHODS for real in ("double", "float")),
           ("adaptive", "double", {"soft": True}), ("static", "float", {"soft": True}),
           ("static", "float", {"solver": "flow"}), ("adaptive", "float", {"phi": "reciprocal"})]


class Wild:
    """Ordinary numbers, of which a share become huge, tiny, zero or not finite."""

    def __init__(self, rng, real):
        self.rng, self.decades = rng, 38 if real == "float" else 308
        self.share = rng.choice([0, 0.03, 0.1, 0.4])

    def __call__(self, low, high, count=None):
        if count:
            return [self(low, high) for _ in range(count)]
        rng = self.rng
        value = rng.uniform(low, high)
        if rng.random() >= self.share:
            return value
        kind = rng.random()
        if kind < 0.1:
            return 0 if kind > 0.01 else rng.choice([np.nan, np.inf, -np.inf])
        return value * 10**(rng.uniform(-1.2, 1) * (self.decades if kind < 0.4 else 6))


def disturb(loaded, wild):
    def walls():
        return [(*wild(-2, 2, 3), wild(0, 1.5)) for _ in range(wild.rng.integers(4))]
    low = wild(-2, 0.3, 3)
    set_limits(loaded, low, [value + wild(0, 3) for value in low], wild(0.1, 3, 3))
    adjust(loaded, wind=wild(-2, 2), drag=wild(0, 1), rate=wild(0.1, 5), sharpness=wild(0.1, 100),
           kappa=wild(0, 1), pull=wild(0, 100))
    place(loaded, walls=walls(), stops=[(wild(0, 2),)], discs=[(*wild(-2, 2, 2), wild(0, 1))],
          bands=[(wild(0, 2),)])
    if hasattr(loaded.controller.tables, "wishes"):
        place(loaded, wishes=walls())


def memory_of(loaded):
    memory = loaded.controller.memory
    return np.array(memory.weight, np.longdouble), np.array(memory.filtered, np.longdouble)


def weights_used(loaded, before, u):
    """The weights that the step started from, and the error in them. After a repair or the start-up
    search they are the new weights less the rate that went into the filters."""
    (weight, filtered), (next_weight, next_filtered) = before, memory_of(loaded)
    share = 1 - np.exp(-50 * PERIOD)
    rate = (filtered + (next_filtered - filtered) / share) @ [1, *u]
    size = (np.abs(filtered) + np.abs(next_filtered)) / share @ np.abs([1, *u])
    searched = loaded.info.repaired or not weight.any()
    used = np.clip(next_weight - PERIOD * rate, next_weight / 1.25, next_weight / 0.75) \
        if searched else np.where(weight > 0, weight, WEIGHT)
    return used, (next_weight - used) / PERIOD, used / PERIOD + searched * size


def hard_rows(loaded, x):
    """The terms of the hard rows. The band is kept as its two sides, and the second comes last."""
    rows = loaded.terms("rows", x)[1]
    terms = {name: np.longdouble(value[[0, 1, 2, 3, 4, 5, 5]]) for name, value in rows.items()}
    half, place_now = loaded.controller.tables.bands[0].half, np.longdouble(loaded.real(x[0]).value)
    for row, side in (5, 1), (6, -1):
        terms["h"][row] = half - side * place_now
        terms["drift"][row] = -side * loaded.controller.params.wind
        terms["gain"][row] = [-side, 0, 0]
    return terms


def check_condition(loaded, method, settings, x, u, before, rounding):
    hard = loaded.model("constraints", x)[:6]
    assert np.all(hard >= 0)
    terms = hard_rows(loaded, x)
    active = np.array([*loaded.info.h[:6], loaded.info.h[5]]) < np.finfo(loaded.real).max
    h, alpha_gain = terms["h"][active], loaded.controller.params.rate
    rate = (terms["drift"] + terms["gain"] @ u)[active]
    size = (np.abs(terms["drift"]) + np.abs(terms["gain"]) @ np.abs(u))[active]
    assert np.all(h >= 0)
    tiny = np.finfo(loaded.real).tiny
    assert np.all(h + PERIOD * rate >= -8 * rounding * (h + PERIOD * size) - tiny)
    if method in ("ecbf", "hocbf"):
        assert np.all(rate + alpha_gain * h >= -8 * rounding * (size + alpha_gain * h) - tiny)
        return
    kept = [*range(6), -1]
    w, w_rate, w_size = (part[kept][active] for part in weights_used(loaded, before, u)) \
        if method == "adaptive" else (WEIGHT, 0, 0)
    if "phi" in settings:
        phi, slope = 1 / (1 + w * h), 1 / (1 + w * h)**2
    else:
        phi = slope = np.exp(-w * h)
    assert phi.sum() <= 1 + 8 * rounding
    condition = slope @ (w * rate + h * w_rate) + alpha_gain * (1 - phi.sum() - 0.001)
    size = slope * (1 + w * h) @ (w * size + h * (np.abs(w_rate) + w_size)) + alpha_gain
    # The filter leaves out a row whose phi is below the rounding of H.
    skipped = (phi < rounding) * slope @ (w * np.abs(rate) + h * np.abs(w_rate))
    assert condition >= -16 * rounding * size - skipped


def hunt(method, real, settings, seed):
    """One episode. Yields each status."""
    rng = np.random.default_rng(seed)
    loaded, wild = yard(method, real, **settings), Wild(rng, real)
    for step in range(STEPS):
        if step % 3 == 0:
            disturb(loaded, wild)
        x, nominal, state = wild(-0.4, 0.4, 4), wild(-3, 3, 3), lasting_state(loaded)
        before = memory_of(loaded) if method == "adaptive" else None
        status, u = loaded.step(x, nominal)
        low, high = np.array([[getattr(loaded.controller.params, f"{name}_{end}") for name in "uva"]
                              for end in ("low", "high")])
        valid = (low <= high) & np.isfinite(low) & np.isfinite(high)
        assert np.all(np.isfinite(u)) and np.all(((low <= u) & (u <= high)) | ~valid)
        assert status == BAD_VALUE or np.all(valid) and np.all(np.isfinite(x + nominal))
        assert status != BAD_VALUE or lasting_state(loaded) == state
        assert before is None or all(np.all(np.isfinite(part)) for part in memory_of(loaded))
        if status == OK:
            check_condition(loaded, method, settings, x, u, before, ROUNDING[real])
        yield status


@pytest.mark.parametrize("method, real, settings", [
    pytest.param(*case, marks=pytest.mark.long if i % 3 else ()) for i, case in enumerate(FILTERS)],
    ids=str)
def test_ok_is_true_and_u_is_usable(method, real, settings):
    statuses = [status for seed in range(EPISODES) for status in hunt(method, real, settings, seed)]
    assert set(statuses) == {OK, INFEASIBLE, OUTSIDE, BAD_VALUE} and statuses.count(OK) > EPISODES
