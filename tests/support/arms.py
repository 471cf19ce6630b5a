"""Writes small URDFs, reads any with NumPy, and finds the spheres of the spec that ccbf makes."""
import re
import xml.etree.ElementTree as xml

import numpy as np
import yaml

from harness import ccbf, write_spec
from loaded import Filter

MESH = '<mesh filename="package://nowhere/part.stl"/>'


def solid(shape, xyz="0 0 0", rpy="0 0 0", tag="collision"):
    return f'<{tag}><origin xyz="{xyz}" rpy="{rpy}"/><geometry>{shape}</geometry></{tag}>'


def link(name, *parts):
    return f'<link name="{name}">{"".join(parts)}</link>'


def joint(name, kind, parent, child, xyz="0 0 0", rpy="0 0 0", axis="0 0 1", span=(-2, 2), more=""):
    bounds = f'lower="{span[0]}" upper="{span[1]}" ' * (kind != "continuous")
    return (f'<joint name="{name}" type="{kind}"><parent link="{parent}"/><child link="{child}"/>'
            f'<origin xyz="{xyz}" rpy="{rpy}"/><axis xyz="{axis}"/>'
            f'<limit {bounds}velocity="1.5" effort="9"/>{more}</joint>')


def robot(*parts):
    return '<robot name="test">\n' + "\n".join(parts) + "\n</robot>\n"


def new_arm(folder, urdf, *arguments, name="arm", **options):
    """Returns the path of the spec, and what ccbf said."""
    path = write_spec(folder, urdf, "arm.urdf")
    result = ccbf("new", folder / name, "--urdf", path, *arguments, **options)
    return folder / f"{name}.yaml", result


def numbers(element, key, default):
    return np.array((default if element is None else element.get(key, default)).split(), float)


def rotation(axis, angle):
    """By way of a quaternion."""
    w, (x, y, z) = np.cos(angle / 2), np.sin(angle / 2) * np.array(axis) / np.linalg.norm(axis)
    return 2 * np.array([[0.5 - y * y - z * z, x * y - w * z, x * z + w * y, 0],
                         [x * y + w * z, 0.5 - x * x - z * z, y * z - w * x, 0],
                         [x * z - w * y, y * z + w * x, 0.5 - x * x - y * y, 0], [0, 0, 0, 0.5]])


def origin_of(element):
    roll, pitch, yaw = numbers(element.find("origin"), "rpy", "0 0 0")
    frame = rotation([0, 0, 1], yaw) @ rotation([0, 1, 0], pitch) @ rotation([1, 0, 0], roll)
    frame[:3, 3] = numbers(element.find("origin"), "xyz", "0 0 0")
    return frame


def link_frames(urdf, values):
    """Each link's 4 by 4 frame, given the values of the joints that are not mimics."""
    root = xml.fromstring(urdf)
    joints = {each.get("name"): each for each in root.findall("joint")}
    above = {each.find("child").get("link"): each for each in joints.values()}

    def value(each):
        mimic = each.find("mimic")
        return values[each.get("name")] if mimic is None else float(mimic.get("offset", 0)) + \
            float(mimic.get("multiplier", 1)) * value(joints[mimic.get("joint")])

    def frame(name):
        if name not in above:
            return np.eye(4)
        each, motion = above[name], np.eye(4)
        axis = numbers(each.find("axis"), "xyz", "1 0 0")
        if each.get("type") == "prismatic":
            motion[:3, 3] = value(each) * axis / np.linalg.norm(axis)
        elif each.get("type") != "fixed":
            motion = rotation(axis, value(each))
        return frame(each.find("parent").get("link")) @ origin_of(each) @ motion

    return {each.get("name"): frame(each.get("name")) for each in root.findall("link")}


class Arm:
    """A written spec, and its filter once it is needed."""

    def __init__(self, path, flags=("-O0",)):
        self.path, self.spec = path, yaml.load(path.read_text(), yaml.CSafeLoader)
        self.radii = {name[:-2]: radius for name, radius in self.spec["let"].items()
                      if re.search(r"_(s|hull)\d+_r$", name)}
        self.lets = [(name, compile(str(text), name, "eval"))
                     for name, text in self.spec["let"].items()]
        self.flags, self.filter = flags, None

    def centres(self, values):
        """From the text of the spec. Arrays of values give arrays of centres."""
        names = {"cos": np.cos, "sin": np.sin, **values}
        for name, code in self.lets:
            names[name] = eval(code, names) + 0 * next(iter(values.values()))
        return {name: np.array([names[f"{name}_{axis}"] for axis in "xyz"]).T
                for name in self.radii}

    def compiled_centres(self, values):
        """From the compiled filter's squared distances to points at 0 and on the three axes."""
        self.filter = self.filter or Filter(self.path.parent, self.path, flags=self.flags)
        for entry, point in zip(self.filter.controller.tables.obstacles, np.eye(4)[:, 1:]):
            entry.cx, entry.cy, entry.cz, entry.r, entry.active = *point, 0, 1
        margins = self.filter.model("constraints", [values[name] for name in self.spec["states"]])
        centres, row = {}, 0
        for name, entry in self.spec["constraints"].items():
            if "for_each" in entry:
                centres[name[:-len("_clear")]] = (margins[row] - margins[row + 1:row + 4] + 1) / 2
            row += 20 if "for_each" in entry else max(1, entry["keep"].count("<="))
        return centres

    def links(self, names):
        """The link that each sphere is named after."""
        return {sphere: min((name for name in names if name.endswith(sphere.rsplit("_", 1)[0])),
                            key=len) for sphere in self.radii}


def largest_error(arm, urdf, poses):
    """`poses` are pairs of the joints' values and the links' frames. Each sphere must keep, in its
    link's frame, the place that it has in the first; and each of the file's own must be there."""
    values, frames = poses[0]
    links = arm.links(frames)
    local = {name: np.linalg.solve(frames[links[name]], [*centre, 1])
             for name, centre in arm.centres(values).items()}
    errors = [min(np.abs(local[name] - origin_of(part)[:, 3]).max() for name in local
                  if links[name] == each.get("name")
                  and arm.radii[name] == float(ball.get("radius")))
              for each in xml.fromstring(urdf).findall("link") for part in each.findall("collision")
              for ball in part.findall("geometry/sphere")]
    for values, frames in poses:
        for centres in (arm.centres(values), arm.compiled_centres(values)):
            assert centres
            errors += [np.abs((frames[links[name]] @ local[name])[:3] - centre).max()
                       for name, centre in centres.items()]
    return max(errors)
