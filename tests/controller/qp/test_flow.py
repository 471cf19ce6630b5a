"""solver: flow, in which u follows the minimiser of the QP with logarithmic barriers."""
import numpy as np
import pytest

from harness import read_spec
from loaded import INFEASIBLE, OK, Filter
from yard import WEIGHT, adjust, move, place, set_limits, yard

ORIGIN = [0, 0, 0, 0]


def flow(real="double", **parameters):
    """`sharpness` is `barrier`, which a static filter uses for nothing but the flow."""
    return adjust(yard("static", real, solver="flow"), **parameters)


def settled(loaded, nominal):
    for _ in range(40):
        status, u = loaded.step(ORIGIN, nominal)
    assert status == OK
    return u


@pytest.mark.parametrize("name, steps", [("oscillator", 1000), ("bicycle", 500)])
def test_both_studies_stay_safe_and_strictly_inside_the_bounds(tmp_path, name, steps):
    spec = read_spec(name)
    spec["controller"] = {**spec.get("controller", {}), "solver": "flow"}
    loaded = Filter(tmp_path, spec, flags=["-O0"])
    bicycle = name == "bicycle"
    x = np.array([0, 0, np.pi / 4, 0, 0.5] if bicycle else [0.0])

    def rate(state):
        return loaded.model("f", state) + loaded.model("g", state) @ u
    for step in range(steps):
        t = 0.01 * step
        status, u = loaded.step(x, loaded.model("nominal", x, t), t)
        assert status == OK and np.all(np.abs(u) < ([np.pi / 2, 0.5] if bicycle else 1))
        assert loaded.model("constraints", x, t).min() > 0
        x = x + 0.01 * rate(x + 0.005 * rate(x))
        if bicycle and np.hypot(*(x[:2] - 2)) <= 0.1:
            return
    assert not bicycle, "the goal was not reached"


@pytest.mark.parametrize("sharpness", [1, 100, 1e4])
def test_settles_where_the_gradient_of_omega_vanishes(sharpness):
    normal, nominal, cost = np.array([[1, 2, -1], [1, 0.5, 0], [1, 3, 0.5]])
    loaded = place(flow(sharpness=sharpness), walls=[(*normal, 0.1)])
    set_limits(loaded, [-1, -2, -0.5], [1, 1, 0.25], cost)
    u, phi = settled(loaded, nominal), np.exp(-WEIGHT * 0.1)
    gain = -WEIGHT * phi * normal
    push = gain / (1 - phi - 0.001 + gain @ u) + 1 / (u - [-1, -2, -0.5]) - 1 / ([1, 1, 0.25] - u)
    assert cost * (u - nominal) == pytest.approx(push / sharpness, abs=1e-6)


@pytest.mark.parametrize("setting", ["barrier", "flow_barrier"])
def test_approaches_the_exact_input_as_the_barrier_sharpens(setting):
    """On the central path the cost is within (number of inequalities) / s of the least."""
    rng = np.random.default_rng(4)
    for _ in range(10):
        wall, nominal = (*rng.normal(size=3), 0.05), rng.uniform(-1.2, 1.2, 3)
        exact = settled(place(yard("static"), walls=[wall]), nominal)
        for sharpness in (1e2, 1e4, 1e6, 1e8):
            loaded = flow(sharpness=sharpness) if setting == "barrier" else adjust(
                yard("static", solver="flow", barrier=1, flow_barrier="sharpness"),
                sharpness=sharpness)
            u = settled(place(loaded, walls=[wall]), nominal)
            assert 0 < np.sum((u - exact)**2) / 2 <= 7 / sharpness


@pytest.mark.parametrize("real", ["double", "float"])
@pytest.mark.parametrize("sharpness", [1, 1e4, 1e12])
def test_stays_strictly_inside_under_a_nominal_input_that_jumps(real, sharpness):
    loaded = place(flow(real, sharpness=sharpness, wind=0.9), walls=[(1, 0, 0, 0.3)])
    rng, state = np.random.default_rng(5), ORIGIN
    for _ in range(300):
        status, u = loaded.step(state, rng.choice([-9, 0, 1, 9], 3))
        state = move(state, u, wind=0.9)
        assert status == OK and np.all(np.abs(u) < 1) and state[0] < 0.3


@pytest.mark.parametrize("real", ["double", "float"])
def test_infeasible_and_pinned_inputs(real):
    loaded = place(flow(real, wind=2, v_low=0.5, v_high=0.5), walls=[(1, 0, 0, 0.001)])
    status, u = loaded.step(ORIGIN, [1, 1, 1])
    assert status == INFEASIBLE and -1 < u[0] < -0.99999 and u[1] == 0.5 and u[2] < 1
    status, u = adjust(loaded, wind=0).step(ORIGIN, [1, 1, 1])
    assert status == OK and -1 < u[0] < 0.001 and u[1] == 0.5 and u[2] < 1
