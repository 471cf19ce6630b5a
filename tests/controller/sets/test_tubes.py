"""No true path of a backup policy leaves its tube, on random plants with hostile errors."""
import ctypes
import random

import numpy as np
import pytest

from loaded import BAD_VALUE, OK, Filter
from random_expressions import FORMS
from true_plant import TruePlant

TERMS = [*FORMS, "if({} > 0.1, {}, 0.3)", "bump({})"]


def random_plant(seed):
    """Two to four states in a chain, which swings or not, with random terms of every function."""
    rng = random.Random(seed)
    states = ["x", "y", "z", "s"][:rng.randint(2, 4)]
    inputs = ["u", "w"][:rng.randint(1, 2)]
    period, swings = rng.choice([0.02, 0.05]), seed % 3 > 0

    # In every fourth plant a state may be too quick for a stride to be taken at once.
    decays = [0, 1, 3] if seed % 4 != 3 else [1, 1.2 / period]

    def term(among, depth=2):
        if depth == 0:
            return rng.choice([*among, *among, "k", "t"])
        return rng.choice(TERMS).format(*(term(among, rng.randrange(depth)) for _ in range(2)))

    dynamics = {}
    for i, name in enumerate(states):
        drive = states[i + 1] if i + 1 < len(states) else f"k*u*(1 + 0.2*sin({name}))"
        among = states if swings else states[i + 1:] or ["t"]
        dynamics[name] = f"{drive} + 0.3*{term(among)} - {rng.choice(decays)}*{name}"
    if "w" in inputs:
        dynamics["x"] += " + w"
    feedback = f"-2*{states[-1]}" + (" - 3*(x - initial(x))" if swings else "")
    policy = {"u": f"{feedback} + 0.3*{term(states if swings else states[-1:])}", "w": "-2*x"}

    def bounds(size):
        return {name: rng.choice([size, f"{size}*abs({rng.choice(states)})", 0]) for name in states}
    return {
        "name": "chain", "period": period, "parameters": {"k": 1}, "states": states,
        "inputs": {name: {"min": -rng.uniform(0.4, 2), "max": rng.uniform(0.4, 2)}
                   for name in inputs},
        "curves": {"bump": {"at": [-1, 0, 0.4, 2], "values": [0, 1, -0.5, 1], "shape": "linear"}},
        "dynamics": dynamics, "constraints": {"far": f"{states[-1]} <= 1000"},
        "controller": {"method": "static"},
        "backup": {"policies": {"only": {name: policy[name] for name in inputs}},
                   "until": "t - initial(t) >= 0.8", "horizon": 1.2,
                   "stride": period * rng.randint(1, 3)},
        "uncertainty": {"measurement": bounds(0.02), "disturbance": bounds(0.05),
                        "parameters": {"k": [0.95, 1.1]}, "delay": period * rng.choice([0, 1, 4])}}


def tube_of(loaded):
    pieces = (loaded.types["chain_tube_piece"] * 100)()
    return pieces[:loaded.call("tube", ctypes.byref(pieces))]


def follow(loaded, spec, rng, restless):
    """Commits to an escape, and follows it. Returns how near the path came to the tube's walls, as
    a share of its half-width, or None if no tube was found."""
    plant = TruePlant(spec, rng.uniform(-0.7, 0.7, loaded.nx), rng, restless)
    loaded.init()
    for _ in range(rng.integers(1, 6)):
        status, u = loaded.step(plant.read(loaded.controller), rng.uniform(-2, 2, loaded.nu),
                                plant.t)
        assert status == BAD_VALUE or not loaded.info.surprised
        pieces = tube_of(loaded)
        path = [(plant.t, plant.x) for _ in plant.advance(u)]
    if status != OK:
        return None
    while plant.t < pieces[-1].to:
        # With no nominal input to try, the guard keeps to its commitment.
        status, u = loaded.step(plant.read(loaded.controller), [np.nan] * loaded.nu, plant.t)
        if status != BAD_VALUE or tube_of(loaded)[0].to != pieces[0].to:
            pytest.fail("the commitment was dropped")
        path += [(plant.t, plant.x) for _ in plant.advance(u)]
    nearest = 0
    for t, x in path:
        for piece in (piece for piece in pieces if getattr(piece, "from") <= t <= piece.to):
            low, high = np.array(piece.low), np.array(piece.high)
            assert np.all((low <= x) & (x <= high)), (t, x, low, high)
            nearest = max(nearest, np.max(np.abs(2 * x - low - high) / (high - low)) * (t > 0.5))
    return nearest


@pytest.mark.parametrize("seeds", [range(1, 4), *(
    pytest.param(range(first, first + 15), marks=pytest.mark.long) for first in (4, 19))],
    ids=str)
def test_no_true_path_leaves_its_tube(tmp_path, seeds):
    found = []
    for seed in seeds:
        spec, rng = random_plant(seed), np.random.default_rng(seed)
        loaded = Filter(tmp_path, spec, real="float" if seed % 2 else "double")
        found += [follow(loaded, spec, rng, restless) for restless in (0, 0, 0, 0.03, 0.3)]
    nearness = [share for share in found if share is not None]
    assert len(nearness) > 0.7 * len(found)
    # A tube that held everything by being huge would be of no use.
    assert np.median(nearness) > 0.5
