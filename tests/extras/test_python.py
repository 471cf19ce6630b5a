"""The module of `generate --with python`, against the same C loaded another way."""
import collections
import copy
import pickle
import re
import shutil
import sys

import numpy as np
import pytest

import loaded
from harness import ROOT, SPECS, ccbf, run, sets, small_spec, write_spec

START = np.array([0.3, 0.3, np.pi / 4, 0, 0.8])
NOMINAL = np.array([0.1, 0.5])
ABSENT_HERE = "gymnasium.*,hatchling.*,rclpy.*,rcl_interfaces.*,diagnostic_msgs.*"
ODD_NAMES = small_spec(
    name="random", parameters={"lambda": 1, "lambda_": 2, "_fields_": 3, "float": 4},
    tables={"from": {"columns": ["in", "active"], "rows": [[1, 0]], "capacity": 2}},
    constraints={"wall": {"keep": "x <= lambda*in + active", "for_each": "from"}},
    backup={"policies": {"stay": {"u": 0}}, "until": "x <= 5", "horizon": 0.1},
    controller={"method": "static"})


def load(path):
    return loaded.import_module(path, "-O0", "-fsanitize=undefined,bounds",
                                "-fno-sanitize-recover=all", "-lubsan", compiler="clang")


def python(folder, code, *flags, expect=0, **env):
    return run(sys.executable, *flags, "-c", code, cwd=folder, expect=expect,
               env={"CC": "clang", "CFLAGS": "-O0", "XDG_CACHE_HOME": str(folder / "cache"), **env})


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("python") / "it's $(a) folder"
    small = small_spec(controller={"method": "static"})
    ccbf("generate", SPECS / "bicycle.yaml", "-o", out, "--with", "python")
    ccbf("generate", write_spec(out, ODD_NAMES), "-o", out, "--with", "python,ros2", "--real",
         "float")
    ccbf("generate", write_spec(out, small), "-o", out, "--with", "python")
    return out


@pytest.fixture(scope="module")
def bicycle(folder):
    return load(folder / "bicycle.py")


def test_all_the_python_that_ships_passes_mypy_and_flake8(folder):
    write_spec(folder, """import numpy
import bicycle
safety = bicycle.Filter()
safety.tables.obstacles[0].cx = safety.params.goal_x + safety.info.h[0]
listed: list[float] = safety.step(0, [0.0] * 5, (0, 0))[0]
shape: tuple[int, ...] = bicycle.Batch(1).step(0, numpy.zeros((1, 5)), [[0, 0]])[0].shape
safety.params.goal_x = "1"  # type: ignore[assignment]
""", "user.py")
    write_spec(folder, """import ccbf
period: float = ccbf.load({"name": "cart"}, real="float").PERIOD
ccbf.load("cart.yaml", real="half")  # type: ignore[arg-type]
""", "package_user.py")
    write_spec(folder, f"[mypy]\n[mypy-{ABSENT_HERE}]\nignore_missing_imports = True\n", "mypy.ini")
    shipped = [*folder.glob("*.py"), folder / "ros2/random_filter/random_filter",
               ROOT / "packaging/python/ccbf", ROOT / "packaging/python/build_hook.py"]
    run("/usr/bin/mypy", "--strict", "--cache-dir=/dev/null", *shipped, cwd=folder)
    run("/usr/bin/flake8", f"--config={ROOT}/.flake8", *shipped, *folder.glob("ros2/*/setup.py"))


def test_the_manuals_example_runs(bicycle, capsys):
    section = (ROOT / "docs/python.md").read_text().partition("## The module")[2]
    exec(re.search(r"```python\n(.*?)```", section, re.S)[1], {})
    assert " OK " in capsys.readouterr().out


