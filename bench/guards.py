"""Takes each problem in problems/ through `ccbf tune --guard`, and judges what it wrote."""
import argparse
import csv
import importlib.util
import json
import math
import random
import resource

import report
from toolchain import BENCH, SPECS, Failure, run

PROBLEMS = ["cartpole", "crane", "diffdrive", "docking", "field", "geofence", "lane", "reactor"]
# What --set makes of a problem's `uncertainty`.
ERRORS = {"none": ["--set", "uncertainty=null"], "declared": [],
          "wind alone": ["--set", "uncertainty={disturbance: {v: 0.2}}"], "has none": []}
CASES = [*((name, "none") for name in PROBLEMS), ("fence", "has none"),
         *((name, "declared") for name in PROBLEMS), ("crane", "wind alone")]
COMPARED = {("crane", "none"), ("reactor", "none"), ("fence", "has none"),
            ("crane", "wind alone")}
LAYOUTS = SPECS / "obstacle_field_layouts.csv"
NEAR_THE_START = 1.3
FRESH_SEED = 2718
HEADINGS = ["problem", "errors", "policies", "method", "CPU s", "runs", "violations", "refused",
            "lapses", "reversals", "nominal's", "goals", "safe states accepted", "unsafe accepted"]


def shuffled_layouts(folder):
    """New layouts to tune on, so that those of the file are fresh. Each obstacle is swapped for
    one of another line, but those near the start stay, so that no start becomes hopeless."""
    with LAYOUTS.open() as file:
        names, *lines = csv.reader(file)
    far = [(line, at) for line in lines for at in range(5, len(names), 3)
           if math.dist(map(float, line[:2]), map(float, line[at:at + 2])) > NEAR_THE_START]
    obstacles = random.Random(1).sample([line[at:at + 3] for line, at in far], len(far))
    for (line, at), obstacle in zip(far, obstacles):
        line[at:at + 3] = obstacle
    path = folder / "layouts.csv"
    with path.open("w") as file:
        csv.writer(file).writerows([names, *lines])
    return path


def children_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def load_filter(tools, tuned, name):
    run(tools.ccbf, "generate", tuned, "-o", tuned.parent, "--with", "python")
    location = importlib.util.spec_from_file_location(name, tuned.parent / f"{name}.py")
    module = importlib.util.module_from_spec(location)
    location.loader.exec_module(module)
    return module.Filter()


def tune(tools, name, errors, folder):
    tuned, before = folder / "tuned.yaml", children_seconds()
    tuning = run(tools.ccbf, "tune", BENCH / "problems" / f"{name}.yaml", "--guard", "--json", "-o",
                 tuned, *ERRORS[errors],
                 *(["--starts", shuffled_layouts(folder)] if name == "field" else []), allow=(0, 1))
    (folder / "progress.txt").write_text(tuning.stderr)
    result = {"seconds": children_seconds() - before, "tuning": json.loads(tuning.stdout)}
    if result["tuning"]["passed"] and (name, errors) in COMPARED:
        import safe_sets
        result["accepted"], result["unsafe"] = safe_sets.compare(
            name, errors == "wind alone", load_filter(tools, tuned, name), folder.parent)
    return result


def measure(tools, name, errors, options):
    folder = tools.folder(f"guards/{name}-{errors.replace(' ', '_')}")
    kept, tuned = folder / "result.json", folder / "tuned.yaml"
    if not (options.resume and kept.exists()):
        kept.write_text(json.dumps(tune(tools, name, errors, folder)))
    result = json.loads(kept.read_text())
    if result["tuning"]["passed"] and result.get("fresh", {"runs": 0})["runs"] < options.runs:
        result["has_goal"] = "goal:" in tuned.read_text()
        result["fresh"] = json.loads(run(
            tools.ccbf, "simulate", tuned, "--json", "--seed", FRESH_SEED, "--runs", options.runs,
            *(["--starts", LAYOUTS] if name == "field" else []), allow=(0, 1)).stdout)
        kept.write_text(json.dumps(result))
    return result


def percent(share, digits=1):
    return f"{100 * share:.{digits}f}%"


def row(name, errors, result):
    tuning = result["tuning"]
    start = [name, errors, ", ".join(tuning.get("policies", [])), tuning.get("method", ""),
             f"{result['seconds']:.0f}"]
    if not tuning["passed"]:
        return [*start, "**not tuned**", *[""] * (len(HEADINGS) - len(start) - 1)]
    fresh = result["fresh"]
    violations = fresh["violations"]
    if violations and not fresh["violations_after_ok"]:
        violations = f"{violations}, never `OK`"
    return [*start, f"{fresh['runs']:,}", violations, fresh["refused"],
            fresh["lapses"], percent(fresh["reversals"] / fresh["steps"], 2),
            percent(fresh["nominal_reversals"] / fresh["steps"], 2),
            percent(fresh["goals"] / fresh["runs"]) if result["has_goal"] else "",
            percent(result["accepted"]) if "accepted" in result else "", result.get("unsafe", "")]


def problems(tools, options):
    rows = [row(name, errors, measure(tools, name, errors, options)) for name, errors in CASES
            if name in (options.problem or [name]) and errors in (options.errors or [errors])]
    if not rows:
        raise Failure("no such problem")
    return report.table(HEADINGS, rows), []


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parts = {"problems": problems}
    report.add_options(parser, parts)
    parser.add_argument("--problem", action="append", help="only this one; may be repeated")
    parser.add_argument("--errors", action="append", choices=ERRORS, help="only with these")
    parser.add_argument("--runs", type=int, default=1000, help="fresh runs of each")
    parser.add_argument("--resume", action="store_true", help="keep what is measured already")
    report.publish(parser.parse_args(), parts, "`make bench-guards`", "guards: ")


if __name__ == "__main__":
    main()
