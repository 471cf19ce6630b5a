"""Runs `ccbf verify`, and the replay of its counterexample."""
import csv
import json
import shlex

from harness import ccbf, sets


def verify(spec, *assignments, expect=0, more=(), fast=True, **options):
    return json.loads(ccbf("verify", spec, "--json", "--budget", 120, *sets(*assignments), *more,
                           expect=expect, fast=fast, **options).stdout)


def counterexample(report, claim="condition"):
    assert report["verdict"] == report["claims"][claim]["verdict"] == "refuted"
    return report["claims"][claim]["counterexample"]


def first_status(folder, found):
    """Runs the replay command as it is printed, for one period."""
    command = shlex.split(found["replay"])
    assert command[0] == "ccbf" and set(found["set"]) <= set(command)
    ccbf(*command[1:], *sets("scenario.duration=period"), "--csv", folder / "run.csv", expect=None,
         fast=True, env={"CCBF_CFLAGS": "-O0"})
    with open(folder / "run.csv") as file:
        return next(csv.DictReader(file))["status"]


def notes(report):
    return " ".join(report["notes"])
