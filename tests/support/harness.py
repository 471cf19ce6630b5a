"""Runs ccbf and the C compiler for the tests."""
import json
import os
import subprocess
from pathlib import Path

import yaml

ROOT = Path(__file__).resolve().parents[2]
SPECS = ROOT / "specs"
BUILD = ROOT / os.environ.get("CCBF_BUILD", "build")
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
STRICT = ["-pedantic", "-Wall", "-Wextra", "-Wvla", "-Wshadow", "-Wdouble-promotion",
          "-Wfloat-conversion", "-Werror"]
SANITIZER_FAILURE = 99
# Naming the frames of the one suppressed leak would triple each run; rerun a failure to see them.
LEAKS = f"suppressions={ROOT}/tests/leaks.supp:print_suppressions=0:symbolize=0"


def run(*command, expect=0, env=None, **options):
    """Runs a command and checks its exit status, unless `expect` is None."""
    env = {**os.environ, "LSAN_OPTIONS": LEAKS, **(env or {})}
    result = subprocess.run([str(word) for word in command], capture_output=True, text=True,
                            errors="replace", env=env, **options)
    assert expect is None or result.returncode == expect, \
        f"{command} gave {result.returncode}:\n{result.stdout[-3000:]}\n{result.stderr[-3000:]}"
    return result


def compiler_for(flags):
    """Compiling is most of the suite's time, and without optimisation clang takes a quarter as long
    as gcc. Optimised code is gcc's, as it is for most users."""
    return "clang" if "-O0" in flags else "gcc"


def ccbf(*arguments, expect=0, fast=False, env=None, **options):
    """Runs ccbf, and the code it compiles, under the sanitizers; `fast` is for long runs."""
    program = BUILD / "ccbf" if fast else BUILD / "sanitized" / "ccbf"
    flags = (env or {}).get("CCBF_CFLAGS", "" if fast else "-O0")
    compiler = [compiler_for(flags), "-Wall", "-Wextra", "-Werror"] + ([] if fast else SANITIZERS)
    exit_code = f"exitcode={SANITIZER_FAILURE}"
    env = {"CC": " ".join(compiler), "CCBF_CFLAGS": flags,
           "ASAN_OPTIONS": exit_code, "UBSAN_OPTIONS": exit_code, **(env or {})}
    result = run(program, *arguments, expect=expect, env=env, **options)
    assert 0 <= result.returncode <= 3, result.stderr[-3000:]
    return result


def venv_python(name):
    """The Python that has tests/integration/requirements/NAME.txt installed."""
    python = BUILD / "venvs" / name / "bin" / "python"
    assert python.exists(), f"'make test-integration' makes {python}"
    return python


def tidy(*arguments):
    run("clang-tidy", "--quiet", f"--config-file={ROOT}/.clang-tidy", *arguments, cwd=ROOT)


def sets(*assignments):
    return [word for assignment in assignments for word in ("--set", assignment)]


def simulate(spec, *arguments, **options):
    return json.loads(ccbf("simulate", spec, "--json", *arguments, **options).stdout)


def write_spec(folder, spec, name="spec.yaml"):
    """Saves a spec that is given as a dict, text or bytes."""
    if isinstance(spec, dict):
        spec = yaml.safe_dump(spec, sort_keys=False, allow_unicode=True, width=10**6)
    path = Path(folder) / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(spec if isinstance(spec, bytes) else spec.encode())
    return path


def read_spec(name):
    return yaml.safe_load((SPECS / f"{name}.yaml").read_text())


def small_spec(**changes):
    """A single integrator below a wall, with some sections replaced."""
    return {"name": "small", "period": 0.01, "states": ["x"],
            "inputs": {"u": {"min": -1, "max": 1}}, "dynamics": {"x": "u"},
            "constraints": {"wall": "x <= 1"}, **changes}


def generate(spec, folder, *arguments):
    """Generates into a folder that holds no other filter, and returns the path of NAME.c."""
    ccbf("generate", spec, "-o", folder, *arguments)
    return next(path for path in Path(folder).glob("*.c") if path.with_suffix(".h").exists()
                and f"{path.stem}_controller;" in path.with_suffix(".h").read_text())