def test_a_closed_loop_gives_the_bits_of_the_c(bicycle, tmp_path):
    reference = loaded.Filter(tmp_path, SPECS / "bicycle.yaml", flags=["-O0"])
    safety = bicycle.Filter()
    safety.params.goal_y = reference.controller.params.goal_y = 2.1
    safety.tables.obstacles[4].active = reference.controller.tables.obstacles[4].active = 0
    forms = [np.array, list, tuple, lambda values: np.repeat(values, 2)[::2],
             lambda values: np.array(values, dtype=">f8")]
    x, changes = START, 0
    for step in range(200):
        t, form = step * bicycle.PERIOD, forms[step % len(forms)]
        nominal = safety.nominal(t, x)
        u, status = safety.step(t, form(x), form(nominal))
        assert type(u) is (list if form in (list, tuple) else np.ndarray)
        expected_status, expected = reference.step(x, reference.model("nominal", x, t), t)
        assert status == expected_status and list(u) == list(expected)
        for name, _ in reference.info._fields_:
            assert np.array_equal(getattr(safety.info, name), getattr(reference.info, name))
        changes += safety.info.changed
        x = x + bicycle.PERIOD * np.array(safety.dynamics(t, x, u))
    assert changes > 10
    assert safety.constraints(t, x) == list(reference.model("constraints", x, t))
    assert safety.bounds() == ([-np.pi / 2, -0.5], [np.pi / 2, 0.5])
    assert bicycle.ROWS[4:6] == ("obstacle[4]", "reach") and bicycle.INPUTS == ("omega", "a")


def test_a_batch_is_so_many_separate_filters(bicycle):
    random = np.random.default_rng(1)
    batch, singles = bicycle.Batch(6), [bicycle.Filter() for _ in range(6)]
    batch.params["deadline"] = 5 + np.arange(6)
    batch.tables["obstacles"]["r"][:, 0] = 0.4
    for i, single in enumerate(singles):
        single.params.deadline, single.tables.obstacles[0].r = 5 + i, 0.4
    for step in range(12):
        x = np.asfortranarray(START + random.uniform(0, 0.15, (6, 5)), np.float32)
        x[2, 0] = np.nan if step == 3 else x[2, 0]
        nominal, t = random.uniform(-1, 1, (6, 2)), random.uniform(0, 1, 6)
        u, statuses = batch.step(t, x.tolist() if step % 2 else x, nominal)
        for i, single in enumerate(singles):
            expected, status = single.step(t[i], x[i], nominal[i])
            assert list(u[i]) == list(expected) and statuses[i] == status
            assert batch.info["b"][i] == batch[i].info.b == single.info.b
        assert (statuses[2] == bicycle.Status.BAD_VALUE) == (step == 3)
        batch.reset(np.arange(6) == step % 6 if step % 2 else [step % 6])
        singles[step % 6].reset()


def test_evaluate_changes_nothing_and_copies_stand_alone(bicycle):
    safety = bicycle.Filter()
    safety.step(0, START, NOMINAL)
    saved, x = pickle.dumps(safety), START + np.linspace(0, 0.15, 4)[:, None]
    u, _ = safety.evaluate(0.5, x, np.tile(NOMINAL, (4, 1)))
    assert pickle.dumps(safety) == saved
    for twin, row, expected in zip([pickle.loads(saved), copy.copy(safety), copy.deepcopy(safety),
                                    safety], x, u):
        assert list(twin.step(0.5, row, NOMINAL)[0]) == list(expected)
    x.flags.writeable = False
    assert np.array_equal(pickle.loads(saved).evaluate(0.5, x, [NOMINAL] * 4)[0], u)
    assert safety.evaluate(0, np.empty((0, 5)), np.empty((0, 2)))[0].shape == (0, 2)
    batch = bicycle.Batch(2)
    batch[-1].params.goal_x = 7
    assert list(copy.deepcopy(batch).params["goal_x"]) == [2, 7]


def test_reset_forgets_steps_and_keeps_settings_unless_told(bicycle):
    used, fresh = bicycle.Filter(), bicycle.Filter()
    for safety in (used, fresh):
        safety.params.goal_x, safety.tables.obstacles[0].cx = 2.1, 1.0
    used.step(0, START + 0.15, NOMINAL)
    used.reset()
    assert repr(used.info) == repr(fresh.info)
    assert used.step(0, list(START), NOMINAL) == fresh.step(0, list(START), NOMINAL)
    assert repr(used.info) == repr(fresh.info)
    used.reset(defaults=True)
    assert (used.params.goal_x, used.tables.obstacles[0].cx) == (2, 1.05)


