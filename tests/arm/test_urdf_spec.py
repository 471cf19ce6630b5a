"""The spec that `ccbf new --urdf` writes, against NumPy's reading of the same file."""
import itertools
import re
import xml.etree.ElementTree as xml

import numpy as np
import pytest

from arms import (MESH, Arm, joint, largest_error, link, link_frames, new_arm, numbers, origin_of,
                  robot, solid)
from harness import ccbf, sets, simulate

BALL = '<sphere radius="0.04"/>'
# Every kind of joint and solid, at no special angles. The joints are not in the tree's order.
ODDITY = robot(
    joint("wrist", "continuous", "slider", "hand", "0 0.02 0.2", "0.2 0 1", "1 1 0"),
    link("foot", solid('<box size="0.2 0.3 0.1"/>', "0 0 0.05", "0 0 0.3")),
    joint("waist", "revolute", "foot", "trunk", "0.02 0 0.3", "0.1 -0.2 0.3", "0 0 -1", (-1, 2.5)),
    link("trunk", solid('<cylinder radius="0.04" length="0.3"/>', "0.1 0 0.1", "0 1 0.2")),
    joint("bolt", "fixed", "trunk", "bracket", "0.2 0 0.2", "1.57 0.1 -0.4"),
    link("bracket", solid('<cylinder radius="0.15" length="0.02"/>')),
    joint("elbow", "revolute", "bracket", "boom", "0 0.1 0", "0.3 0.5 0.7", "0.3 -1 0.2"),
    link("boom", solid(MESH)),
    joint("reach", "prismatic", "boom", "slider", "0.05 0 0.25", "0 0.4 0", "0 1 2", (-0.05, 0.2)),
    link("slider", solid('<capsule radius="0.03" length="0.15"/>', "0 0 0.1", tag="visual")),
    link("hand", solid(BALL, "0.05 0 0.06"), solid(BALL, "0 0.05 0.06")),
    joint("tip", "revolute", "thumb", "nail", "0 0 0.1", axis="1 0 0", span=(-3, 3),
          more='<mimic joint="curl" multiplier="0.5" offset="0.3"/>'),
    joint("curl", "revolute", "hand", "thumb", "0 0 0.1", axis="0 1 0", span=(-0.9, 9),
          more='<mimic joint="elbow" multiplier="-2" offset="0.1"/>'),
    link("thumb"), link("nail", solid(BALL, "0 0.01 0.07")),
    '<transmission name="t"><joint name="waist"/></transmission>',
    '<gazebo><joint name="ghost" type="floating"/><link name="ghost"/></gazebo>')
RANGES = {"wrist": (-4, 4), "waist": (-1, 2.5), "elbow": (-2, 0.5), "reach": (-0.05, 0.2)}
# It can fold onto itself and reach the floor.
FOLDER = robot(
    link("base", solid('<sphere radius="0.08"/>', "0 0 0.1")), link("turret"),
    link("upper", solid(MESH)),
    link("lower", solid('<cylinder radius="0.03" length="0.2"/>', "0 0 0.2")),
    joint("pan", "continuous", "base", "turret", "0 0 0.3"),
    joint("lift", "revolute", "turret", "upper", axis="0 1 0"),
    joint("bend", "revolute", "upper", "lower", "0 0 0.25", axis="0 1 0", span=(-2.7, 2.7)))


def random_values(ranges, count=None, seed=1):
    random = np.random.default_rng(seed)
    return {name: random.uniform(*span, count) for name, span in ranges.items()}


@pytest.fixture(scope="module")
def oddity(tmp_path_factory):
    return Arm(new_arm(tmp_path_factory.mktemp("oddity"), ODDITY, "--radius", 0.07, fast=True)[0])


def test_states_and_limits_are_the_files(oddity):
    """`curl` narrows the range of the elbow that it mimics, and halves its speed."""
    assert oddity.spec["states"] == list(RANGES)
    assert [(each["min"], each["max"]) for each in oddity.spec["inputs"].values()] == \
        [(-1.5, 1.5), (-1.5, 1.5), (-0.75, 0.75), (-1.5, 1.5)]
    assert [each["keep"] for name, each in oddity.spec["constraints"].items() if "range" in name] \
        == ["-1 <= waist <= 2.5", "-2 <= elbow <= 0.5", "-0.05 <= reach <= 0.2"]


