"""A curve's file as people save it, what is refused in one, and the commands that depend on it."""
import functools
import re
import tempfile
from pathlib import Path

import numpy as np
import pytest

from harness import ROOT, small_spec, write_spec
from refusals import QUICK, assert_error, ccbf, generate, unmarked, warnings

LINE = {"at": [0, 0.5, 1.25], "values": [3, -3.5, 4]}
GRID = {"at": [[0, 1], [10, 20, 40]], "values": [[1, 2, 3], [4, 6, 9]]}


def spec_with(curve, surface=False):
    return small_spec(curves={"cell": curve}, controller={"method": "ecbf"},
                      dynamics={"x": f"u + cell({'x, t' if surface else 'x'})"})


def code(curve, surface, content=b""):
    """Without its first line, which has the hash."""
    with tempfile.TemporaryDirectory() as folder:
        write_spec(folder, content, "data/cell.csv")
        source = generate(write_spec(folder, spec_with(curve, surface)), folder)
        return source.read_text().split("\n", 1)[1]


inline = functools.cache(lambda surface: code(GRID if surface else LINE, surface))
PLAIN = "charge,volts\n0,3\n0.5,-3.5\n1.25,4\n"
LINES = {
    "plain": PLAIN,
    "utf-16 with tabs": PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "semicolons": "Ladung;Größe\n0;3\n0,5;−3,5\n1,25;4\n;\n".encode("utf-8-sig"),
    "title, units, remarks": 'Cell 7\n\n,charge,volts,note\n,-,V,\n,0,3,"a, b"\n,.5,-3.5,\n,1.25,4',
    "a title of two cells": "Cell 7, at 25 C\ncharge,volts\n-,V\n" + PLAIN.partition("\n")[2],
    "and semicolons": "Cell 7, at 25 C\ncharge;volts\n0;3\n0,5;-3,5\n1,25;4\n",
    "falling": "charge,volts\n1.25,4\n0.5,-3.5\n0,3\n",
    "no header": "0,3,first\n0.5,-3.5,second\n1.25,4,third\n",
    "numpy": "# charge volts\n0.0e+00 3.0e+00\n5.0e-01 -3.5e+00\n1.25e+00 4.0e+00\n",
    "pandas": ",charge,volts\n0,0,3\n1,0.5,-3.5\n2,1.25,4\n"}
GRIDS = {
    "grid": "pedal \\ speed,10,20,40\n0,1,2,3\n1,4,6,9\n",
    "grid, titled and falling": "Torque\n;;speed\n;;40;20;10\npedal;1;9;6;4\n;0;3;2;1\n",
    "triples": "pedal,speed,torque\n0,10,1\n1,10,4\n0,40,3\n1,40,9\n1,20,6\n0,20,2\n"}


@pytest.mark.parametrize("form", [*LINES, *GRIDS])
def test_a_file_gives_the_code_of_its_points(form):
    surface = form in GRIDS
    assert code({"file": "data/cell.csv"}, surface, {**LINES, **GRIDS}[form]) == inline(surface)


def test_columns_are_picked_by_name():
    content = "Volts,amps,charge\n3,1,0\n-3.5,1,0.5\n4,2,1.25\n"
    assert code({"file": "data/cell.csv", "columns": ["charge", "volts"]}, False, content) == \
        inline(False)


@pytest.mark.parametrize("content, words", [
    (LINES["pandas"], "number the rows"), ("x,a,b\n0,,1\n1,,2\n", "few numbers or none"),
    ("0,1\n2,3\n4,5\n", "may be a header")], ids=ascii)
def test_a_guess_is_warned_of(tmp_path, content, words):
    write_spec(tmp_path, content, "cell.csv")
    assert words in "".join(warnings(tmp_path, spec_with({"file": "cell.csv"})))