@pytest.mark.parametrize("code, error, message", [
    ("one.step(0, np.zeros(4), np.zeros(3))", ValueError, r"x must have shape \(5,\), not \(4,\)"),
    ("one.step(0, [0] * 6, [0])", ValueError, "x must have length 5, not 6"),
    ("one.step(0, np.zeros((5, 1)), u)", ValueError, r"not \(5, 1\)"),
    ("one.step(0, x, np.zeros(1))", ValueError, "u_nominal must have shape"),
    ("one.step(0, x, 0.5)", ValueError, r"u_nominal must have shape \(2,\), not \(\)"),
    ("one.step(0, x + 1j, u)", TypeError, "x must hold real numbers"),
    ("one.step(0, list('12345'), [0, 0])", TypeError, "x must hold real numbers"),
    ("one.step(0, x, [0, None])", TypeError, "u_nominal must hold real numbers"),
    ("one.step('0', x, u)", TypeError, "t must hold real numbers"),
    ("one.step(0, list(x + 1j), [0, 0])", TypeError, "x must hold real numbers, not complex"),
    ("one.step(0, x, np.array([0, np.complex64(1j)], object))", TypeError, "not complex"),
    ("one.step(0, x.astype(np.clongdouble), u)", TypeError, "x must hold real numbers"),
    ("one.step(np.complex128(1j), x, u)", TypeError, "t must hold real numbers"),
    ("one.step(np.timedelta64(5, 'ns'), [0] * 5, [0, 0])", TypeError, "not timedelta64"),
    ("one.step(0, np.zeros(5, 'datetime64[ns]'), u)", TypeError, "not datetime64"),
    ("one.dynamics(0, x, list(u * 1j))", TypeError, "u must hold real numbers"),
    ("one.evaluate(0, [list(x * 1j)], [u])", TypeError, r"x\[0\] must hold real numbers"),
    ("one.params.goal_x = np.complex128(1j)", TypeError, "goal_x must hold real numbers"),
    ("one.params.goal_x = np.ones(2)", TypeError, r"not an array of shape \(2,\)"),
    ("one.tables.obstacles[0].active = 2**32", ValueError, "active must be 0 or 1"),
    ("one.tables.obstacles[0].active = np.ma.array(0, mask=True)", ValueError, "masked"),
    ("one.tables.obstacles[0] = (1, 2, 3, 4)", RuntimeError, "each of cx, .*, active"),
    ("many.params['goal_x'] = np.ones(3) * 1j", TypeError, "goal_x must hold real numbers"),
    ("many.params['goal_x'][1] = '3'", TypeError, "must hold real numbers"),
    ("many.params['goal_x'] = None", TypeError, "must hold real numbers"),
    ("many.tables['obstacles']['active'][:, 0] = 0.5", ValueError, "0 or 1"),
    ("many.tables['obstacles']['active'] = 2**32", ValueError, "0 or 1"),
    ("many.tables['obstacles'][0, 0] = (1, 2, 3, 4, np.ma.masked)", ValueError, "nothing masked"),
    ("many.reset(np.ma.array([True] * 3, mask=[0, 1, 0]))", TypeError, "integer"),
    ("many.reset([np.ma.array(1, mask=True)])", ValueError, "masked"),
    ("one.params.gaol_x = 1", AttributeError, "gaol_x"),
    ("one.params = None", AttributeError, "params"),
    ("one.tables.obstacles[0].radius = 1", AttributeError, "radius"),
    ("one.tables.obstacles[5]", IndexError, "index"),
    ("many.step(0, x, u)", ValueError, r"x must have shape \(3, 5\), not \(5,\)"),
    ("many.step([0, 0], [x] * 3, [u] * 3)", ValueError, "t must have length 3"),
    ("many.step(0, [x, x, [0]], [u] * 3)", ValueError, r"x\[2\] must have length 5"),
    ("many.reset([True])", ValueError, "mask must have length 3"),
    ("many.reset([0, 3])", IndexError, "no filter 3"),
    ("many.reset(np.array([0., 1., 0.]))", TypeError, "integer"),
    ("type(many)(0)", ValueError, "at least one")])