def test_the_spheres_move_with_their_links(oddity):
    poses = [random_values(RANGES, seed=seed) for seed in range(10)]
    assert largest_error(oddity, ODDITY, [(q, link_frames(ODDITY, q)) for q in poses]) < 1e-13


def points_in(shape, random):
    """Many are on edges and corners."""
    cube = np.clip(random.uniform(-0.8, 0.8, (2000, 3)), -0.5, 0.5)
    if shape.tag == "box":
        return cube * numbers(shape, "size", "")
    radius, length = float(shape.get("radius")), float(shape.get("length", 0))
    axes = [1, 1, shape.tag != "cylinder"] * cube + [1e-9, 0, 0]
    return radius * axes / np.maximum(np.linalg.norm(axes, axis=1, keepdims=True), 0.5) + \
        cube * [0, 0, length]


def test_every_solid_is_covered_and_not_by_much(oddity):
    values, random = random_values(RANGES), np.random.default_rng(2)
    frames, centres = link_frames(ODDITY, values), oddity.centres(values)
    owners, tried = oddity.links(frames), 0
    for each in xml.fromstring(ODDITY).findall("link"):
        own = [name for name in centres if owners[name] == each.get("name") and "hull" not in name]
        for part in each:
            shape, frame = part.find("geometry")[0], frames[each.get("name")] @ origin_of(part)
            points = points_in(shape, random) if shape.tag != "mesh" else \
                np.linspace(0, 1)[:, None] * [0.05, 0, 0.25]
            points = points @ frame[:3, :3].T + frame[:3, 3]
            depths = np.max([oddity.radii[name] - np.linalg.norm(points - centres[name], axis=1)
                             for name in own], axis=0)
            assert depths.min() >= (0.07 / 2 if shape.tag == "mesh" else -1e-12), shape.tag
            assert max(oddity.radii[name] for name in own) < 0.08
            tried += 1
    assert tried == 8
    assert "# boom is a mesh, so this chain is a guess" in oddity.path.read_text()


def random_chain(seed, count):
    random = np.random.default_rng(seed)
    parts = [link("part0", solid(MESH))]
    for i in range(1, count + 1):
        xyz, rpy, axis = (" ".join(map(str, three)) for three in (
            random.uniform(-0.05, 0.05, 3) + [0, 0, 0.3], random.uniform(-0.3, 0.3, 3),
            random.normal(size=3) * [1, 1, 0.3]))
        kind, span = ("prismatic", (-0.1, 0.1)) if i == 3 else ("revolute", (-2.2, 2.2))
        parent = f"part{i - 1 - (i == count)}"
        parts += [joint(f"q{i}", kind, parent, f"part{i}", xyz, rpy, axis, span),
                  link(f"part{i}", solid('<box size="0.03 0.05 0.2"/>', "0 0 0.15"))]
    return robot(*parts)


@pytest.mark.parametrize("seed, count, radius", [
    (1, 5, 0.06), pytest.param(2, 6, 0.04, marks=pytest.mark.long)])
def test_no_pose_that_the_spec_allows_has_a_collision(tmp_path, seed, count, radius):
    """So a pair is left out only if it cannot meet, or if larger spheres stand in for it."""
    arm = Arm(new_arm(tmp_path, random_chain(seed, count), "--radius", radius, fast=True)[0])
    assert not re.search("NOT KEPT|Near their joints", arm.path.read_text())
    centres = arm.centres(random_values(arm.spec["domain"], 20000))

    def apart(first, second):
        return np.linalg.norm(centres[first] - centres[second], axis=1) >= \
            arm.radii[first] + arm.radii[second]

    allowed, kept = True, 0
    for name, entry in arm.spec["constraints"].items():
        spheres = re.findall(r"(\w+)_z\b", entry["keep"])
        if len(spheres) == 2:
            allowed, kept = allowed & apart(*spheres), kept + 1
        elif name.endswith("_floor"):
            allowed = allowed & (centres[spheres[0]][:, 2] >= arm.radii[spheres[0]])
    parts = {name: int(name[4]) for name in centres if "hull" not in name}
    pairs = [(a, b) for a, b in itertools.combinations(parts, 2)
             if parts[a] not in (parts[b], parts[b] - 1 - (parts[b] == count))]
    free = np.all([apart(a, b) for a, b in pairs] + [centres[name][:, 2] >= arm.radii[name]
                                                     for name in parts if parts[name]], axis=0)
    assert free[allowed].all() and not free.all()
    assert allowed.sum() > 0.9 * free.sum() and kept < len(pairs) / 2
    assert (len(parts) < len(centres)) == (seed == 2)


