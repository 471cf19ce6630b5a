"""The guard: what it guarantees, what it says when it cannot, and how gently it acts."""
import csv

import numpy as np
import pytest

from harness import (ROOT, SANITIZERS, SPECS, ccbf, generate, read_spec, run, sets, simulate,
                     write_spec)
from loaded import BAD_VALUE, NO_BACKUP, OK, Filter

FIELD = SPECS / "obstacle_field.yaml"
LAYOUTS = SPECS / "obstacle_field_layouts.csv"
LONG = pytest.mark.long
BRIEF = {"fast": True, "env": {"CCBF_CFLAGS": "-O0"}}


def cart(**changes):
    """A double integrator before a wall, with a filter that brakes far too late by itself."""
    return {
        "name": "cart", "period": 0.01, "states": ["x", "v"], "parameters": {"wall": 1},
        "inputs": {"a": {"min": -1, "max": 1}}, "dynamics": {"x": "v", "v": "a"},
        "constraints": {"stop": "x <= wall"},
        "controller": {"lift": 20, "alpha": "20*H", "weight": 30},
        "backup": {"policies": {"brake": {"a": "-v/period"}}, "until": "abs(v) <= 1e-6",
                   "horizon": 3},
        "nominal": {"a": 1}, "scenario": {"start": {"x": -1}, "duration": 6}, **changes}


@pytest.mark.parametrize("real, layouts", [
    ("float", 40), *(pytest.param(real, 1000, marks=LONG) for real in ("double", "float"))])
def test_obstacle_fields_have_no_collision_and_few_stalls(real, layouts):
    result = simulate(FIELD, "--starts", LAYOUTS, "--runs", layouts, "--real", real,
                      *sets("scenario.substeps=1"), fast=True, expect=None)
    assert result["runs"] == layouts
    assert result["violations"] == 0
    assert result["statuses"]["OK"] == result["steps"]
    assert result["reversals"] < 0.005 * result["steps"]
    # A few layouts cannot show a rate of 95%.
    assert result["successes"] >= (950 if layouts == 1000 else 34)


@pytest.mark.parametrize("method, real, flags, steps", [
    pytest.param("adaptive", "double", ["-O2"], 1_000_000, marks=LONG),
    pytest.param("ecbf", "float", ["-O2"], 100_000, marks=LONG),
    ("static", "double", ["-O0", *SANITIZERS], 5_000)])
def test_hostile_inputs_break_no_constraint(tmp_path, method, real, flags, steps):
    source = generate(FIELD, tmp_path, "--real", real, *sets(f"controller.method={method}"))
    driver = ROOT / "tests/drivers/hostile.c"
    run("gcc", "-std=c99", "-Wall", "-Wextra", "-Werror", *flags, "-I", tmp_path, driver, source,
        "-lm", "-o", tmp_path / "hostile")
    made, violations, not_ok, guarded = map(int, run(tmp_path / "hostile", steps).stdout.split())
    assert (made, violations, not_ok) == (steps, 0, 0)
    assert guarded > steps / 100
    if method == "static":
        run("clang-tidy", "--quiet", driver, "--", "-std=c99", "-isystem", tmp_path)


@pytest.mark.parametrize("gamma", [3, 10])
def test_bold_oscillator_is_saved_and_stays_bold(gamma):
    spec, bold = SPECS / "oscillator_guarded.yaml", f"parameters.gamma={gamma}"
    assert simulate(spec, *sets(bold, "backup=null"), expect=1, **BRIEF)["violations"] == 1
    result = simulate(spec, *sets(bold), **BRIEF)
    assert result["clean"] == 1
    assert 1.5 < result["states"]["x"]["max"] < 1.5616
    assert 1.5 < -result["states"]["x"]["min"] < 1.5616


@pytest.mark.parametrize("method", ["adaptive", "static", "ecbf", "hocbf"])
def test_every_method_is_guarded(tmp_path, method):
    spec = write_spec(tmp_path, cart())
    bold = sets(f"controller.method={method}", "controller.braking=50")
    assert simulate(spec, *bold, *sets("backup=null"), expect=1, **BRIEF)["violations"] == 1
    result = simulate(spec, *bold, **BRIEF)
    assert result["clean"] == 1
    assert result["least_margin"] < 0.02


