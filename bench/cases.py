"""The specs that are measured: those in specs/, and larger ones made from them."""
import copy
import itertools
import math
import re
from dataclasses import dataclass
from pathlib import Path

import yaml

from toolchain import SPECS

LAYOUTS = SPECS / "obstacle_field_layouts.csv"
METHODS = ["adaptive", "static", "ecbf", "hocbf"]


@dataclass(frozen=True)
class Case:
    label: str
    spec: dict

    def changed(self, suffix, **sections):
        """A copy with sections replaced; None removes one."""
        spec = {key: value for key, value in {**self.spec, **sections}.items() if value is not None}
        return Case(f"{self.label}-{suffix}", spec)

    def with_controller(self, suffix, **settings):
        return self.changed(suffix, controller={**self.spec.get("controller", {}), **settings})


def read_case(name):
    """A spec in specs/, or a file. Noise is taken out, as a run records only the true state."""
    path = Path(name) if name.endswith(".yaml") else SPECS / f"{name}.yaml"
    spec = yaml.safe_load(path.read_text())
    spec["scenario"].pop("noise", None)
    return Case(path.stem, spec)


def spec_names():
    return sorted(path.stem for path in SPECS.glob("*.yaml"))


def variants(case):
    """Each method without a guard, then the spec as it stands if it has one. A guard on sets is
    timed only as it stands."""
    bare = Case(case.label, case.changed("", backup=None).spec)
    found = {method: bare.with_controller(method, method=method) for method in METHODS
             if not ("uncertainty" in case.spec and "backup" in case.spec)}
    if "backup" in case.spec:
        found["guarded"] = case.changed("guarded")
    return found


def crowded_bicycle(count):
    """The bicycle with more obstacles around its own five, at their density of one in 2 m^2."""
    case = read_case("bicycle")
    table = case.spec["tables"]["obstacles"]
    middle, pitch, kept_clear = (1.2, 1.0), math.sqrt(2), 2.7
    reach = range(-math.isqrt(count) - 2, math.isqrt(count) + 3)
    offsets = sorted(((pitch * i, pitch * j) for i, j in itertools.product(reach, reach)),
                     key=lambda offset: math.hypot(*offset))
    added = [[round(middle[0] + x, 3), round(middle[1] + y, 3), 0.45, 3]
             for x, y in offsets if math.hypot(x, y) > kept_clear]
    rows = (table["rows"] + added)[:count]
    return case.changed(str(count), tables={"obstacles": {**table, "rows": rows}})


def crowded_field(name, count):
    """A guarded car on the crowded bicycle's course."""
    case, course = read_case(name), crowded_bicycle(count).spec
    table = {"columns": ["cx", "cy", "r"],
             "rows": [row[:3] for row in course["tables"]["obstacles"]["rows"]]}
    return case.changed(str(count), tables={"obstacles": table},
                        scenario={**case.spec["scenario"], "start": course["scenario"]["start"]})


def repeated(case, count):
    """One plant made of `count` copies, each with its own states, inputs, lets and constraints."""
    sections = ["inputs", "let", "dynamics", "constraints", "nominal"]
    own = {*case.spec["states"], *(name for section in ["inputs", "let", "constraints"]
                                   for name in case.spec.get(section, {}))}

    def renamed(value, number):
        if isinstance(value, dict):
            return {renamed(key, number): renamed(item, number) for key, item in value.items()}
        if isinstance(value, str):
            return re.sub(r"\b[A-Za-z_]\w*",
                          lambda name: f"{name[0]}_{number}" if name[0] in own else name[0], value)
        return copy.deepcopy(value)

    def joined(mapping):
        return {key: value for number in range(count)
                for key, value in renamed(mapping, number).items()}

    scenario = case.spec["scenario"]
    return case.changed(
        f"times-{count}", backup=None, domain=None,
        states=[renamed(name, number) for number in range(count) for name in case.spec["states"]],
        scenario={"start": joined(scenario["start"]), "duration": scenario["duration"]},
        **{section: joined(case.spec[section]) for section in sections if section in case.spec})
