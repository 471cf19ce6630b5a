"""The Python package, installed in fresh environments outside the checkout."""
import re
import shutil
import sys
import zipfile

from harness import BUILD, ROOT, ccbf, run
from pages import follow

# What manylinux lets a wheel take from the system.
SYSTEM_LIBRARIES = {"libc", "libm", "libdl", "libpthread", "libstdc++", "libgcc_s", "libz",
                    "libexpat"}


def install(folder, *requirement, **env):
    """Returns the new environment's folder of programs."""
    run(sys.executable, "-m", "venv", "--without-pip", folder)
    run(BUILD / "wheel-tools/bin/pip", "--python", folder / "bin/python", "install", *requirement,
        env={"MAKEFLAGS": "", "CCBF_BUILD": "build", **env})
    return folder / "bin"


def use_as_the_manual_says(programs, folder):
    assert run(programs / "ccbf", "--version").stdout == ccbf("--version").stdout
    for page in ("tutorial", "python"):
        (folder / page).mkdir()
        assert follow(f"docs/{page}.md", folder / page, programs,
                      XDG_CACHE_HOME=str(folder / "cache"))
    assert "pip install gymnasium" in run(programs / "python", "-c", "import ccbf; ccbf.gym",
                                          expect=1).stderr


def test_the_wheel_holds_all_that_it_needs_and_runs_the_tutorial(tmp_path):
    run("make", "wheel", f"BUILD={BUILD.relative_to(ROOT) if ROOT in BUILD.parents else BUILD}",
        cwd=ROOT, env={"MAKEFLAGS": ""})
    wheel, = (BUILD / "wheel").glob("ccbf-*-py3-none-manylinux_*.whl")
    programs = install(tmp_path / "my env", "--no-index", wheel)
    use_as_the_manual_says(programs, tmp_path)

    program, = (tmp_path / "my env").glob("lib/*/site-packages/ccbf/bin/ccbf")
    linked = re.findall(r"(lib[\w+-]+)\.so\S* => (.*) \(", run("ldd", program).stdout)
    assert {name for name, path in linked if "/ccbf.libs/" not in path} <= SYSTEM_LIBRARIES
    names = [name.rpartition("/") for name in zipfile.ZipFile(wheel).namelist()]
    carried = {re.sub(r"-[0-9a-f]{8}", "", name) for folder, _, name in names
               if folder == "ccbf.libs"}
    licensed = {name for folder, _, name in names if folder.endswith("/licenses/libraries")}
    assert len(carried) > 3 and {f"{name}.copyright" for name in carried} | {"GPL-2"} <= licensed
    assert ("ccbf", "/", "py.typed") in names


def test_an_install_from_a_git_url_runs_the_tutorial(tmp_path):
    origin = tmp_path / "origin"
    shutil.copytree(ROOT, origin, ignore=shutil.ignore_patterns(".git", "build"))
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org", "-c",
           "commit.gpgsign=false"]
    for command in (["init"], ["add", "."], ["commit", "-m", "All"]):
        run(*git, *command, cwd=origin)
    programs = install(tmp_path / "env", f"git+{origin.as_uri()}", CFLAGS="-O0", CXXFLAGS="-O0",
                       PIP_CONSTRAINT=str(ROOT / "packaging/python/wheel-tools.txt"))
    shutil.rmtree(origin)
    use_as_the_manual_says(programs, tmp_path)
