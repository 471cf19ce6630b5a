"""A constraint with min, max or abs is kept as its branches, and looks from outside as before."""
import numpy as np
import pytest

from harness import ROOT, ccbf, sets, simulate, small_spec, write_spec
from loaded import INFEASIBLE, OK, OUTSIDE, Filter

METHODS = ["ecbf", "hocbf", "static", "adaptive"]
QUICK = {"flags": ["-O0"]}


def plane(constraints, **changes):
    return small_spec(states=["x", "y"], dynamics={"x": "u", "y": "p"}, constraints=constraints,
                      inputs={name: {"min": -9, "max": 9} for name in "up"}, **changes)


def puck(constraints, **controller):
    return {**plane(constraints, controller=controller), "states": ["x", "y", "v", "s"],
            "dynamics": {"x": "v", "y": "s", "v": "u", "s": "p"}}


@pytest.mark.parametrize("method", METHODS)
def test_a_plant_does_not_slide_out_along_a_tie(tmp_path, method):
    loaded = Filter(tmp_path, ROOT / "tests/faults/kink.yaml", *sets(f"controller.method={method}"),
                    **QUICK)
    state = np.zeros(2)
    while (step := loaded.step(state, [0]))[0] == OK:
        state += 0.001 * np.array([1 + step[1][0], 1 - step[1][0]])
    assert step[0] == INFEASIBLE and max(state) < 0.9 and loaded.nc == 1


@pytest.mark.parametrize("method", METHODS)
def test_branches_act_as_constraints_of_their_own_and_show_as_one(tmp_path, method):
    """The second branch of `mixed` has relative degree two, and the first has one."""
    table = {"tables": {"lanes": {"columns": ["c"], "capacity": 2, "rows": [[0.2]]}}}
    whole = {"mixed": "max(v, x) <= 1", "lane": {"for_each": "lanes", "keep": "abs(y - c) <= 1"},
             "wish": {"keep": "min(s, x) >= -0.7", "soft": True}}
    apart = {"a": "v <= 1", "b": "x <= 1",
             "lane": {"for_each": "lanes", "keep": "-1 <= y - c <= 1"},
             "d": {"keep": "s >= -0.7", "soft": True}, "e": {"keep": "x >= -0.7", "soft": True}}
    one, many = (Filter(tmp_path, {**puck(each, method=method, braking=1), **table}, **QUICK)
                 for each in (whole, apart))
    assert one.nc == 4 and one.library.small_constraint_name(4) == \
        one.library.small_constraint_name(-1)
    rng, filtered = np.random.default_rng(1), 0
    for state, nominal in zip(rng.uniform(-1, 1.05, (300, 4)), rng.normal(0, 4, (300, 2))):
        one.init()
        many.init()
        (status, u), (expected, wanted) = one.step(state, nominal), many.step(state, nominal)
        assert status == expected and (status != OK or u == pytest.approx(wanted, abs=1e-6))
        filtered += status == OK and one.info.changed
        x, y, v, s = state
        side = np.sign(y - 0.2)
        lane = 1 - abs(y - 0.2) - (max(side * s, 0)**2 if method == "hocbf" else side * s) / 2
        h = [1 - max(v, x), lane, np.finfo(float).max, min(s, x) + 0.7]
        assert list(one.info.h) == pytest.approx(h) and one.info.tightest == np.argmin(h[:2])
        rows = one.terms("rows", state)[1]
        assert rows["h"][[0, 1, 3]] == pytest.approx([h[0], h[1], h[3]])
        assert [rows["drift"][0], *rows["gain"][0]] == ([0, -1, 0] if v > x else [-v, 0, 0])
    assert filtered > 30


# Each has a corner that the nominal input, pushed at it along the tie, would slide out of.
CORNERS = ["exp(max(x, y)) <= 3", "k*max(x, y) <= 2", "max(x, y)/k <= 0.5", "max(x, y)^3 <= 1",
           "-k*max(x, y) >= -2", "min(1 - x, tanh(1 - y), 7) >= 0", "max(abs(x), abs(y))^2 <= 1",
           "abs(x - y) + x + y <= 2", "sqrt(abs(x - y) + abs(x + y)) <= 1.5", "2^max(x, y) <= 2",
           "log(1 + max(x, y, 0)) <= 0.7", "log(min(2 - x, 2 - y)) >= 0", "max(x, y, 0)^2 <= 1",
           "hypot(max(x, y), 1) <= 1.5", "(2 + sin(x))*max(x, y) <= 2", "abs(max(x, y)) <= 1",
           "max(min(1 - x, 1 - y), -5 - x) >= 0", "clamp(1 - max(x, y), -1, 0.5) >= 0",
           "1/max(min(2 - x, 2 - y), 0.1) <= 1", "max(x + 1, y + 1, 0)^0.25 <= 1.2"]