@pytest.mark.parametrize("marked, words", [
    ("‸", "no two columns"),
    ("a,b\n‸0,1\n", "two points or more"),
    ("a,b\n0,1\n2,1\n‸1,1\n3,1\n", "out of order: 1 follows 2"),
    ("a,b\n0,1\n‸0,2\n", "out of order"),
    ("a,b\n0,‸n/a\n1,2\n2,3\n", "expected a number"),
    ("0,‸n/a\n1,2\n2,3\n", "expected a number"),
    ("a,b\n0,1\n1‸\n2,3\n", "expected a number"),
    ("a,b\n0,1\n1,2,‸5\n2,3\n", "more values"),
    ("a,b,c\n‸NaN,1,5\n0,2,5\n1,1,6\n1,2,6\n", "expected a number"),
    (",‸?,2,3\n0,1,2,3\n1,3,4,5\n", "expected a number"),
    (",1,2\n0,1,2\n1,3‸\n", "expected a number"),
    (",1,2\n0,1,2\n1,3,4,‸5\n", "ragged"),
    (",1,3,‸2,4\n0,1,2,3,4\n1,1,2,3,4\n", "out of order"),
    ("a,b,c\n0,1,5\n‸1,2,6\n", "no value at (0, 2)"),
    ("a,b,c\n0,1,5\n0,2,5\n‸1,1,6\n", "no value at (1, 2)"),
    ("a,b,c\n0,1,5\n0,2,5\n1,1,6\n1,2,6\n‸1,2,7\n", "given twice"),
    ("a,b,c,d\n‸0,1,5,2\n1,2,6,2\n", "'columns: [NAME, NAME]'")], ids=ascii)
def test_a_fault_is_shown_in_the_file(tmp_path, marked, words):
    content, place = unmarked(marked)
    path = write_spec(tmp_path, content, "cell.csv")
    stderr = ccbf("check", write_spec(tmp_path, spec_with({"file": "cell.csv"})), expect=2).stderr
    assert_error(stderr, path, place, [words])


def test_a_long_curve_adds_only_its_data(tmp_path):
    def output(count):
        rows = "".join(f"{i / 7!r},{float(np.sin(i / 300))!r}\n" for i in range(count))
        write_spec(tmp_path, "x,y\n" + rows, "cell.csv")
        spec = write_spec(tmp_path, spec_with({"file": "cell.csv"}))
        ccbf("generate", spec, "-o", tmp_path, fast=True)
        text = (tmp_path / "small.c").read_text().split("\n", 1)[1]
        before, data, after = re.split(r"(?s)_points = (\{.*?\});", text)
        assert data.count(",") == 3 * count
        return (before + after).replace(str(count), "N")
    assert output(10007) == output(107)


def test_changed_points_make_the_output_stale_and_a_changed_layout_does_not(tmp_path):
    spec = write_spec(tmp_path, spec_with({"file": "cell.csv"}))
    write_spec(tmp_path, PLAIN, "cell.csv")
    ccbf("generate", spec, "-o", tmp_path, cwd=ROOT)
    write_spec(tmp_path, LINES["semicolons"], "cell.csv")
    ccbf("generate", spec.name, "-o", ".", "--check", cwd=tmp_path)
    write_spec(tmp_path, PLAIN.replace("4", "5"), "cell.csv")
    assert ccbf("generate", spec, "-o", tmp_path, "--check", expect=1).stdout.count("stale") == 2


@pytest.mark.parametrize("command", [["simulate", "--csv"], ["tune", "-o"]], ids=lambda c: c[0])
def test_no_command_writes_over_the_file(tmp_path, command):
    path = write_spec(tmp_path, PLAIN, "cell.csv")
    spec = write_spec(tmp_path, {**spec_with({"file": "cell.csv"}), "scenario": {"duration": 1}})
    assert "holds the curve 'cell'" in ccbf(command[0], spec, command[1], path, expect=2).stderr
    assert path.read_text() == PLAIN


def test_a_tuned_spec_in_another_folder_finds_the_file(tmp_path):
    """The folder is new, and lies behind a link, from which '..' leads elsewhere."""
    write_spec(tmp_path, "x,y\n0,0\n1,0.1\n", "specs/data/cell.csv")
    spec = {**spec_with({"file": "data/cell.csv"}), "scenario": {"duration": 0.1}}
    write_spec(tmp_path, spec, "specs/spec.yaml")
    (tmp_path / "deep/down").mkdir(parents=True)
    (tmp_path / "link").symlink_to("deep/down")
    ccbf("tune", "specs/spec.yaml", "-o", "link/new/tuned.yaml", "--runs", 4, cwd=tmp_path,
         fast=True, env=QUICK)
    tuned = Path(tmp_path, "link/new/tuned.yaml")
    assert "file: ../../../specs/data/cell.csv" in tuned.read_text()
    ccbf("check", tuned)
