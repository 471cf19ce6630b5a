"""cppcheck's MISRA addon and Frama-C's Eva find in generated code what docs/review.md lists."""
import csv
import re
from pathlib import Path

from harness import ROOT, generate, run, tidy

SPECS = Path(__file__).parent / "review"
CALLER = ROOT / "tests/drivers/eva/caller.c"
OPTIONAL = ["params", "tables", "barrier", "potential", "recoverable", "tube"]
# Each of these sets its outputs only if it succeeds, so Eva has to keep the two outcomes apart.
MAY_FAIL = """look_ahead evaluate_weighted_point add_piece take_stride move_set pass_period
    evaluate_point""".split()
# How many paths it follows separately in a function, at most. `clear` has one for each byte.
PATHS = {"clear": 20000, "small_step": 30, "look_ahead": 20, "small_recoverable": 20,
         "filter_input": 20, "adapt_weights": 10, "judge": 8, "small_barrier": 4,
         "small_potential": 4, "qp_inequality_of": 4, "qp_slack": 4, "qp_slopes": 20,
         "qp_sure_slopes": 20, "qp_advance": 20}


def rows_under(heading):
    """The cells of each row of the first table in one section of the page."""
    section = (ROOT / "docs/review.md").read_text().split(f"\n## {heading}\n")[1]
    table = re.search(r"(^\|.*\n)+", section, flags=re.M)[0]
    return [row.strip("| ").split(" | ") for row in table.splitlines()[2:]]


def misra_findings(source):
    """Each finding's rule, and the line that it is on. With a -D, cppcheck takes one way through
    the #ifs: that of a compiler with no extensions."""
    report = run("cppcheck", "--quiet", "--std=c99", "--addon=misra", "-D__STDC__",
                 "--template={id} {file} {line}", source.name, cwd=source.parent).stderr
    files = {path.name: path.read_text().splitlines() for path in source.parent.glob("small.[ch]")}
    return [(rule.removeprefix("misra-c2012-"), files[name][int(number) - 1].strip())
            for rule, name, number in map(str.split, report.splitlines())]


def test_misra_findings_are_the_listed_deviations(tmp_path):
    findings = [finding for spec in sorted(SPECS.iterdir())
                for finding in misra_findings(generate(spec, tmp_path / spec.stem))]
    listed = {row[0] for row in rows_under("MISRA C")}
    assert {rule: line for rule, line in findings if rule not in listed} == {}
    assert listed == {rule for rule, _ in findings}
    # The deviation from 12.1 is the templates' alone.
    assert [line for rule, line in findings if rule == "12.1" and re.match(
        r"const real \w*e\d+ =|row->(h|rate|slope)\b", line)] == []


def eva_alarms(source):
    """Each alarm's kind, and the function that it is in."""
    header, code = source.with_suffix(".h").read_text(), source.read_text()
    flags = [f"-DHAS_{name.upper()}" for name in OPTIONAL if re.search(rf"small_{name}\b", header)]
    flags += [f"-I{source.parent}", f"-I{CALLER.parent}"]
    paths = {name: count for name, count in {**dict.fromkeys(MAY_FAIL, 4), **PATHS}.items()
             if f" {name}(" in code.replace("*", " ")}
    splits = [f"{name}:{'0' if name in MAY_FAIL else 'full'}" for name in paths
              if name in MAY_FAIL or name == "qp_inequality_of"]
    log = run("frama-c", "-no-frama-c-stdlib", "-machdep", "gcc_x86_64",
              f"-cpp-extra-args={' '.join(flags)}", CALLER, source,
              "-warn-special-float", "none",
              "-eva", "-eva-no-print", "-eva-no-show-progress", "-eva-no-builtins-auto",
              "-eva-auto-loop-unroll", "8", "-eva-domains", "octagon,equality",
              "-eva-split-return", "auto", "-eva-split-return-function", ",".join(splits),
              "-eva-slevel-function", ",".join(f"{name}:{count}" for name, count in paths.items()),
              "-then", "-report-csv", source.parent / "alarms.csv", timeout=1200).stdout
    # An analysis that stopped early would have few alarms too.
    reached, of = map(int, re.search(r"(\d+) statements reached \(out of (\d+)\)", log).groups())
    assert reached > 0.95 * of > 1000
    with open(source.parent / "alarms.csv") as file:
        alarms = list(csv.DictReader(file, delimiter="\t"))
    return {("certain " * ("Invalid" in alarm["status"]) + alarm["property kind"],
             alarm["function"]) for alarm in alarms if alarm["status"] != "Valid"}


def test_eva_alarms_are_the_listed_ones(tmp_path):
    found = set()
    for name in ("adaptive", "qp", "guard", "tubes"):
        found |= eva_alarms(generate(SPECS / f"{name}.yaml", tmp_path / name))
    assert found == {(kind.strip("`"), function) for kind, functions, _ in rows_under("Frama-C")
                     for function in re.findall(r"`(\w+)`", functions)}


def test_eva_sees_a_read_of_what_was_never_set(tmp_path):
    source = generate(SPECS / "guard.yaml", tmp_path)
    tidy(CALLER, "--", f"-I{tmp_path}", "-DHAS_BARRIER", "-DHAS_RECOVERABLE")
    source.write_text(source.read_text().replace("clear(&decision, sizeof decision);", ""))
    assert ("certain initialization", "publish_findings") in eva_alarms(source)
