"""A URDF that cannot be used is refused at its place, and nothing is written."""
import random
import re

import pytest

from arms import MESH, joint, link, new_arm, robot, solid
from harness import ccbf
from refusals import assert_error, edited, unmarked

ARM = """<robot name="arm">
  <link name="base"/>
  <link name="boom">
    <collision><origin xyz="0.3 0 0"/><geometry><sphere radius="0.05"/></geometry></collision>
  </link>
  <joint name="swing" type="revolute">
    <parent link="base"/><child link="boom"/>
    <origin rpy="0 0 0" xyz="0 0 0.5"/><axis xyz="0 1 0"/>
    <limit lower="-1" upper="1" velocity="2"/>
  </joint>
</robot>
"""
LIMIT = '<limit lower="-1" upper="1" velocity="2"/>'


def change(old, new):
    return edited(old, new, ARM)


def extend(*parts):
    return change("</robot>", "\n".join(parts) + "</robot>")


def chain(count, kind, marked, shape=""):
    return robot(link("l0"), *(link(f"l{i + 1}", shape) for i in range(count)), *(
        "‸" * (i == marked) + joint(f"j{i}", kind, f"l{i}", f"l{i + 1}", "0 0 0.2", axis="0 1 0")
        for i in range(count)))


FAULTS = {
    "empty": ("‸", "not valid XML"),
    "cut short": (ARM[:ARM.index("  </joint>")] + "‸", "<joint> on line 6 is not closed"),
    "unclosed": (change("  </link>\n", "").replace("</robot", "</‸robot"), "<link> on line 3"),
    "no quotes": (change('"revolute"', "‸revolute"), "not valid XML"),
    "another format": ('‸<sdf version="1.6"/>', "not a URDF"),
    "too deep": (extend("<a>" * 31 + "‸<a/>" + "</a>" * 31), "limit of 32"),
    "entity": ('<!DOCTYPE robot ‸[<!ENTITY a "1">]>' + change('"2"', '"&a;"'), "not expanded"),
    "other file": ('<!DOCTYPE robot SYSTEM "parts.dtd"‸>' + ARM, "no other file"),
    "xacro tag": (extend('‸<xacro:include filename="a"/>'), "xacro ", "arm.urdf -o expanded.urdf"),
    "xacro value": (change('"-1"', '"‸${-pi}"'), "xacro file"),
    "no link": ("‸<robot/>", "no <link>"),
    "nothing moves": ("‸" + change("revolute", "fixed"), "no joint that moves"),
    "no sphere moves": ("‸" + change("0.3 0 0", "0 0.3 0"), "nothing to keep clear"),
    "floating": (change('"revolute"', '"‸floating"'), "floating joint", "'fixed'"),
    "planar": (change('"revolute"', '"‸planar"'), "planar joint"),
    "misspelt type": (change('"revolute"', '"‸revolut"'), "did you mean 'revolute'"),
    "misspelt link": (change('link="boom"', 'link="‸bom"'), "did you mean 'boom'"),
    "misspelt origin": (change('rpy="0 0 0"', 'ryp="‸0 0 1"'), "not 'ryp'"),
    "no child": (change('<child link="boom"/>', "").replace("<joint", "‸<joint"), "a <child>"),
    "no name": (extend("‸<link/>"), "'name'"),
    "same name": (extend('<link name="‸base"/>'), "already a link 'base', on line 2"),
    "two origins": (change("<axis", "‸<origin/><axis"), "already has a <origin>"),
    "two parents": (extend("‸" + joint("again", "fixed", "base", "boom")), "loop", "line 6"),
    "ring": (extend("‸" + joint("back", "fixed", "boom", "base")), "loop"),
    "own parent": (change('link="base"', 'link="boom"').replace("<joint", "‸<joint"), "loop"),
    "two roots": (extend("‸" + link("spare")), "'spare'", "one root"),
    "no limit": (change(LIMIT, "").replace("<joint", "‸<joint"), "a <limit>"),
    "no range": (change('"-1"', '"‸1"'), "no room to move"),
    "no axis": (change('"0 1 0"', '"‸0 0 0"'), "not zero"),
    "two numbers": (change('"0 0 0.5"', '"‸0 0.5"'), "three numbers"),
    "commas": (change('"0 0 0.5"', '"‸0 0 0,5"'), "three numbers"),
    "nan": (change('"-1"', '"‸nan"'), "a number"),
    "huge": (change('"0 0 0.5"', '"‸0 0 1e300"'), "past the limit"),
    "negative": (change('"0.05"', '"‸-0.05"'), "negative"),
    "odd shape": (change("<sphere", "‸<spere"), "did you mean 'sphere'"),
    "mimic of none": (change("<axis", '<mimic joint="‸x"/><axis'), "no joint 'x'"),
    "mimic of itself": (change("<axis", '<mimic joint="‸swing"/><axis'), "form a loop"),
    "links": (robot(*("‸" * (i == 256) + link(i) for i in range(257))), "limit of 256 links"),
    "joints": (chain(33, "revolute", 32), "limit of 32 joints"),
    "spheres": (change('<link name="boom">', '‸<link name="boom">' + "".join(
        solid('<sphere radius="0.01"/>', f"{i} 0 0") for i in range(200))), "limit of 200 spheres"),
    "bytes": ("‸" + ARM + " " * (2 << 20), "limit of 2 MB")}


