"""mink against ccbf's ecbf on the Panda, both called from Python with NumPy arrays."""
import copy
import re
import xml.etree.ElementTree as xml

import mink
import mujoco
import numpy as np

from built import Built
from peers.calls import python_module, typical_pairs
from peers.panda import CLEARANCE, RATE, as_written, in_distances, read_robot, spheres_at_start
from peers.problems import changed_steps, require_agreement
from report import figure, microseconds, table, target
from timing import race
from toolchain import Failure

TOLERANCE, CALLS, ROUNDS, LEAST_GAIN = 1e-6, 200, 11, 30
EVERY_PAIR, CENTIMETRE = 10, 0.01
# mink solves for a displacement over this time. Its limits' gains then give ccbf's alpha.
SPAN = 1 / RATE


def mujoco_model(robot, spec):
    """MuJoCo's own reading of the URDF, with the spec's spheres and obstacles as its solids."""
    robot = copy.deepcopy(robot)
    for link in robot.findall("link"):
        for solid in link.findall("visual") + link.findall("collision"):
            link.remove(solid)
    scene = mujoco.MjSpec.from_string(xml.tostring(robot, encoding="unicode"))
    scene.compiler.fusestatic = False
    start = [spec["scenario"]["start"][name] for name in spec["states"]]
    posed = mink.Configuration(scene.compile(), np.array(start, float)).data
    for name, sphere in spheres_at_start(spec).items():
        link = "panda_" + name.rpartition("_")[0]
        centre = (sphere[:3] - posed.body(link).xpos) @ posed.body(link).xmat.reshape(3, 3)
        scene.body(link).add_geom(name=name, pos=centre, size=[sphere[3], 0, 0])
    for slot, row in enumerate(spec["tables"]["obstacles"]["rows"]):
        scene.worldbody.add_body(mocap=True, pos=row[:3]).add_geom(name=f"obstacle{slot}",
                                                                   size=[row[3], 0, 0])
    scene.worldbody.add_geom(name="floor", type=mujoco.mjtGeom.mjGEOM_PLANE, size=[0, 0, 1])
    return scene.compile()


def kept_apart(spec):
    obstacles = [f"obstacle{slot}" for slot in range(len(spec["tables"]["obstacles"]["rows"]))]
    for entry in spec["constraints"].values():
        if spheres := re.findall(r"(\w+)_r\b", entry["keep"]):
            yield spheres[:1], obstacles if "for_each" in entry else spheres[1:] or ["floor"]


def mink_filter(model, spec, row_count, sight):
    """mink's own task and limits. It passes over pairs that are farther apart than `sight`."""
    speeds = {name: spec["inputs"][f"{name}_speed"]["max"] for name in spec["states"]}
    pose = mink.Configuration(model)
    task = mink.PostureTask(model, cost=[1 / speed for speed in speeds.values()])
    gaps = mink.CollisionAvoidanceLimit(
        model, list(kept_apart(spec)), gain=RATE * SPAN**2,
        minimum_distance_from_collisions=CLEARANCE, collision_detection_distance=sight)
    if gaps.max_num_contacts + 2 * model.nv != row_count:
        raise Failure("mink and ccbf do not have the same rows")
    limits = [gaps, mink.ConfigurationLimit(model, RATE * SPAN, CLEARANCE),
              mink.VelocityLimit(model, speeds)]

    def step(q, nominal):
        pose.update(q)
        task.set_target(q + SPAN * nominal)
        return mink.solve_ik(pose, [task], SPAN, "daqp", damping=0, limits=limits, primal_tol=1e-10)
    return step


def answers(function, calls):
    return np.array([function(*call) for call in calls])


def shortest_sight(make, calls, expected):
    """The quickest setting that changes none of these answers, which takes hindsight."""
    for sight in CENTIMETRE * np.arange(1, 50):
        step = make(sight)
        if all(np.allclose(step(*call), u, 0, TOLERANCE) for call, u in zip(calls, expected)):
            return sight
    raise Failure("mink differs from ccbf however far it looks")


def measure_arm(tools, options):
    robot = read_robot(options.robots)
    written = as_written(tools, robot)
    ours = Built(tools, in_distances(written))
    spec, recording = ours.case.spec, ours.recording
    if recording.statuses.any():
        raise Failure("a step of the Panda is not OK")
    row_count = recording.per_row("h").shape[1]
    # Within the clearance the laws differ: mink holds the gap, and ccbf opens it.
    alike = np.flatnonzero(recording.per_row("h").min(axis=1) >= CLEARANCE)
    if len(alike) < 0.8 * len(recording.runs):
        raise Failure(f"only {len(alike)} of the Panda's steps can be compared")
    chosen = alike[np.linspace(0, len(alike) - 1, CALLS).astype(int)]
    calls = list(zip(np.ascontiguousarray(recording.states[chosen]),
                     np.ascontiguousarray(recording.nominal[chosen])))
    model, safety = mujoco_model(robot, spec), python_module(ours).Filter()

    def make(sight):
        return mink_filter(model, spec, row_count, sight)

    sight = shortest_sight(make, calls, recording.inputs[chosen])
    functions = {"ccbf": lambda q, nominal: safety.step(0.0, q, nominal)[0],
                 "every pair": make(EVERY_PAIR), f"pairs within {sight:.2f} m": make(sight)}
    differences = [require_agreement(label, answers(function, calls), recording.inputs[chosen],
                                     TOLERANCE) for label, function in functions.items()]
    pairs = 1e6 * np.array(typical_pairs(list(functions.values()), calls, ROUNDS)) / CALLS
    from_python = table(
        ["mink looks at", "difference", "mink µs", "ccbf µs", "ratio"],
        [[label, f"{difference:.0e}", figure(theirs), figure(mine), figure(theirs / mine)]
         for label, difference, (theirs, mine) in zip([*functions][1:], differences[1:], pairs)])

    builds = {"distances, as above": ours, "as `ccbf new` writes it": Built(tools, written)}
    raced = race(tools, [built.player for built in builds.values()], 4)
    from_c = table(
        ["from C, the spec with", "rows", "steps changed", "mean µs", "worst µs"],
        [[label, built.recording.per_row("h").shape[1],
          f"{changed_steps(built.recording).mean():.0%}", microseconds(times.mean()),
          microseconds(times.max())] for (label, built), times in zip(builds.items(), raced)])
    return f"{from_python}\n\n{from_c}", [
        target(f"Panda of {row_count} rows from Python, against mink",
               min(theirs / mine for theirs, mine in pairs), "at least", LEAST_GAIN, "×")]