def test_splitting_keeps_the_set_and_leaves_no_kink_to_slide_along(tmp_path):
    """One filter holds them all, each for the one slot of a table of its own."""
    tables = {f"t{i}": {"columns": ["c"], "capacity": 1} for i in range(len(CORNERS))}
    constraints = {f"c{i}": {"for_each": f"t{i}", "keep": keep} for i, keep in enumerate(CORNERS)}
    loaded = Filter(tmp_path, plane(constraints, tables=tables, parameters={"k": 2},
                                    controller={"method": "ecbf", "alpha": "5*H"}), **QUICK)
    rng = np.random.default_rng(2)
    for i, keep in enumerate(CORNERS):
        for k in (-2, 2):
            loaded.init()
            loaded.controller.params.k = k
            getattr(loaded.controller.tables, f"t{i}")[0].active = 1
            for state in rng.uniform(-1.9, 1.9, (60, 2)):
                margin = loaded.model("constraints", state)[i]
                assert (loaded.step(state, [0, 0])[0] == OUTSIDE) == (margin < 0), (keep, state)
        state = np.array([0.3, 0.3])
        for _ in range(150):
            status, u = loaded.step(state, [2, 2])
            state += 0.01 * u
            assert status == OK or loaded.model("constraints", state)[i] > -1e-3, keep
        assert -1e-3 < loaded.model("constraints", state)[i] < 0.05, keep


@pytest.mark.parametrize("method", ["static", "adaptive"])
def test_narrow_bands_leave_room_in_the_barrier(tmp_path, method):
    """At the default weight, the four sides' own terms would add up to more than 2."""
    spec = plane({"a": "abs(x) <= 0.1", "b": "abs(y) <= 0.06"}, controller={"method": method},
                 nominal={"u": 0.1, "p": -0.1}, scenario={"duration": 5})
    result = simulate(write_spec(tmp_path, spec), fast=True, env={"CCBF_CFLAGS": "-O0"})
    assert result["clean"] == 1 and 0 < result["least_margin"] < 0.03


def test_lists_and_the_objective_go_by_the_constraints_as_written(tmp_path):
    spec = puck({"box": "max(abs(x), v) <= 1", "side": "y <= 1"}, lift=[3], weight_start=[7, 9],
                gain=[[2, 0.5], [0.5, 3]], objective="(w_box - 8)^2 + (w_side - w_box)^2")
    loaded = Filter(tmp_path, spec)
    assert loaded.step([0, 0, 0, 0], [0, 0])[0] == OK
    assert list(loaded.controller.memory.weight)[:2] == pytest.approx([7, 9], abs=0.1)
    state = [0.5, 0.6, 0.4, 0.1]
    status, terms = loaded.terms("potential", state)
    assert status == OK and terms["Phi_ww"].shape == (2, 2)
    loaded.controller.memory.weight[0] += 1e-6
    change = loaded.terms("potential", state)[1]["Phi"] - terms["Phi"]
    assert change / 1e-6 == pytest.approx(terms["Phi_w"][0], rel=1e-3)


def test_a_branch_needs_no_input_and_no_lift_rate_of_its_own(tmp_path):
    spec = puck({"late": "max(v, x, t) <= 2"}, method="ecbf", lift=[])
    loaded = Filter(tmp_path, spec, **QUICK)
    assert [loaded.step([0] * 4, [0, 0], t)[0] for t in (0, 1.5, 3)] == [OK, INFEASIBLE, OUTSIDE]


def test_too_many_branches_are_left_whole_with_a_warning(tmp_path):
    terms = [f"abs(x - {i}*y)" for i in range(7)]
    for count, warned in (6, False), (7, True):
        spec = plane({"gem": " + ".join(terms[:count]) + " <= 9"}, controller={"method": "ecbf"})
        assert ("has a kink" in ccbf("check", write_spec(tmp_path, spec)).stderr) == warned