def test_backup_is_blended_in_without_chatter(tmp_path):
    ccbf("simulate", write_spec(tmp_path, cart()), "--csv", tmp_path / "run.csv")
    a = np.array([float(row["a"]) for row in csv.DictReader(open(tmp_path / "run.csv"))])
    # Full throttle, full brake and rest make 3 in all. A guard that switched would jump by 2.
    assert np.abs(np.diff(a)).sum() < 4
    assert np.abs(np.diff(a[:a.argmin() + 1])).max() < 0.5


def test_changed_world_gives_no_backup_and_the_least_bad_input(tmp_path):
    policies = {"coast": {"a": 0}, "brake": {"a": "-v/period"}, "push": {"a": 1}}
    guarded = Filter(tmp_path, cart(backup={**cart()["backup"], "policies": policies}))
    assert guarded.step([0, 1], [0.5]) == (OK, 0.5)
    guarded.controller.params.wall = 0.3
    guarded.controller.memory.policy = 2
    assert guarded.step([0, 1], [0.5]) == (NO_BACKUP, -1)
    assert guarded.info.policy == 1
    assert guarded.info.backup_margin == pytest.approx(0.3 - 0.5, abs=1e-6)
    guarded.controller.params.wall = 0.6
    assert guarded.step([0, 1], [0.5]) == (OK, 0.5)
    assert guarded.step([0, 1], [np.nan]) == (BAD_VALUE, -1)


def test_policy_that_does_not_arrive_or_has_no_value_does_not_pass(tmp_path):
    guarded = Filter(tmp_path, cart(parameters={"wall": 100, "root": 1}), *sets(
        "backup.policies.brake.a=-sqrt(root)*v/period"))
    assert guarded.step([0, 2.9], [0])[0] == OK
    assert guarded.step([0, 3.1], [0])[0] == NO_BACKUP
    guarded.controller.params.root = -1
    status, u = guarded.step([0, 1], [0])
    assert status == NO_BACKUP and -1 <= u[0] <= 1


def test_tables_move_during_the_roll_out(tmp_path):
    table = {"columns": ["p", "speed", "push"], "rows": [[2, -0.5, -0.2]],
             "rates": {"p": "speed", "speed": "push"}}
    guarded = Filter(tmp_path, cart(tables={"others": table},
                                    constraints={"gap": {"keep": "x <= p", "for_each": "others"}}))
    assert guarded.step([0, 1], [-1])[0] == OK
    # The cart stops at 0.5 after 1 s, when the other has come to 2 - 0.5 - 0.1.
    assert guarded.info.backup_margin == pytest.approx(1.4 - 0.5, abs=1e-6)


@pytest.mark.long
def test_passing_over_rows_of_a_large_table_changes_no_result(tmp_path):
    """A table of 16 slots is checked row by row at every sample, and one of 17 by stretches."""
    shapes = {"disc": "hypot(x + 0.2*cos(psi) - cx, y + 0.2*sin(psi) - cy) >= r*(1 + t/9)",
              "oval": "((x - cx)/r)^2 + ((y - cy)/0.3)^2 >= 1",
              "box": "max(abs(x - cx), abs(y - cy)) >= r",
              "uncovered": "(x - cx)^2 + (y - cy)^2 >= r^2*cos(psi - cx)^2"}
    filters = []
    for capacity in (16, 17):
        table = {"columns": ["cx", "cy", "r", "vx"], "rates": {"cx": "vx"}, "capacity": capacity}
        spec = {**read_spec("obstacle_field"), "tables": {name: dict(table) for name in shapes},
                "constraints": {name: {"for_each": name, "keep": keep}
                                for name, keep in shapes.items()},
                "controller": {"method": "static", "lift": 50, "weight": 49, "alpha": "50*H"}}
        spec["backup"]["horizon"] = 2
        filters.append(Filter(tmp_path, spec, flags=["-O1"]))
    assert [each.source.read_text().count("= first_in_doubt") for each in filters] == [0, 3]

    rng, statuses, guarded = np.random.default_rng(5), set(), 0
    for _ in range(60):
        cells = rng.uniform([-6, -6, 0.1, -0.3], [6, 6, 0.5, 0.3], (len(shapes), 16, 4))
        active = rng.random(cells.shape[:2]) < 0.7
        x = np.array([0, 0, rng.uniform(-3, 3), 0, rng.uniform(0, 1.1)])
        for each in filters:
            each.init()
            for (k, slot), on in np.ndenumerate(active):
                slots = getattr(each.controller.tables, list(shapes)[k])
                slots[slot] = type(slots[slot])(*cells[k, slot], int(on))
        for t in np.arange(20) / 10:
            nominal = rng.uniform(-1, 1, 2)
            small, large = [(each.call("recoverable", each.real(t), each.reals(x)),
                             *each.step(x, nominal, t), each.info.backup_margin, each.info.policy)
                            for each in filters]
            assert all(map(np.array_equal, small, large)), (small, large)
            statuses.add(large[1])
            guarded += large[1] == OK and filters[1].info.guarded
            x += 0.1 * filters[0].model("f", x)
    assert statuses == {OK, NO_BACKUP} and guarded > 3


