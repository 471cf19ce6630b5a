"""Runs the front end on small specs, and checks what it says about them."""
import re
from pathlib import Path

import pytest

import harness
from harness import write_spec

CART = """\
name: cart
period: 0.01
constants:
  mass: 2
parameters:
  end: 1
states: [x, v]
inputs:
  u: {min: -1, max: 1}
dynamics:
  x: v
  v: u/mass
constraints:
  wall: x <= end
"""
MARK = "‸"
QUICK = {"CCBF_CFLAGS": "-O0"}


def ccbf(*arguments, env=None, **options):
    """Without the search for leaks, which takes twice as long as reading a small spec, or a record
    of where each block was allocated; rerun a failure to see that."""
    quick = {"ASAN_OPTIONS": f"exitcode={harness.SANITIZER_FAILURE}:detect_leaks=0"
                             ":malloc_context_size=0"}
    return harness.ccbf(*arguments, env={**quick, **(env or {})}, **options)


def generate(spec, folder, *arguments):
    """Returns the path of NAME.c."""
    return Path(ccbf("generate", spec, "-o", folder, *arguments).stdout.split("wrote ")[-1][:-1])


def cases(all_cases, *long):
    """For `parametrize`, with the `long` ones left to the integration suite."""
    assert all(case in all_cases for case in long)
    return [pytest.param(*(case if isinstance(case, tuple) else [case]),
                         marks=[pytest.mark.long] * (case in long)) for case in all_cases]


def edited(old, new, text=CART):
    """`text` with one part replaced, or with `new` added if there is no `old`."""
    assert not old or text.count(old) == 1
    return text.replace(old, new) if old else text + new + "\n"


def unmarked(text):
    """The text without its MARK, and the line and column where that stood."""
    before = text[:text.index(MARK)].split("\n")
    return text.replace(MARK, ""), f"{len(before)}:{len(before[-1]) + 1}"


def assert_error(stderr, path, place, words):
    pattern = rf"^{re.escape(str(path))}:(\d+:\d+): error: .*\n    .*\n +\^\n"
    found = re.search(pattern, stderr, re.M)
    assert found and found[1] == place, stderr
    said = stderr[found.start():].split("\n")
    for word in words:
        assert word in "\n".join([said[0], *said[3:]]), stderr


def assert_refused(folder, marked, *words):
    """The error must point at the MARK, and its message or help must have each of `words`."""
    text, place = unmarked(marked)
    path = write_spec(folder, text)
    result = ccbf("check", path, expect=2)
    assert result.stdout == ""
    assert_error(result.stderr, path, place, words)
    return result.stderr


def warnings(folder, spec, *arguments):
    """Each warning's message and help, without the line that it quotes."""
    stderr = ccbf("check", write_spec(folder, spec), *arguments).stderr
    return [message + cure for message, cure in
            re.findall(r": warning: (.*)\n    .*\n +\^(\n  help: .*)?", stderr)]
