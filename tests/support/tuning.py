"""Runs `ccbf tune`, and checks what it wrote."""
import json

import yaml

from harness import ROOT, ccbf, sets

UNTUNED = ROOT / "tests" / "untuned"
SETTINGS = ("scale", "weight", "lift", "braking", "cost", "controller")


def tune(spec, output, *arguments, level="-O0", fast=True, jobs="", expect=0):
    """A small search takes less time than compiling twice with optimisation."""
    return json.loads(ccbf("tune", spec, "-o", output, "--json", *arguments, fast=fast,
                           expect=expect, env={"CCBF_CFLAGS": level, "CCBF_JOBS": jobs}).stdout)


def without_settings(node):
    if not isinstance(node, dict):
        return node
    rest = {key: without_settings(value) for key, value in node.items() if key not in SETTINGS}
    return rest["keep"] if list(rest) == ["keep"] else rest


def assert_tunes(folder, name, assignments):
    """A textbook problem gets settings under which it is clean, and nothing else changes."""
    spec, tuned = UNTUNED / f"{name}.yaml", folder / "tuned.yaml"
    result = tune(spec, tuned, "--runs", 60, *sets(*assignments), level="-O1")
    assert result["fresh"]["clean"] == 60 and result["training"]["passed"]
    assert "past the limit" not in ccbf("check", tuned, fast=True).stderr
    before, after = (without_settings(yaml.safe_load(path.read_text())) for path in (spec, tuned))
    assert {key for key in after if after[key] != before.get(key)} == \
        {assignment.split("=")[0] for assignment in assignments} - {"controller.method"}
