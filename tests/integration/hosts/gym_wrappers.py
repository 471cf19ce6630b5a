"""How the shields treat episodes, actions and mistakes: gym_wrappers.py FUNCTION."""
import pickle
import sys
import warnings

import ccbf
import gymnasium
import numpy as np
from gymnasium.utils.env_checker import check_env
from gymnasium.vector import AutoresetMode, SyncVectorEnv
from gymnasium.wrappers.vector import DictInfoToList

# The wall moves and the weights adapt, so a clock or a filter that is not reset shows.
SPEC = {"name": "slider", "period": 0.1, "parameters": {"wall": 1}, "states": ["x"],
        "inputs": {"v": {"min": -1, "max": 1}}, "dynamics": {"x": "v"},
        "constraints": {"wall": "x <= wall - 0.1*t", "back": "x >= -1"}}
MODULE = ccbf.load(SPEC)


class Slider(gymnasium.Env):
    """Observes its place and its wall. Each episode has its own wall and length."""
    observation_space = gymnasium.spaces.Box(-9, 9, (2,), np.float64)
    dt = 0.1

    def __init__(self, shape=(1,)):
        self.action_space = gymnasium.spaces.Box(-1, 1, shape, np.float32)

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)
        self.x, self.wall = 0.0, self.np_random.uniform(0.3, 0.6)
        self.left = self.np_random.integers(3, 12)
        return np.array([self.x, self.wall]), {}

    def step(self, action):
        assert action in self.action_space
        self.x += self.dt * action.item()
        self.left -= 1
        return np.array([self.x, self.wall]), 0.0, False, bool(self.left == 0), {"own": 1}


def place(observation):
    return observation[..., :1]


def move_wall(safety, observation):
    safety.params.wall = observation[1]


def move_walls(batch, observations):
    batch.params["wall"] = observations[:, 1]


def shielded(env=None, spec=MODULE):
    return ccbf.gym.Shield(env or Slider(), spec, state=place, update=move_wall)


def single():
    check_env(shielded(spec=SPEC), skip_render_check=True)
    env, changes = pickle.loads(pickle.dumps(shielded(Slider((1, 1))))), 0
    for episode in range(5):
        observation, _ = env.reset(seed=episode)
        safety, step, over = MODULE.Filter(), 0, False
        safety.params.wall = observation[1]
        while not over:
            u, status = safety.step(step * 0.1, place(observation), [1.0])
            observation[:] = 99  # an agent may change what it is given
            observation, _, _, over, info = env.step([[1.0]])
            assert info == {"own": 1, "shield": {"status": status, "action": np.float32(u),
                                                 "changed": u[0] != 1, "surprised": False}}
            step, changes = step + 1, changes + info["shield"]["changed"]
    assert changes > 10
    for action in ([[np.nan]], np.ma.array([[0.5]], mask=True), [np.ma.array([0.5], mask=True)]):
        report = env.step(action)[4]["shield"]
        assert (report["status"].name, report["action"], report["changed"]) == ("BAD_VALUE", 0, 1)


def vector():
    """One shield around all must do what a shield around each does."""
    for mode in AutoresetMode:
        pair = [DictInfoToList(each) for each in (
            ccbf.gym.VectorShield(SyncVectorEnv([Slider] * 4, autoreset_mode=mode), MODULE,
                                  state=place, update=move_walls),
            SyncVectorEnv([shielded] * 4, autoreset_mode=mode))]
        random, episodes = np.random.default_rng(1), 0
        for each in pair:
            each.reset(seed=1)
        for _ in range(60):
            actions = random.uniform(0, 1.5, (4, 1))
            ours, theirs = (each.step(actions) for each in pair)
            assert np.array_equal(ours[0], theirs[0]), mode
            for mine, other in zip(ours[4], theirs[4]):
                assert mine.get("shield") == other.get("final_info", other).get("shield"), mode
            episodes += ours[3].sum()
            if mode == AutoresetMode.DISABLED and ours[3].any():
                for each in pair:
                    each.reset(options={"reset_mask": ours[3].copy()})
        assert episodes > 20


def mistakes():
    def stepped(env, action):
        env.reset(seed=0)
        env.step(action)

    def many():
        return ccbf.gym.VectorShield(SyncVectorEnv([Slider] * 2), MODULE, state=place)

    def loosened():
        env = shielded(spec={**SPEC, "inputs": {"v": {"min": "-wall", "max": 1}},
                             "constraints": {"wall": "x <= wall"}})
        env.reset(seed=0)
        env.safety.params.wall = 9
        env.step([-2])

    warnings.simplefilter("error")
    for call, kind, message in [
        (lambda: shielded(gymnasium.make("CartPole-v1")), TypeError, "a Box of floats"),
        (lambda: shielded(Slider((2,))), ValueError, "shape (2,), but the spec's inputs are v"),
        (lambda: shielded(spec={**SPEC, "inputs": {"v": {"min": -1, "max": 2}}}), ValueError,
         "lets 'v' be 2, but the action space is from -1 to 1"),
        (loosened, ValueError, "lets 'v' be -"),
        (lambda: shielded(spec={**SPEC, "period": 0.05}), UserWarning, "step is 0.1 s"),
        (lambda: shielded(spec={**SPEC, "states": []}), ccbf.SpecError, "error"),
        (lambda: shielded().step([0]), gymnasium.error.ResetNeeded, "reset()"),
        (lambda: stepped(ccbf.gym.Shield(Slider(), MODULE), [0]), ValueError, "x must have shape"),
        (lambda: stepped(shielded(), [0, 0]), ValueError, "must have length 1"),
        (lambda: stepped(shielded(Slider((1, 1))), [0]), ValueError, "must have shape (1, 1)"),
        (lambda: stepped(shielded(), np.array([1j])), TypeError, "real numbers"),
        (lambda: stepped(many(), np.zeros(2)), ValueError, "must have shape (2, 1)"),
    ]:
        try:
            call()
            raise AssertionError(f"nothing was raised for {message}")
        except kind as error:
            assert message in str(error), error


if __name__ == "__main__":
    globals()[sys.argv[1]]()
