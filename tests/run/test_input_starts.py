"""The file of --starts, as scripts and spreadsheets write it."""
import csv

import pytest

from harness import small_spec, write_spec
from refusals import assert_error, ccbf, unmarked

SPEC = small_spec(
    states=["θ"], dynamics={"θ": "u"}, parameters={"k": 0}, constants={"K": 0},
    controller={"method": "static"},
    tables={"cars": {"columns": ["p", "r2"], "rows": [[5, 1]], "capacity": 2},
            "vans": {"columns": ["p"], "rows": [[9]]}},
    constraints={"car": {"for_each": "cars", "keep": "θ + k <= p - r2"},
                 "van": {"for_each": "vans", "keep": "θ + K <= p"}},
    nominal={"u": 0}, scenario={"duration": 0.01})
CLEAN = "theta,k,cars.p0,cars.p1,r21\n-0.5,0.25,4,7,2\n1e-1,0,3.5,6,1\n"
FORMS = {
    "clean": CLEAN,
    "excel in german": ("sep=;\n" + CLEAN.replace(",", ";").replace(".5", ",5").replace(".2", ",2")
                        + ";;;;\n").replace("\n", "\r\n").encode("utf-8-sig"),
    "excel as unicode text": CLEAN.replace(",", "\t").replace("theta", "θ").encode("utf-16"),
    "numpy": CLEAN.replace(",", "  "),
    "by hand": '# starts\n\n"theta", k , cars.p0,"cars.p1",r21,,\n −0.5,\t.25, "4",7,2,\n\n'
               "1E−1,+0,3.5,6.,1",
}


@pytest.fixture(scope="module")
def compiler(tmp_path_factory):
    """Every run compiles the same code, so this builds it once and then copies it."""
    folder = tmp_path_factory.mktemp("compiler")
    script = write_spec(folder, f"""#!/bin/sh
for word; do [ "$last" = -o ] && out=$word; last=$word; done
[ -f {folder}/built ] || gcc "$@" -O0 -o {folder}/built && cp {folder}/built "$out"
""", "cc")
    script.chmod(0o755)
    return {"CC": str(script)}


def simulate(folder, content, *arguments, **options):
    starts = write_spec(folder, content, "starts.csv")
    spec = write_spec(folder, SPEC)
    return starts, ccbf("simulate", spec, "--starts", starts, *arguments, **options)


def assert_clean_starts(tmp_path, compiler, content):
    _, result = simulate(tmp_path, content, "--csv", tmp_path / "runs.csv", env=compiler)
    with (tmp_path / "runs.csv").open() as file:
        firsts = [row for row in csv.DictReader(file) if float(row["t"]) == 0]
    headings = ["theta", "margin.car[0]", "margin.car[1]", "margin.van[0]"]
    assert [float(row[heading]) for row in firsts for heading in headings] == \
        pytest.approx([-0.5, 3.25, 5.25, 9.5, 0.1, 2.4, 4.9, 8.9])
    return result


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_starts(tmp_path, compiler, form):
    assert "warning" not in assert_clean_starts(tmp_path, compiler, FORMS[form]).stderr


HEAD, FIRST, SECOND = CLEAN.splitlines()
UNTIDY = {
    "a title": (f'Starts, as of "May\nBy;2024\n,,\nValues,,,,\n{CLEAN}', "names on line 5"),
    "a title over semicolons": ("Rig 2, left\n" + CLEAN.replace(",", ";"), "as a title"),
    "units": (f"{HEAD}\nrad,-,m,[m],1/s\n{FIRST}\n{SECOND}", "row of units"),
    "remarks": (f'Note,{HEAD}\n"a ""b"", c\nd{"." * 999}",{FIRST}\n2024-05-01,{SECOND},odd',
                "holds remarks"),
    "empty columns": (f",{HEAD},vans.p0\n,{FIRST},\n,{SECOND}", "it is empty"),
    "capitals": (CLEAN.upper().replace("K", "k"), "'THETA' is read as 'theta'"),
    "units in the names": (CLEAN.replace("theta", "Θ (rad)"), "nothing is converted")}


@pytest.mark.parametrize("form", UNTIDY)
def test_what_is_not_a_start_is_passed_over_with_a_note(tmp_path, compiler, form):
    assert UNTIDY[form][1] in assert_clean_starts(tmp_path, compiler, UNTIDY[form][0]).stderr


def test_rows_that_the_file_switches_off_are_warned_of(tmp_path, compiler):
    _, result = simulate(tmp_path, "cars.p1,r21\n7,2\n", env=compiler)
    assert "leaves out 1 of the spec's rows of 'cars'" in result.stderr


@pytest.mark.parametrize("marked, word", [
    ("k,‸thetta\n1,2", "did you mean 'theta'"), ("k,‸thetta\n1,\n", "did you mean 'theta'"),
    ("k,‸speed\n1,2", "not one"), ("theta,‸K\n1,2", "did you mean 'k'"), ("k\n‸n/a\n1", "'n/a'"),
    ("k,theta\n‸low,1\nhigh,2", "not 'low'"), ("k,theta\n1,2\n‸m,s\n3,4", "not 'm'"),
    ("k,theta\n1,2\n3,‸\n", "expected a number"), ("k,‸cars.q0\n1,2", "did you mean 'cars.p0'"),
    ("theta,‸θ\n1,2", "twice"), ("r20,‸r200\n1,2", "twice"),
    ("‸p0\n1", "not one"), ("‸cars.p2\n1", "capacity"), ("‸1,2\n3,4", "first line names"),
    ("‸,k\n0,1", "index=False"), ("‸cars.p1\n1", "has no 'r2'"), ("‸k\n", "no starts"),
    ("k,theta\n1,2\n3‸\n", "expected a number"), ("k\n0,‸5", "more values"),
    ("k,theta\n1,2\n‸#N/A,3", "not '#N/A'"), ("k\n‸nan", "not 'nan'"), ("k\n‸0x10", "not '0x10'"),
    ("k\n‸1e999", "expected a number"), ('k,theta\n"‸1,234"', "decimals or thousands"),
    ("k;theta\n0,5;‸1.234", "ambiguous"), ('k,theta\n"‸1,2', "quotes")])
def test_bad_starts(tmp_path, marked, word):
    content, place = unmarked(marked)
    starts, result = simulate(tmp_path, content, expect=2)
    assert_error(result.stderr, starts, place, [word])