@pytest.mark.parametrize("control, method, real", [
    pytest.param(*case, marks=() if i in (0, 15) else pytest.mark.long) for i, case in enumerate(
        itertools.product(["velocity", "acceleration"], ["ecbf", "hocbf", "static", "adaptive"],
                          ["double", "float"]))])
def test_it_runs_as_it_is(tmp_path, control, method, real):
    path, result = new_arm(tmp_path, FOLDER, "--control", control, "--radius", 0.09)
    assert result.stderr == "" and "are a guess" in result.stdout
    assert result.stdout.startswith(f"wrote {path}\n3 joints and ")
    result = simulate(path, "--real", real, "--runs", 2, *sets(f"controller.method={method}"),
                      fast=True, env={"CCBF_CFLAGS": "-O0"})
    assert result["clean"] == 2 and result["events"]["changed"] > 1000


def test_a_grippers_jaws_may_close(tmp_path):
    jaws = [part for side, more in (("1", ""), ("-1", '<mimic joint="grip1"/>')) for part in (
        link(f"jaw{side}", solid(BALL, "0 0 0.1")),
        joint(f"grip{side}", "prismatic", "palm", f"jaw{side}", axis=f"{side} 0 0", span=(0, 0.2),
              more=more))]
    free = [re.sub("<mimic.*?>", "", jaw) for jaw in jaws]
    for folder, parts in (("tied", jaws), ("free", free)):
        arm = Arm(new_arm(tmp_path / folder, robot(link("palm"), *parts))[0])
        assert ("jaw1_s1_jaw_1_s1" in arm.spec["constraints"]) == (folder == "free")


def test_any_names_give_a_spec_and_stay_text(tmp_path):
    names = ["t", "sin", "null", "r", "a", "a_speed", "a_x", "2", "肘", "a: b #&#10;c: [d", "x" * 99,
             "y" + "x" * 99]
    parts = [link("root")]
    for above, name in zip(["root", *names], names):
        parts += [link(name, solid(BALL, "0.05 0 0")),
                  joint(name, "revolute", above, name, "0 0 0.3", span=(-0.1, 0.1))]
    path, _ = new_arm(tmp_path, robot(*parts), "--control", "acceleration", fast=True)
    spec = Arm(path).spec
    assert len(set(spec["states"])) == 2 * len(names) and "c" not in spec
    assert all(isinstance(name, str) for name in spec["states"])
    assert "24 states, 12 inputs" in ccbf("check", path, "--strict", fast=True).stdout


def test_files_as_people_save_them_give_the_same_spec(tmp_path):
    declared = '<?xml version="1.0" encoding="{}"?>\n<!-- é -->\n<!DOCTYPE robot>\n' + FOLDER
    forms = [FOLDER, "\n " + declared.format("utf-8").replace("\n", "\r\n"),
             declared.format("utf-16").encode("utf-16"),
             declared.format("windows-1252").encode("cp1252"),
             FOLDER.replace('"0 0 0.3"', "' 0\t0\n +3e-1 '").replace("package:/", "$(find x)")
             .replace("<robot", '<robot xmlns:xacro="http://www.ros.org/wiki/xacro"')]
    assert len({new_arm(tmp_path / str(i), form, fast=True)[0].read_text()
                for i, form in enumerate(forms)}) == 1
