"""Plants whose inputs have limits beyond a box, and a brute-force QP to judge their filters by."""
import itertools

import numpy as np

METHODS = {"adaptive": {}, "static": {"method": "static"}, "ecbf": {"method": "ecbf"},
           "hocbf": {"method": "hocbf"}, "flow": {"solver": "flow"}}


def puck(**changes):
    """A point mass in a room, which its nominal law would drive through a wall."""
    return {"name": "puck", "period": 0.02, "states": ["x", "y", "vx", "vy"],
            "inputs": {"ax": {"min": -4, "max": 4}, "ay": {"min": -4, "max": 4}},
            "dynamics": {"x": "vx", "y": "vy", "vx": "ax", "vy": "ay"},
            "nominal": {"ax": "3*(5*cos(0.5*t) - x) - 3*vx", "ay": "3*(5*sin(0.5*t) - y) - 3*vy"},
            "scenario": {"duration": 8, "vary": {"x": [-1, 1], "y": [-1, 1]}},
            **changes,
            "constraints": {"east": "x <= 3", "north": "y <= 3", **changes.get("constraints", {})}}


def car(**changes):
    """One input, with a drive that fades with speed, a rate, and a limit with drag in it."""
    return {"name": "car", "period": 0.02, "parameters": {"power": 8}, "states": ["x", "v"],
            "inputs": {"a": {"min": -5, "max": "min(3, power/max(v, 0.1))", "rate": 20}},
            "dynamics": {"x": "v", "v": "a - 0.02*v*abs(v)"},
            "nominal": {"a": "4*(8 - v)"}, "scenario": {"duration": 12, "vary": {"x": [0, 5]}},
            **changes,
            "constraints": {"wall": "x <= 40", "comfort": "-4.5 <= a - 0.02*v*abs(v) <= 2.5",
                            **changes.get("constraints", {})}}


def box_rows(low, high):
    eye = np.eye(len(low))
    return np.vstack([np.c_[-np.array(low), eye], np.c_[high, -eye]])


def nearest(target, cost, rows):
    """The point nearest to the target with rows @ (1, u) >= 0, from each set of active rows, or
    None if there is none."""
    best, least = None, np.inf
    for count in range(len(target) + 1):
        for active in itertools.combinations(range(len(rows)), count):
            c, g = rows[list(active), 0], rows[list(active), 1:]
            gram = (g / cost) @ g.T
            if count and abs(np.linalg.det(gram)) < 1e-12:
                continue
            u = target - (g / cost).T @ np.linalg.solve(gram, c + g @ target) if count else target
            distance = cost @ (u - target) ** 2
            if distance < least and (rows[:, 0] + rows[:, 1:] @ u).min() > -1e-10:
                best, least = u, distance
    return best


def corners(rows):
    """Of the polygon that the rows leave of two inputs."""
    found = []
    for pair in itertools.combinations(rows, 2):
        pair = np.array(pair)
        if abs(np.linalg.det(pair[:, 1:])) > 1e-9:
            u = np.linalg.solve(pair[:, 1:], -pair[:, 0])
            found += [u] if (rows[:, 0] + rows[:, 1:] @ u).min() > -1e-9 else []
    return np.array(found)
