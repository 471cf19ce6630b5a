"""`ccbf.gym`, under Gymnasium and MuJoCo."""
import json

import pytest
import yaml

from harness import run, venv_python, write_spec
from hosts import SCRIPTS, package_in
from pages import follow

EPISODES = 200


@pytest.mark.parametrize("part", ["single", "vector", "mistakes"])
def test_wrappers(tmp_path, part):
    run(venv_python("simulators"), SCRIPTS / "gym_wrappers.py", part,
        env={**package_in(tmp_path), "CFLAGS": "-O0"})


def check_a_random_agent(folder, env, name, spec, steps):
    def play(path, episodes, **more):
        return json.loads(run(venv_python("simulators"), SCRIPTS / "gym_episodes.py", name, path,
                              episodes, env={**env, **more}).stdout)

    bare, shielded = play(spec, EPISODES)
    print(name, bare, shielded)
    assert bare["broken"] >= 0.95 * EPISODES
    assert [shielded[key] for key in ("broken", "not_ok", "surprised", "steps")] == \
        [0, 0, 0, EPISODES * steps]
    # The agent still has its say.
    assert shielded["changed"] < 0.9 * shielded["steps"] and shielded["most_of_a_limit"] > 0.5

    # The mismatch is real: left undeclared, it is noticed.
    naive = yaml.safe_load(spec.read_text())
    del naive["uncertainty"]["disturbance"]
    assert play(write_spec(folder, naive), 1, CC="clang", CFLAGS="-O0")[1]["surprised"] > 0


def test_the_manuals_shield_keeps_the_pendulum_up(tmp_path):
    env = package_in(tmp_path)
    assert follow("docs/gymnasium.md", tmp_path, venv_python("simulators").parent, **env) == 1
    check_a_random_agent(tmp_path, env, "Pendulum-v1", tmp_path / "pendulum.yaml", 200)


def test_a_shield_keeps_mujocos_pole_up_and_its_cart_on_the_rail(tmp_path):
    check_a_random_agent(tmp_path, package_in(tmp_path), "InvertedPendulum-v5",
                         SCRIPTS / "inverted_pendulum.yaml", 1000)
