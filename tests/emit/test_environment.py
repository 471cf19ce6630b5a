"""Signals, odd compilers and power cuts lose nothing and leave nothing behind."""
import errno
import os
import signal
import subprocess
import time

import pytest

from harness import BUILD, ROOT, ccbf, run, small_spec, tidy, write_spec

SPEC = small_spec(nominal={"u": 1}, scenario={"duration": 0.05}, controller={"method": "ecbf"})


def script(folder, name, body):
    path = write_spec(folder, f"#!/bin/sh\n{body}\n", name)
    path.chmod(0o755)
    return path


def start(folder, *arguments, compiler, ignoring=None, spec=SPEC):
    """In a process group of its own, as a shell starts a job, and with an empty $TMPDIR."""
    def set_signals():
        for number in (signal.SIGINT, signal.SIGHUP, signal.SIGCHLD):
            signal.signal(number, signal.SIG_IGN if number == ignoring else signal.SIG_DFL)

    (folder / "tmp").mkdir()
    return subprocess.Popen(
        [BUILD / "ccbf", *arguments, write_spec(folder, spec)], cwd=folder, text=True,
        env={**os.environ, "CC": str(compiler), "CCBF_CFLAGS": "-O0", "TMPDIR": f"{folder}/tmp"},
        stdout=subprocess.PIPE, stderr=subprocess.PIPE, start_new_session=True,
        preexec_fn=set_signals)


def wait_for(path, process):
    while not path.exists():
        assert process.poll() is None, process.communicate()
        time.sleep(0.005)


@pytest.mark.parametrize("command, send, number", [
    ("simulate", os.killpg, signal.SIGINT), ("compare", os.killpg, signal.SIGHUP),
    ("compare", os.kill, signal.SIGTERM)])
def test_a_signal_while_compiling_leaves_no_folder(tmp_path, command, send, number):
    compiler = script(tmp_path, "cc", ': > "$TMPDIR/its-own.s"; : > started; exec sleep 600')
    process = start(tmp_path, command, compiler=compiler)
    wait_for(tmp_path / "started", process)
    send(process.pid, number)
    assert process.communicate(timeout=120) == ("", "")
    assert process.returncode == -number and not list((tmp_path / "tmp").iterdir())


def test_ctrl_c_while_writing_leaves_the_old_file_and_no_draft(tmp_path):
    old = write_spec(tmp_path / "out", "old\n", "run.csv")
    process = start(tmp_path, "simulate", "--csv", old, compiler="gcc",
                    spec={**SPEC, "scenario": {"duration": 3000, "substeps": 1}})
    wait_for(tmp_path / "out/.ccbf-0.tmp", process)
    os.killpg(process.pid, signal.SIGINT)
    process.communicate(timeout=120)
    assert process.returncode == -signal.SIGINT
    assert list(old.parent.iterdir()) == [old] and old.read_text() == "old\n"


def test_a_signal_that_the_parent_ignores_stays_ignored(tmp_path):
    compiler = script(tmp_path, "cc", 'kill -HUP $PPID; exec gcc "$@"')
    process = start(tmp_path, "simulate", compiler=compiler, ignoring=signal.SIGHUP)
    assert "PASSED" in process.communicate()[0]


@pytest.mark.parametrize("compiler, status", [("gcc", 0), ("false", 3)])
def test_it_works_though_the_parent_ignores_sigchld(tmp_path, compiler, status):
    process = start(tmp_path, "simulate", compiler=compiler, ignoring=signal.SIGCHLD)
    assert ("failed on the generated code" in process.communicate()[1]) == bool(status)
    assert process.returncode == status


@pytest.mark.parametrize("words, flags, first, last", [
    ("{}/my tools/cc", "", [], []),
    ('"{}/my tools/cc" -a \'b "c\' ""', "-I'x y'/z", ["-a", 'b "c', ""], ["-Ix y/z"]),
    ("{}/my\\ tools/cc $HOME;`id` it's", r'"a\"b\c" *', ["$HOME;`id`", "it's"], ['a"b\\c', "*"])])
def test_the_compiler_and_its_flags_may_be_quoted(tmp_path, words, flags, first, last):
    script(tmp_path / "my tools", "cc", 'printf "%s\\n" "$@" > arguments; exit 1')
    ccbf("simulate", write_spec(tmp_path, SPEC), cwd=tmp_path, expect=3,
         env={"CC": words.format(tmp_path), "CCBF_CFLAGS": flags})
    given = (tmp_path / "arguments").read_text().splitlines()
    assert given[:given.index("-std=c99")] == first
    assert given[given.index("-Wl,-Bsymbolic") + 1:given.index("-o")] == last


@pytest.fixture(scope="module")
def spy(tmp_path_factory):
    library = tmp_path_factory.mktemp("spy") / "spy.so"
    source = ROOT / "tests/drivers/disk_spy.c"
    run("gcc", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC", "-o", library, source)
    tidy(source, "--")
    return {"LD_PRELOAD": str(library)}


def test_files_reach_the_disk_whole_before_they_are_renamed(tmp_path, spy):
    out = tmp_path.resolve() / "new"
    log = ccbf("generate", write_spec(tmp_path, SPEC), "-o", out, fast=True, env=spy).stderr
    drafts = {f"{out}/.ccbf-{i}.tmp": out / name for i, name in enumerate(["small.h", "small.c"])}
    assert [line.split("\t")[1:] for line in log.splitlines()] == [
        ["fsync", str(out.parent), "0"],
        *(["fsync", draft, str(path.stat().st_size)] for draft, path in drafts.items()),
        *(event for draft, path in drafts.items()
          for event in (["rename", draft, str(path)], ["fsync", str(out), "0"]))]


@pytest.mark.parametrize("error, status", [(errno.EIO, 3), (errno.EINVAL, 0)])
def test_a_disk_that_fails_keeps_the_old_file_and_one_without_fsync_works(tmp_path, spy, error,
                                                                          status):
    old = write_spec(tmp_path / "out", "/* Generated by ccbf */\n", "small.c")
    ccbf("generate", write_spec(tmp_path, SPEC), "-o", old.parent, fast=True, expect=status,
         env={**spy, "SPY_ERRNO": str(error)})
    assert ("small_step" in old.read_text()) == (status == 0)
    assert len(list(old.parent.iterdir())) == (1 if status else 2)
