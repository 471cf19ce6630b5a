"""What a spec may say of its errors and escapes, and the error for what it may not."""
import pytest

from harness import ccbf, generate, sets, small_spec, write_spec
from loaded import NO_BACKUP, OK, Filter

POLICIES = {"up": {"u": 1}, "down": {"u": -1}}
GUARDED = small_spec(parameters={"k": 1}, dynamics={"x": "k*u"},
                     tables={"posts": {"columns": ["at"], "rows": [[-3]]}},
                     constraints={"wall": {"keep": "x <= 1", "scale": "k"},
                                  "post": {"for_each": "posts", "keep": "x >= at"}},
                     backup={"policies": POLICIES, "until": "x <= 0", "horizon": 2})


@pytest.mark.parametrize("setting, marked, message", [
    ("uncertainty.measurement={x: -0.1}", "-0.1", "must be zero or more"),
    ("uncertainty.measurement={x: x - 1}", "x - 1", "is -1 at the start"),
    ("uncertainty.measurement={posts.at: at}", "at}", "is -3 at the start"),
    ("uncertainty.measurement={x: 1/x}", "1/x", "must be finite"),
    ("uncertainty.measurement={x: 1e999}", "1e999", "limit"),
    ("uncertainty.measurement={x: [0, 1]}", "[0, 1]", "should be one bound"),
    ("uncertainty.measurement={y: 1}", "y", "unknown state"),
    ("uncertainty.measurement={posts.size: 1}", "posts.size", "no column 'size'"),
    ("uncertainty.disturbance={x: -k}", "-k", "must be zero or more"),
    ("uncertainty.disturbance={x: abs(u)}", "u)", "the input 'u' cannot be used"),
    ("uncertainty.parameters={k: [2, 1]}", "[2, 1]", "runs backwards"),
    ("uncertainty.parameters={x: [1, 2]}", "x: [", "parameter"),
    ("uncertainty.delay=0.015", "0.015", "whole periods"),
    ("uncertainty.delay=-0.01", "-0.01", "zero or more"),
    ("uncertainty.delay=1.01", "1.01", "limit of 100 periods"),
    ("uncertainty.noise={x: 1}", "noise", "unknown key"),
    ("backup.stride=0.001", "0.001", "at least one period"),
    ("backup.stride=3", "3", "longer than 'horizon'"),
    ("backup.rollouts=0", "0", "whole number"),
    ("backup.until={up: x >= 0}", "until", "nothing for the policy 'down'"),
    ("backup.until={upp: x >= 0}", "upp", "did you mean 'up'"),
    ("backup.margin={wal: 0.1}", "wal", "did you mean 'wall'"),
    ("nominal.u=initial(x)", "initial", "initial(...) cannot be used here")])
def test_a_bad_value_has_a_located_error(tmp_path, setting, marked, message):
    lines = ccbf("generate", write_spec(tmp_path, GUARDED), "-o", tmp_path, *sets(setting),
                 expect=2).stderr.splitlines()
    assert message in lines[0]
    assert lines[1][lines[2].index("^"):].startswith(marked)


def test_a_filter_without_the_key_has_none_of_the_code(tmp_path):
    source = generate(write_spec(tmp_path, GUARDED), tmp_path)
    text = source.read_text() + source.with_suffix(".h").read_text()
    assert not any(word in text for word in ("stride", "tube", "surprised", "in_flight", "spread"))


@pytest.mark.parametrize("on_sets", [[], ["backup.stride=0.02"]])
@pytest.mark.parametrize("until", [
    ["backup.until={up: x >= 5, down: x <= -0.5}"],
    ["backup.until=x >= 5", "backup.policies.down.until=x <= -0.5"]])
def test_each_policy_has_its_own_until(tmp_path, until, on_sets):
    guarded = Filter(tmp_path, GUARDED, *sets(*until, *on_sets))
    assert guarded.call("recoverable", guarded.real(0), guarded.reals([0.9])) == 1
    guarded.controller.tables.posts[0].at = -0.4
    assert guarded.call("recoverable", guarded.real(0), guarded.reals([0.9])) == -1


def test_a_margin_by_name_is_in_the_constraint_s_own_units(tmp_path):
    guarded = Filter(tmp_path, GUARDED, *sets("backup.margin={wall: 0.1}", "dynamics.x=u"))
    for scale in (0.01, 100):
        guarded.controller.params.k = scale
        assert [guarded.step([x], [-1])[0] for x in (0.9, 0.92)] == [OK, NO_BACKUP]


def test_initial_is_still_free_as_a_name(tmp_path):
    spec = small_spec(states=["initial"], dynamics={"initial": "u"},
                      constraints={"wall": "initial <= 1"},
                      backup={"policies": {"back": {"u": -1}}, "horizon": 1,
                              "until": "initial <= initial(initial) - 0.5"})
    guarded = Filter(tmp_path, spec)
    assert guarded.step([0.5], [0])[0] == OK
    assert guarded.controller.memory.commitment.pieces == pytest.approx(52, abs=1)
