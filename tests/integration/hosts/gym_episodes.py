"""Runs a random agent with and without the shield, and prints what came of it as JSON.

gym_episodes.py ENVIRONMENT SPEC EPISODES"""
import collections
import json
import math
import sys

import ccbf
import gymnasium

# The states, the largest share of a limit in use, and how an episode starts. The second reads the
# simulator's own state.
ENVIRONMENTS = {
    "Pendulum-v1": (lambda seen: [math.atan2(seen[1], seen[0]), seen[2]],
                    lambda env: abs(env.state[0]) / 0.3, {"x_init": 0.1, "y_init": 0.1}),
    "InvertedPendulum-v5": (None, lambda env: max(abs(env.data.qpos / [0.9, 0.2])), None)}


def play(env, used, options, episodes):
    """An episode stops at its first broken limit."""
    counts = collections.Counter(broken=0)
    for episode in range(episodes):
        env.reset(seed=episode, options=options)
        env.action_space.seed(episode)
        over = False
        while not over:
            _, _, terminated, truncated, info = env.step(env.action_space.sample())
            share = float(used(env.unwrapped))
            over = terminated or truncated or share > 1
            counts.update(steps=1, broken=int(terminated or share > 1))
            counts["most_of_a_limit"] = max(counts["most_of_a_limit"], share)
            if "shield" in info:
                report = info["shield"]
                counts.update(not_ok=int(report["status"] != 0), changed=int(report["changed"]),
                              surprised=int(report["surprised"]))
    return counts


def main(name, spec, episodes):
    state, used, options = ENVIRONMENTS[name]
    shielded = ccbf.gym.Shield(gymnasium.make(name), spec, state=state)
    print(json.dumps([play(env, used, options, int(episodes))
                      for env in (gymnasium.make(name), shielded)]))


if __name__ == "__main__":
    main(*sys.argv[1:])
