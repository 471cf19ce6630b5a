"""The build finds what a system has. Other systems are played by stubs."""
import os

import pytest

from harness import BUILD, ROOT, run, small_spec, write_spec


def stubs(folder, **scripts):
    for name, body in scripts.items():
        write_spec(folder, f"#!/bin/sh\n{body}\n", name.replace("_", "-")).chmod(0o755)
    return {"PATH": f"{folder}:{os.environ['PATH']}", "MAKEFLAGS": ""}


@pytest.mark.parametrize("flint_has_arb", [True, False])
def test_arb_is_installed_only_where_flint_lacks_it(tmp_path, flint_has_arb):
    """Debian 13 and Ubuntu 24.04 have no package of that name, so asking for it would fail."""
    header = tmp_path / "arb.h"
    env = stubs(tmp_path, id="echo 0", dpkg_query='grep -qw -- "$3" installed && echo installed',
                apt_get=f'echo "$@" >> installed; {"touch" if flint_has_arb else ":"} {header}')
    write_spec(tmp_path, "gcc\n", "installed")
    command = ["sh", ROOT / "make/install-missing.sh", "gcc", f"{header}=arb-dev", "flint-dev"]
    lines = run(*command, cwd=tmp_path, env=env).stdout.splitlines()
    assert [line.split(": ")[1] for line in lines] == ["flint-dev"] + ["arb-dev"] * (
        not flint_has_arb)
    assert run(*command, cwd=tmp_path, env=env).stdout == ""


@pytest.mark.parametrize("holder", ["flint", "flint-arb", "arb"])
def test_arb_is_linked_by_the_name_that_it_has(tmp_path, holder):
    env = stubs(tmp_path, linker=f'case " $* " in *" -l{holder} "*) ;; *) exit 1 ;; esac')
    words = run("make", "-s", "CC=linker", "--eval", "show: ; @echo $(LIBRARIES)", "show", cwd=ROOT,
                env=env).stdout.split()
    assert {"-lflint", "-lflint-arb", "-larb"} & set(words) == {"-lflint", f"-l{holder}"}


def test_what_talks_to_the_system_needs_only_posix():
    """Without _GNU_SOURCE, glibc hides cpu_set_t's functions and all else that macOS lacks."""
    run("gcc", "-std=c11", "-D_XOPEN_SOURCE=700", "-Igenerator", "-Itemplates", "-Wall", "-Werror",
        "-fsyntax-only", *ROOT.glob("generator/base/*.c"), "generator/run/compiler.c",
        "generator/run/plugin.c", cwd=ROOT)


COUNTER = """#include <stdio.h>
const char *__real_emit_source(void *);
const char *__wrap_emit_source(void *emitter) {
    puts("writing the source");
    return __real_emit_source(emitter);
}
"""


def test_a_command_writes_the_source_once(tmp_path):
    run("gcc", "-c", write_spec(tmp_path, COUNTER, "counter.c"), cwd=tmp_path)
    link = run("make", "-s", f"BUILD={BUILD}", "--eval", "show: ; @echo $(OBJECTS) $(LIBRARIES)",
               "show", cwd=ROOT, env={"MAKEFLAGS": ""}).stdout.split()
    run("g++", "-Wl,--wrap=emit_source,-s", "-o", "ccbf", "counter.o", *link, cwd=tmp_path)
    spec = write_spec(tmp_path, small_spec(scenario={"duration": 0.05}))
    for command in (["generate", "-o", "out"], ["simulate", "--real", "float"]):
        printed = run("./ccbf", *command, spec, cwd=tmp_path, env={"CCBF_CFLAGS": "-O0"}).stdout
        assert printed.count("writing the source") == 1