def test_what_a_step_refuses_is_not_recoverable(tmp_path):
    table = {"columns": ["p", "size", "spare"], "rows": [[2, 1, 0]]}
    guarded = Filter(tmp_path, cart(tables={"others": table}, constraints={
        "gap": {"keep": "x <= min(p, 5)", "for_each": "others", "scale": "size"}}))
    entry = guarded.controller.tables.others[0]

    def answers(x, t=0.0):
        return (guarded.call("recoverable", guarded.real(t), guarded.reals([x, 0])),
                guarded.step([x, 0], [0], t)[0])
    assert answers(0) == (0, OK)
    assert answers(0, np.nan) == (-1, BAD_VALUE)
    # A negative scale makes the wrong side of the boundary look safe.
    for column, value, x in [("size", -1, 3), ("p", np.inf, 0), ("spare", np.nan, 0)]:
        guarded.init()
        setattr(entry, column, value)
        assert answers(x) == (-1, BAD_VALUE)
    entry.active = 0
    assert answers(0) == (0, OK)


def test_soft_constraint_is_ignored_by_the_guard(tmp_path):
    constraints = {"stop": "x <= wall", "early": {"keep": "x <= -2", "soft": True}}
    guarded = Filter(tmp_path, cart(constraints=constraints))
    assert guarded.step([0, 0], [0])[0] == OK
    assert guarded.info.gave_way and not guarded.info.guarded


@pytest.mark.parametrize("real, tolerance", [("double", 1e-6), ("float", 1e-4)])
def test_roll_out_matches_an_accurate_integrator_at_any_turn_rate(tmp_path, real, tolerance):
    """The slower rates use the carried sin, cos and tan; the fastest falls back on libm."""
    guarded = Filter(tmp_path, {
        "name": "spinner", "period": 0.01, "states": ["x", "a", "clock"], "parameters": {"rate": 1},
        "inputs": {"u": {"min": 0, "max": 0}},
        "dynamics": {"x": "3 + cos(a) + sin(2*t - a/3)*tan(clock/2) + u", "a": "rate", "clock": 1},
        "constraints": {"end": "x <= 20"},
        "backup": {"policies": {"drift": {"u": 0}}, "until": "clock >= 1.995", "horizon": 3},
    }, real=real)
    for rate in (0, 0.7, -6, 9):
        def slope(t):
            angle = 0.4 + rate * t
            return 3 + np.cos(angle) + np.sin(2 * (t + 5) - angle / 3) * np.tan(t / 2)
        guarded.init()
        guarded.controller.params.rate = rate
        assert guarded.step([0, 0.4, 0], [0], t=5)[0] == OK
        nodes, shares = np.polynomial.legendre.leggauss(80)
        end = shares @ slope(1 + nodes)
        assert guarded.info.backup_margin == pytest.approx(20 - end, abs=tolerance)


def test_check_judges_the_start_and_the_rest_state(tmp_path):
    good = ccbf("check", write_spec(tmp_path, cart()), "--strict")
    assert "the start is recoverable, by the policy 'brake'" in good.stdout

    fast = ccbf("check", tmp_path / "spec.yaml", "--strict", *sets("scenario.start.v=2.5"),
                expect=1, **BRIEF)
    assert "the start is not recoverable" in fast.stdout

    chased = cart(constraints={"stop": "x <= wall - t/5"})
    result = ccbf("check", write_spec(tmp_path, chased), **BRIEF)
    assert "the policy 'brake' does not keep the plant safe once 'until' holds" in result.stderr


def test_guarded_oscillator_is_the_oscillator():
    plain, guarded = read_spec("oscillator"), read_spec("oscillator_guarded")
    assert {key for key in guarded if guarded[key] != plain.get(key)} == {
        "name", "parameters", "backup"}
