"""The layout and static checks. Templates are not C until rendered, so clang-tidy sees them in
filters that between them use every one."""
import pytest

from harness import ROOT, SPECS, generate, run, sets
from variants import VARIANTS

# These include generated code or a board's headers; the tests that build them run clang-tidy.
TIDIED_WHERE_BUILT = ("tests/drivers", "tests/targets", "bench")


def files(patterns, *folders):
    return sorted(path.relative_to(ROOT) for folder in folders for pattern in patterns
                  for path in (ROOT / folder).rglob(pattern))


def test_c_is_formatted():
    sources = files(["*.c", "*.h", "*.cpp", "*.ino"], "generator", "templates", "tests", "bench")
    run("clang-format", "--dry-run", "--Werror", *sources, cwd=ROOT)


@pytest.mark.parametrize("folder", sorted(
    {str(path.parent) for path in files(["*.c", "*.cpp"], "generator", "tests")
     if not str(path).startswith(TIDIED_WHERE_BUILT)}))
def test_c_is_tidy(folder):
    sources = [path for path in (ROOT / folder).iterdir() if path.suffix in (".c", ".cpp")]
    run("clang-tidy", "--quiet", *sources, "--", "-Igenerator", "-Itemplates", "-D_GNU_SOURCE",
        cwd=ROOT)


@pytest.mark.parametrize("variant", ["guard", "tubes", "generators", "everything",
                                     "static-general", "ecbf", "screened"])
def test_generated_c_is_tidy(tmp_path, variant):
    spec, *assignments = VARIANTS[variant]
    source = generate(SPECS / f"{spec}.yaml", tmp_path, *sets(*assignments))
    run("clang-tidy", "--quiet", f"--config-file={ROOT}/.clang-tidy", "--header-filter=.*", source,
        "--", "-std=c99")


def test_python_passes_flake8():
    run("/usr/bin/flake8", "tests", "bench", cwd=ROOT)