@pytest.mark.parametrize("fault", FAULTS)
def test_is_refused_at_its_place(tmp_path, fault):
    marked, *words = FAULTS[fault]
    text, place = unmarked(marked)
    path, result = new_arm(tmp_path, text, expect=2)
    assert_error(result.stderr, tmp_path / "arm.urdf", place, words)
    assert not path.exists()


@pytest.mark.long
def test_too_many_constraints_are_refused(tmp_path):
    balls = "".join(solid('<sphere radius="0.05"/>', f"{x} 0 0") for x in (-2, 0, 2))
    result = new_arm(tmp_path, chain(32, "continuous", None, balls), expect=2, fast=True)[1]
    assert_error(result.stderr, tmp_path / "arm.urdf", "1:1", ["limit of 1000", "--radius"])


@pytest.mark.parametrize("count", [4, pytest.param(150, marks=pytest.mark.long)])
def test_odd_values_give_a_spec_or_an_error_in_the_urdf(tmp_path, count):
    odd = ["0", "1e-9", "1e-300", "-1e6", "1e6", "999", "-3", "0.001", "inf", "-inf", "1e30"]
    text = extend(
        link("rod", solid('<box size="0.1 0.02 0.3"/>'), solid(MESH)),
        link("tip", solid('<cylinder radius="0.02" length="0.1"/>', "0.1 0 0")),
        joint("slide", "prismatic", "boom", "rod", "0.3 0 0.1", axis="1 0 0", span=(0, 0.3)),
        joint("copy", "revolute", "rod", "tip", "0 0 0.2",
              more='<mimic joint="swing" multiplier="1" offset="0"/>'))
    for seed in range(count):
        draw = random.Random(seed)
        changed = re.sub(r'(?<=[ "])-?[\d.]+(?=[ "])',
                         lambda old: draw.choice(odd) if draw.random() < 0.05 else old[0], text)
        path, result = new_arm(tmp_path / str(seed), changed, "--control",
                               ["velocity", "acceleration"][seed % 2], expect=None, timeout=120)
        assert path.exists() != bool(re.search(r"arm.urdf:\d+:\d+: error", result.stderr)), seed


@pytest.mark.parametrize("text, warning, in_spec", [
    (change('"2"', '"0"'), "assumes 1 rad/s", "max: 1} # a guess"),
    (change("<axis", "<axes/><axis"), "did you mean 'axis'", "swing"),
    (change("0 0 0.5", "0 0 -0.5"), "clear of the floor", "NOT KEPT"),
    (extend(link("tip", solid(MESH)), joint("copy", "revolute", "boom", "tip", span=(5, 6),
                                            more='<mimic joint="swing"/>')),
     "no room to move", "-1 <= swing <= 1")], ids=["speed", "slip", "floor", "mimic"])
def test_what_is_assumed_or_given_up_is_said(tmp_path, text, warning, in_spec):
    path, result = new_arm(tmp_path, text)
    assert "arm.urdf:" in result.stderr and warning in result.stderr
    assert in_spec in path.read_text()


@pytest.mark.parametrize("arguments, message", [
    (["--radius", "0.1"], "needs --urdf"), (["--control", "velocity"], "needs --urdf"),
    (["--urdf", "none.urdf"], "cannot read 'none.urdf'"),
    (["--urdf", "a", "--control", "torque"], "'velocity' or 'acceleration'"),
    (["--urdf", "a", "--radius", "5cm"], "takes metres"),
    (["--urdf", "a", "--radius", "0"], "takes metres")])
def test_bad_usage(tmp_path, arguments, message):
    assert message in ccbf("new", "arm", *arguments, cwd=tmp_path, expect=2, fast=True).stderr
    assert not list(tmp_path.iterdir())