def test_wrong_arguments_are_named_and_change_nothing(bicycle, code, error, message):
    one, many = bicycle.Filter(), bicycle.Batch(3)
    before = pickle.dumps((one, many))
    with pytest.raises(error, match=message):
        exec(code, {"np": np, "one": one, "many": many, "x": START, "u": NOMINAL})
    assert pickle.dumps((one, many)) == before


def hidden(values):
    """The last entry is masked, over a value that would pass."""
    mask = np.zeros(np.shape(values), bool)
    mask.flat[-1] = True
    return np.ma.array(values, mask=mask)


class OnDisk:
    """Gives a masked array when it is read, as a netCDF variable does."""

    def __init__(self, values):
        self.values = values

    def __len__(self):
        return len(self.values)

    def __array__(self, dtype=None, copy=None):
        return self.values


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", [lambda values: values, list, tuple, collections.deque, OnDisk,
                                  lambda values: values.astype(object),
                                  lambda values: values.astype(np.float32)])
def test_a_masked_argument_is_a_bad_value_in_its_own_row(bicycle, form):
    one, bad = bicycle.Filter(), bicycle.Status.BAD_VALUE
    assert one.step(0, form(np.ma.array(START)), form(np.ma.array(NOMINAL, mask=False)))[1] == 0
    assert one.step(0, form(hidden(START)), form(NOMINAL))[1] == bad
    assert one.step(0, form(START), form(hidden(NOMINAL)))[1] == bad
    assert one.step(hidden(0), form(START), form(NOMINAL))[1] == bad
    assert np.isnan(one.constraints(0, form(hidden(START)))).any()
    assert np.isnan(one.dynamics(0, START, form(hidden(NOMINAL)))).any()
    rows = [np.zeros(3), np.tile(START, (3, 1)), np.tile(NOMINAL, (3, 1))]
    for call in (one.evaluate, bicycle.Batch(3).step):
        assert list(call(np.ma.masked, *rows[1:])[1]) == [bad] * 3
        for masked in rows:
            given = [form(hidden(each)) if each is masked else each for each in rows]
            assert list(call(*given)[1]) == [0, 0, bad]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("code", [
    "many[2].params.goal_x = hide(2.0)",
    "many[2].tables.obstacles[0].r = np.ma.masked",
    "many[2].tables.obstacles[0] = (1, 1, hide(0.1), 1, 1)",
    "many.params['goal_x'] = hide([2, 2, 2])",
    "many.params['goal_x'][:] = [2, 2, np.ma.masked]",
    "many.params[2]['goal_x'] = hide(2.0)",
    "many.params[['goal_x', 'goal_y']][2] = (2, hide(2.0))",
    "many.params['goal_x'] += hide([0, 0, 0])",
    "many.params['goal_x'][2:].fill(hide(2.0))",
    "np.put(many.params['goal_x'], [1, 2], hide([2, 2]))",
    "np.copyto(many.params['goal_x'], hide([2, 2, 2]))",
    "many.tables['obstacles']['r'][:, 0] = hide([0.1] * 3)",
    "many.tables[2]['obstacles'][0]['r'] = hide(0.1)",
    "rows = np.ma.array(np.array(many.tables['obstacles'])); rows['r'][2, 0] = np.ma.masked;"
    "many.tables['obstacles'] = rows"])
def test_a_masked_setting_is_a_bad_value_in_its_own_filter(bicycle, code):
    many = bicycle.Batch(3)
    exec(code, {"np": np, "many": many, "hide": hidden})
    assert many.step(0, [START] * 3, [NOMINAL] * 3)[1] == [0, 0, bicycle.Status.BAD_VALUE]


def test_a_batchs_views_still_act_as_arrays(bicycle):
    many = bicycle.Batch(3)
    many.params["goal_x"] = [1, 2, 3]
    many.params[0] = many.params[2]
    many.tables[1] = many.tables[0]
    many.tables["obstacles"][1, 4] = (7, 8, 9, 2, True)
    many.tables["obstacles"]["active"][2] = np.arange(5) < 2
    many.tables["obstacles"][0] = 0
    assert type(many.params["goal_x"] * 2) is np.ndarray and many.params["goal_x"].sum() == 8
    assert type(many.params[0]["goal_x"]) is np.float64 and many[0].params.goal_x == 3
    assert tuple(many.tables["obstacles"][1, 4]) == (7, 8, 9, 2, 1)
    assert many.tables["obstacles"]["active"].sum(axis=1).tolist() == [0, 5, 2]
    assert repr(many.params["goal_x"]) == "array([3., 2., 3.])"


