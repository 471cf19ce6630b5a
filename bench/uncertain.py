"""Runs the guarded specs against their declared errors: `make bench-uncertainty`."""
import argparse
import itertools
import json

from cases import LAYOUTS, read_case
from report import add_options, publish, table
from toolchain import SPECS, run

PLANTS = ["cartpole", "crane", "reactor", "docking", "geofence"]


def simulate(tools, name, *options):
    result = run(tools.ccbf, "simulate", SPECS / f"{name}.yaml", "--json", *options, allow=(0, 1))
    return json.loads(result.stdout)


def counts(result):
    doomed = result["violations"] - result["accepted_violations"]
    return [result["accepted_violations"], result["lapses"],
            f"{result['refused']}" + f", of which {doomed} violated" * bool(doomed)]


def goals(result):
    return f"{result['accepted_successes'] / (result['runs'] - result['refused']):.1%}"


def measure_field(tools, options):
    rows = []
    kinds = itertools.product(["uniform", "corner", "aimed"], ["double", "float"])
    for kind, real in [*kinds, ("gaussian", "double")]:
        result = simulate(tools, "field", "--starts", LAYOUTS, "--runs", options.runs,
                          "--real", real, "--set", f"scenario.errors={kind}")
        rows.append([kind, real, *counts(result), goals(result),
                     f"{result['variation']:.2f} ({result['nominal_variation']:.2f})"])
    return table(["errors", "real", "violations", "lapses", "refused", "at the goal",
                  "variation (the nominal law's)"], rows), []


def measure_plants(tools, options):
    rows = []
    for name in PLANTS:
        result = simulate(tools, name, "--runs", options.runs, "--seed", 12)
        has_goal = "goal" in read_case(name).spec["scenario"]
        rows.append([name, *counts(result), goals(result) if has_goal else "",
                     f"{result['least_margin']:.2g}"])
    return table(["spec", "violations", "lapses", "refused", "at the goal", "nearest to a limit"],
                 rows), []


PARTS = {"field": measure_field, "plants": measure_plants}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=1000)
    add_options(parser, PARTS)
    publish(parser.parse_args(), PARTS, "`make bench-uncertainty`")


if __name__ == "__main__":
    main()
