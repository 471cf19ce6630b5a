"""The largest safe sets of three small plants, from hj-reachability, to judge a guard against.
The dynamics are written here again, so that they share nothing with ccbf."""
import itertools
from dataclasses import dataclass
from typing import Callable

import hj_reachability as hj
import jax.numpy as jnp
import numpy as np

WIND = 0.2


@dataclass
class Plant:
    drift: Callable
    gains: list  # of the one input, and of the wind, on each state
    inputs: tuple
    margin: Callable
    low: list
    high: list
    shape: tuple
    seconds: float  # long enough for the set to stop shrinking
    periodic: tuple = ()


def reactor_drift(ca, temperature):
    rate = 7.2e10 / 60 * jnp.exp(-8750 / temperature) * ca
    return [(1 - ca) / 60 - rate,
            (350 - temperature) / 60 + 5e4 / 239 * rate - 5e4 / 60 / 23900 * temperature]


PLANTS = {
    "crane": Plant(lambda x, v: [v, 0], [0, 1], (-2, 2),
                   lambda x, v: np.minimum(np.minimum(x, 10 - x), 3 - abs(v)),
                   [-1, -4], [11, 4], (162, 162), 4),
    # Its value jumps where the reaction runs away. Unless it is clipped, that smears to one side.
    "reactor": Plant(reactor_drift, [0, 5e4 / 60 / 23900], (250, 350),
                     lambda ca, temperature: np.clip(370 - temperature, -1, 1),
                     [0, 300], [1, 374], (81, 100), 40),
    "fence": Plant(lambda x, y, theta: [jnp.cos(theta), jnp.sin(theta), 0], [0, 0, 1], (-1, 1),
                   lambda x, y, theta: 3 - np.maximum(abs(x), abs(y)),
                   [-3.3, -3.3, -np.pi], [3.3, 3.3, np.pi], (50, 50, 40), 7, (2,)),
}


class Game(hj.ControlAndDisturbanceAffineDynamics):
    def __init__(self, plant, wind):
        self.plant = plant
        super().__init__("max", "min", hj.sets.Box(*(jnp.array([end]) for end in plant.inputs)),
                         hj.sets.Box(jnp.array([-wind]), jnp.array([wind])))

    def open_loop_dynamics(self, state, time):
        return jnp.array(self.plant.drift(*state))

    def control_jacobian(self, state, time):
        return jnp.array(self.plant.gains, dtype=float)[:, None]

    disturbance_jacobian = control_jacobian


def solve(plant, wind):
    """The grid's states, and which of them some input keeps safe."""
    grid = hj.Grid.from_lattice_parameters_and_boundary_conditions(
        hj.sets.Box(np.array(plant.low, float), np.array(plant.high, float)), plant.shape,
        periodic_dims=plant.periodic)
    states = np.asarray(grid.states, dtype=float)
    settings = hj.SolverSettings.with_accuracy(
        "very_high", hamiltonian_postprocessor=hj.solver.backwards_reachable_tube)
    margins = jnp.array(plant.margin(*np.moveaxis(states, -1, 0)))
    values = hj.step(settings, Game(plant, wind), grid, 0, margins, -plant.seconds,
                     progress_bar=False)
    return states, np.asarray(values) >= 0


def grown(safe, periodic):
    """With every neighbour of a safe cell, which is the grid's error."""
    padded = safe
    for axis in range(safe.ndim):
        widths = [(1, 1) if other == axis else (0, 0) for other in range(safe.ndim)]
        padded = np.pad(padded, widths, "wrap" if axis in periodic else "constant")
    return np.any([padded[tuple(slice(at, at + size) for at, size in zip(corner, safe.shape))]
                   for corner in itertools.product(range(3), repeat=safe.ndim)], axis=0)


def compare(name, windy, guard, folder):
    """The share of the safe states that a filter accepts, and the unsafe ones that it does."""
    plant, kept = PLANTS[name], folder / f"{name}{'-windy' * windy}.npz"
    if not kept.exists():
        np.savez(kept, *solve(plant, WIND * windy))
    states, safe = np.load(kept).values()
    accepted = np.array([guard.recoverable(0, state) for state in states.reshape(-1, safe.ndim)])
    accepted = accepted.reshape(safe.shape)
    return float(accepted[safe].mean()), int((accepted & ~grown(safe, plant.periodic)).sum())