def test_names_that_python_reserves_in_a_float_filter(folder):
    safety = load(folder / "random_.py").Filter()
    params = safety.params
    assert (params.lambda_, params.lambda__, params.v_fields_, params.float_) == (1, 2, 3, 4)
    assert safety.recoverable(0, [0.5]) and not safety.recoverable(0, [1.5])
    assert not safety.recoverable(0, hidden([0.5]))
    safety.tables.from_[0].in_ = 2
    assert safety.step(0, [1.5], [-0.1]) == ([np.float32(-0.1)], 0)


def test_inputs_in_flight_and_surprises(tmp_path):
    spec = small_spec(inputs={"u": {"min": -1, "max": 1}, "w": {"min": -1, "max": 1}},
                      dynamics={"x": "u + w"}, controller={"method": "static"},
                      uncertainty={"measurement": {"x": 0.001}, "delay": 0.03})
    ccbf("generate", write_spec(tmp_path, {**spec, "name": "late"}), "-o", tmp_path, "--with",
         "python", "--real", "float")
    late = load(tmp_path / "late.py")
    many, sent = late.Batch(3), ((0.25, 0.5), (0, -1), (1, 0.125))
    for inputs in sent:
        many.step(0, [[-9]] * 3, [inputs] * 3)
    assert late.DELAY == 3 and many[1].in_flight == sent
    assert np.array_equal(many.in_flight, [sent] * 3)

    # Only the second is told what the plant really got.
    many[1].in_flight = np.ones((3, 2))
    many.in_flight[2, 1] = hidden([0.0, 0.0])
    assert many.step(0, [[-9]] * 3, [[0, 0]] * 3)[1] == [0, 0, late.Status.BAD_VALUE]
    many.step(0, [[-8.98]] * 3, [[0, 0]] * 3)
    assert many.info["surprised"][:2].tolist() == [True, False]
    with pytest.raises(ValueError, match=r"in_flight must have shape \(3, 2\), not \(2, 3\)"):
        many[0].in_flight = np.zeros((2, 3))
    many.reset()
    assert not many.in_flight.any()


def test_it_works_without_numpy(folder):
    python(folder, """if True:
        import sys, small
        assert "numpy" not in sys.modules
        u, status = small.Filter().step(0, (0.99,), [1])
        assert status is small.Status.OK and 0 < u[0] < 0.1
        assert small.Batch(2).step(0, [[0.99], [-9]], [[1], [1]]) == ([u, [1]], [0, 0])""", "-S")


def test_the_library_is_built_when_missing_or_stale(folder, tmp_path):
    for path in folder.glob("small*"):
        shutil.copy(path, tmp_path)
    counter = write_spec(tmp_path, f'echo >> "{tmp_path}/builds"; exec clang "$@"', "count.sh")
    bound = "import small; print(small.Filter().bounds())"

    def builds_after_import(expected):
        assert python(tmp_path, bound, "-S", CC=f"sh {counter}").stdout == expected
        return len((tmp_path / "builds").read_text())

    assert "cannot run the C compiler" in python(tmp_path, bound, "-S", expect=1,
                                                 CC=str(tmp_path / "none")).stderr
    assert builds_after_import("([-1.0], [1.0])\n") == builds_after_import("([-1.0], [1.0])\n") == 1
    command = ["generate", folder / "spec.yaml", "-o", tmp_path]
    for change in (["--real", "float"], sets("inputs.u.max=2")):
        ccbf(*command, *change, fast=True)
        assert "'--with python'" in python(tmp_path, bound, "-S", expect=1).stderr
    ccbf(*command, *sets("inputs.u.max=2"), "--with", "python", fast=True)
    # With no place for it beside the module, it goes to the user's cache.
    shutil.rmtree(tmp_path / "__pycache__")
    (tmp_path / "__pycache__").touch()
    assert builds_after_import("([-1.0], [2.0])\n") == 2
    assert len(list(tmp_path.glob("cache/ccbf/*"))) == 1
