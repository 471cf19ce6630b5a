"""Runs the paper's case studies, writes a report for each, and renews the table in the docs."""
import argparse
import json
import re
import subprocess
import sys
from pathlib import Path

from paper_cases import CASES, SEARCHES

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs" / "paper.md"
HEADINGS = ["report", "controller", "settings", "published", "here", "clean of 200"]
NEARBY_STARTS = 200
SEARCH_SEED, SEARCH_GENERATIONS = 2, 150


def run(*command):
    """Status 1, a controller that fell short, is a result here."""
    result = subprocess.run([str(word) for word in command], capture_output=True, text=True,
                            cwd=ROOT)
    if result.returncode not in (0, 1):
        sys.exit(result.stderr or f"{command[0]} ended with status {result.returncode}")
    return result.stdout


def outcome_of(program, case, *options):
    unfiltered = case.controller == "none"
    changes = case.changes if unfiltered else [*case.changes,
                                               f"controller.method={case.controller}"]
    result = json.loads(run(program, "compare" if unfiltered else "simulate",
                            f"specs/{case.spec}.yaml", "--json", *options,
                            *(word for change in changes for word in ("--set", change))))
    return result["methods"][0] if unfiltered else result


def describe(case, outcome):
    doubtful = outcome["steps"] - outcome["statuses"]["OK"]
    if outcome["violations"]:
        what = outcome["verdict"].removeprefix("FAILED: ").removesuffix(".").replace("'", "`")
        what = what.replace(" was violated at t =", " violated at")
    elif case.spec == "oscillator":
        x = outcome["states"]["x"]
        what = f"peak {max(x['max'], -x['min']):.4f}"
    else:
        what = f"goal at {outcome['seconds']:.2f} s" if outcome["goals"] else "goal missed"
    if outcome["clean"]:
        return f"**clean**, {what}"
    return f"{what}; {doubtful} not OK" if doubtful else what


def table_line(cells):
    return f"| {' | '.join(cells)} |"


def measure(program, case, folder):
    """Writes a case's report, and returns its line of the table."""
    outcome = outcome_of(program, case, "--report", folder / f"{case.name}.html")
    nearby = "-"
    if case.spec != "oscillator":
        many = outcome_of(program, case, "--runs", NEARBY_STARTS)
        nearby = f"{many['clean']} ({many['violations']} unsafe)"
    return table_line([case.name, case.controller, case.settings, case.published,
                       describe(case, outcome), nearby])


def with_table(page, lines):
    """The page with the table that starts with our headings replaced."""
    head = table_line(HEADINGS)
    table = "\n".join([head, table_line(["---"] * len(HEADINGS)), *lines]) + "\n"
    page, count = re.subn(re.escape(head) + r"\n(\|.*\n)*", lambda match: table, page)
    if count != 1:
        sys.exit(f"{PAGE} should have one table headed {head}")
    return page


def search_for(program, search, generations=SEARCH_GENERATIONS):
    return run(program, "specs/bicycle.yaml", SEARCH_SEED, generations, *search.changes,
               *(f"parameters.{name}=1" for name in search.ranges),
               *(f"domain.{name}=[{low}, {high}]" for name, (low, high) in search.ranges.items()))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=lambda path: Path(path).resolve(), help="the build folder")
    parser.add_argument("--search", action="store_true",
                        help="search for settings without lifting instead")
    options = parser.parse_args()
    if options.search:
        for search in SEARCHES:
            print(f"{search.name}\n{search_for(options.build / 'paper-search', search)}",
                  flush=True)
        return
    lines = []
    for case in CASES:
        lines.append(measure(options.build / "ccbf", case, options.build / "paper"))
        print(lines[-1], flush=True)
    PAGE.write_text(with_table(PAGE.read_text(), lines))
    print(f"The reports are in {options.build / 'paper'}, and the table is in docs/paper.md.")


if __name__ == "__main__":
    main()
