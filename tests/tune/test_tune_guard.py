"""`ccbf tune --guard` on small plants. What it writes is flown again in NumPy."""
import pytest
import yaml

from backups import assert_until_is_safe, fly_past_until
from harness import ccbf, small_spec, write_spec
from tuning import tune

CART = small_spec(period=0.05, states=["x", "v"], dynamics={"x": "v", "v": "u"},
                  constraints={"rail": "-1 <= x <= 1"}, controller={"method": "ecbf"},
                  nominal={"u": "2 - x - v"},
                  scenario={"duration": 4, "vary": {"x": [-0.5, 0.5], "v": [-0.3, 0.3]}})
BOX = {"x": (-1, 1), "v": (-2, 2)}


def guard(folder, spec, *arguments, **options):
    tuned = folder / "tuned.yaml"
    result = tune(write_spec(folder, spec), tuned, "--guard", "--runs", 20, *arguments, **options)
    return result, yaml.safe_load(tuned.read_text()) if tuned.exists() else None


@pytest.mark.parametrize("fast", [True, pytest.param(False, marks=pytest.mark.long)])
def test_a_cart_gets_a_brake_that_an_engineer_can_read(tmp_path, fast):
    result, spec = guard(tmp_path, CART, fast=fast)
    assert result["policies"] == ["stop"] and result["method"] == "ecbf"
    assert result["fresh"]["clean"] == 20 and result["fresh"]["least_margin"] < 0.05
    assert "    # Comes to rest at v = 0" in (tmp_path / "tuned.yaml").read_text()
    assert list(spec["backup"]["margin"]) == ["rail"], "in its own units, whatever its scale"
    assert_until_is_safe(spec, BOX)
    spec["backup"]["until"] = "abs(v) <= 0.5"
    assert fly_past_until(spec, "stop", BOX)[1] > 0, "the flights cannot fail"


@pytest.mark.long
def test_a_steady_push_is_held_against_and_not_braked_for(tmp_path):
    errors = {"disturbance": {"v": 0.1}, "measurement": {"x": 0.002, "v": 0.005}}
    old = {"policies": {"coast": {"u": 0}}, "until": "v <= 0", "horizon": 1}
    result, spec = guard(tmp_path, {**CART, "uncertainty": errors, "backup": old},
                         "--set", "backup=null")
    assert spec["backup"]["rollouts"] in (2, 4, 8) and "coast" not in spec["backup"]["policies"]
    assert "  # Bounds the worst step" in (tmp_path / "tuned.yaml").read_text()
    assert "stop" not in result["policies"]
    assert result["fresh"]["violations"] == result["fresh"]["lapses"] == 0
    assert_until_is_safe(spec, BOX, horizons=10)


@pytest.mark.long
def test_a_backup_of_the_specs_own_is_kept_and_added_to(tmp_path):
    gentle = {"policies": {"stop": {"u": "clamp(-4*v, -0.2, 0.2)"}}, "until": "abs(v) <= 1e-4",
              "horizon": 9, "margin": 0.02}
    result, spec = guard(tmp_path, {**CART, "backup": gentle})
    backup = spec["backup"]
    assert result["policies"] == ["stop_2"] and backup["horizon"] == 9
    assert backup["policies"]["stop"] == gentle["policies"]["stop"]
    assert backup["until"] == gentle["until"] and backup["margin"]["rail"] >= 0.02


@pytest.mark.parametrize("changes, obstacle, words", [
    ({"constraints": {"rail": "x <= 1", "forward": "v >= 0"}}, "forward", "very edge"),
    ({"tables": {"walls": {"columns": ["at", "speed"], "rows": [[2, -0.1]],
                           "rates": {"at": "speed"}}},
      "constraints": {"wall": {"for_each": "walls", "keep": "x <= at"}}}, "wall", "move"),
    ({"constraints": {"rail": "-1 <= x <= 1 + 2 - t/100"}}, "rail", "moves with t"),
    ({"scenario": {"start": {"x": 0.9, "v": 1}, "duration": 4}}, "rail", "no policy keeps"),
    ({"uncertainty": {"disturbance": {"v": 1.1}}}, None, "write a policy")],
    ids=["edge", "table", "time", "doomed", "overpowered"])
def test_it_says_what_is_in_the_way_and_writes_nothing(tmp_path, changes, obstacle, words):
    result, spec = guard(tmp_path, {**CART, **changes}, expect=1)
    assert spec is None and not result["passed"]
    assert words in result["explanation"] and result.get("obstacle", obstacle) == obstacle


@pytest.mark.long
def test_a_refusal_in_words(tmp_path):
    spec = small_spec(dynamics={"x": "2 + u"}, nominal={"u": 0}, scenario={"duration": 1})
    result = ccbf("tune", write_spec(tmp_path, spec), "--guard", "-o", tmp_path / "tuned.yaml",
                  expect=1)
    assert "FAILED: no backup was found" in result.stdout and "help" in result.stdout
