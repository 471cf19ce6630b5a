"""No work is lost, and what a user writes stays text."""
import os
import resource
import shlex
import subprocess

import pytest

from harness import BUILD, run, small_spec, write_spec
from refusals import CART, assert_refused, ccbf, edited

HOSTILE = "*/ <script>=cmd() $(touch pwned) `touch pwned` \"q' ??/\n\x1b[2J\\"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.fixture
def project(tmp_path):
    """A spec, and a folder that holds its output."""
    spec = write_spec(tmp_path, CART)
    ccbf("generate", spec, "-o", tmp_path / "out")
    return spec, tmp_path / "out"


def regenerate(project, *arguments, **options):
    spec, out = project
    return ccbf("generate", spec, "-o", out, "--set", "parameters.end=2", *arguments, **options)


def test_an_error_in_the_second_file_keeps_both(project):
    before = contents(project[1])
    result = regenerate(project, "--real", "float", "--set", "constants.mass=1e50", expect=2)
    assert "float cannot hold" in result.stderr and contents(project[1]) == before


def test_a_disk_that_fills_half_way_keeps_both(project):
    before = contents(project[1])
    room = (len(before["cart.h"]) + len(before["cart.c"])) // 2
    result = regenerate(project, expect=3, preexec_fn=lambda: resource.setrlimit(
        resource.RLIMIT_FSIZE, (room, room)))
    assert "cart.c" in result.stderr and result.stdout == "" and contents(project[1]) == before


@pytest.mark.parametrize("obstacle, reason", [
    (lambda path: path.symlink_to("/dev/full"), "No space left"),
    (lambda path: path.mkdir(), "Is a directory"),
    (lambda path: path.symlink_to(path.name), "symbolic links")])
def test_a_source_that_cannot_be_written_keeps_the_header(project, obstacle, reason):
    (project[1] / "cart.c").unlink()
    obstacle(project[1] / "cart.c")
    before = contents(project[1])
    assert reason in regenerate(project, expect=3).stderr and contents(project[1]) == before


@pytest.mark.parametrize("name", ["cart.c", "cart.h"])
def test_a_foreign_file_is_kept_and_named(project, name):
    (project[1] / name).write_text("int my_own_work;\n")
    before = contents(project[1])
    assert name in regenerate(project, expect=2).stderr and contents(project[1]) == before


def test_links_modes_and_the_drafts_of_other_runs_survive(project, tmp_path):
    out = project[1]
    (out / "cart.c").rename(tmp_path / "kept.c")
    (out / "cart.c").symlink_to(tmp_path / "kept.c")
    (out / "cart.h").chmod(0o640)
    (out / ".ccbf-0.tmp").write_text("another run's")
    regenerate(project)
    assert (out / "cart.c").is_symlink() and "end = 2.0" in (tmp_path / "kept.c").read_text()
    assert (out / "cart.h").stat().st_mode & 0o777 == 0o640
    assert sorted(contents(out)) == [".ccbf-0.tmp", "cart.c", "cart.h"]
    assert (out / ".ccbf-0.tmp").read_text() == "another run's"


def test_new_never_overwrites(tmp_path):
    ccbf("new", "rover", cwd=tmp_path)
    assert ccbf("check", tmp_path / "rover.yaml", "--strict").stdout.startswith("rover: ")
    (tmp_path / "rover.yaml").write_text("mine")
    (tmp_path / "link.yaml").symlink_to("unmounted/link.yaml")
    for name in ("rover", "rover.yaml", "link"):
        assert "exists" in ccbf("new", name, cwd=tmp_path, expect=2).stderr
    for name in ("my-rover", "math", HOSTILE):
        ccbf("new", name, cwd=tmp_path, expect=2)
    assert contents(tmp_path) == {"rover.yaml": b"mine"} and (tmp_path / "link.yaml").is_symlink()


def test_the_command_that_new_suggests_is_safe_to_paste(tmp_path):
    path = "it's $(touch pwned)/rover"
    suggestion = ccbf("new", path, cwd=tmp_path).stdout.split("next: ")[1]
    assert shlex.split(suggestion) == ["ccbf", "simulate", path + ".yaml"]
    echoed = run("sh", "-c", suggestion.replace("ccbf simulate", "ls", 1), cwd=tmp_path).stdout
    assert echoed == path + ".yaml\n"


@pytest.mark.parametrize("old, new", [
    ("cart", '‸"a*/b"'), ("cart", "‸$(x)"), ("cart", '‸"a\\nb"'), ("wall", "‸=cmd()"),
    ("[x, v]", "[x, v, ‸<script>]"), ("x <= end", "x <= end *‸/ 1"), ("x <= end", "x <= 1 /‸* c"),
    ("x <= end", "x <= end ‸??/"), ("x <= end", "x <= end ‸\\")])
def test_text_that_is_not_a_name_or_expression_gets_no_further(tmp_path, old, new):
    assert_refused(tmp_path, edited(old, new))


def test_hostile_paths_and_comments_are_inert(tmp_path):
    """The compiler is a script that notes its arguments, one to a file."""
    folder = tmp_path / HOSTILE.replace("/", "|")
    spec = small_spec(scenario={"duration": 0.02}, nominal={"u": 0},
                      constraints={"wall": "x\n  <=\r\n\t1"})
    path = write_spec(folder, spec, "-" + HOSTILE.replace("/", "|") + ".yaml")
    path.write_text(path.read_text() + "# " + HOSTILE.split("\n")[0] + "\\\n")
    compiler = write_spec(tmp_path, f'#!/bin/sh\nprintf "%s\\0" "$@" > {tmp_path}/arguments\n'
                          'exec gcc "$@" -O0 -Wall -Werror\n', "cc")
    compiler.chmod(0o755)

    log = write_spec(tmp_path, "an earlier line\n", "log")
    with log.open("a") as appended:
        subprocess.run([BUILD / "ccbf", "simulate", "--csv", "/dev/stdout", "--", path.name],
                       cwd=folder, env={**os.environ, "CC": str(compiler), "TMPDIR": str(folder)},
                       stdout=appended, check=True)
    earlier, headings, *rest = log.read_text().splitlines()
    assert earlier == "an earlier line" and any("PASSED" in line for line in rest)
    assert all(heading[0].isalpha() for heading in headings.split(","))
    paths = [word for word in (tmp_path / "arguments").read_text().split("\0") if "touch" in word]
    assert paths and all(word.startswith(f"{folder}/ccbf-") for word in paths)

    result = ccbf("generate", path, "-o", folder)
    assert "\x1b" not in result.stdout and len(result.stdout.splitlines()) == 2
    header = (folder / "small.h").read_text()
    assert " wall: x <= 1\n" in header and "touch" not in header + (folder / "small.c").read_text()
    assert not list(tmp_path.rglob("pwned"))
