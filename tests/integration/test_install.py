"""Installing and packaging, from a clone that is gone before the result is used."""
import json
import os
import re
import shutil
import tarfile

import jsonschema
import pytest
import yaml

from harness import BUILD, ROOT, SPECS, ccbf, read_spec, run

PACKAGING = ROOT / "packaging"
SCHEMA = json.loads((PACKAGING / "ccbf.schema.json").read_text())


def files_in(folder):
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file())


def clone_working_tree(folder):
    """Through a repository of its own, so that it has what is not yet committed."""
    shutil.copytree(ROOT, folder / "origin", ignore=shutil.ignore_patterns(".git", "build"))
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org", "-c",
           "commit.gpgsign=false"]
    for command in (["init"], ["add", "."], ["commit", "-m", "All"]):
        run(*git, *command, cwd=folder / "origin")
    run("git", "clone", (folder / "origin").as_uri(), folder / "clone")
    shutil.rmtree(folder / "origin")
    return folder / "clone"


def try_as_a_new_user(prefix, folder):
    folder.mkdir()
    result = run("sh", "-c", "command -v ccbf && ccbf new demo && ccbf simulate demo.yaml",
                 cwd=folder, env={"PATH": f"{prefix}/bin:/usr/bin:/bin", "CCBF_CFLAGS": "-O0"})
    assert result.stdout.startswith(f"{prefix}/bin/ccbf") and "PASSED" in result.stdout


def test_a_clone_installs_packs_and_uninstalls(tmp_path):
    clone, stage = clone_working_tree(tmp_path), tmp_path / "my stage"
    version = ccbf("--version").stdout.split()[1]

    def make(*arguments):
        run("make", "CFLAGS=-O0", "CXXFLAGS=-O0", *arguments, cwd=clone, env={"MAKEFLAGS": ""})

    make("install", f"PREFIX={tmp_path}/prefix")
    make("install", f"DESTDIR={stage}", "PREFIX=/opt/ccbf")
    assert files_in(stage / "opt/ccbf") == files_in(tmp_path / "prefix")
    assert {"share/man/man1/ccbf.1", "share/ccbf/ccbf.schema.json", "share/doc/ccbf/LICENSE",
            "share/ccbf/specs/bicycle.yaml", "share/doc/ccbf/docs/images/report.png"
            } <= set(files_in(tmp_path / "prefix"))
    (stage / "opt/ccbf/share/ccbf/specs/mine.yaml").touch()
    make("uninstall", f"DESTDIR={stage}", "PREFIX=/opt/ccbf")
    assert files_in(stage) == ["opt/ccbf/share/ccbf/specs/mine.yaml"]
    assert not (stage / "opt/ccbf/share/doc/ccbf").exists()

    make("dist", "deb")
    with tarfile.open(clone / f"build/ccbf-{version}.tar.gz") as archive:
        packed = {member.name for member in archive if member.isfile()}
    assert packed == {f"ccbf-{version}/{name}"
                      for name in run("git", "ls-files", cwd=clone).stdout.splitlines()}
    package = shutil.move(next(clone.glob(f"build/ccbf_{version}_*.deb")), tmp_path)
    shutil.rmtree(clone)

    try_as_a_new_user(tmp_path / "prefix", tmp_path / "first")
    shutil.rmtree(tmp_path / "prefix")
    run("dpkg-deb", "--extract", package, tmp_path / "root")
    try_as_a_new_user(tmp_path / "root/usr", tmp_path / "second")
    depends = run("dpkg-deb", "--field", package, "Depends").stdout
    assert all(name in depends for name in ("libginac", "libyaml", "c-compiler", "libc6-dev"))
    assert run("lintian", "--fail-on", "error,warning", package).stdout == ""
    assert all(" root/root " in line for line in run("dpkg-deb", "-c", package).stdout.splitlines())


@pytest.fixture(scope="module")
def helps():
    commands = re.findall(r"^  (\w+)  ", ccbf("--help").stdout, flags=re.M)
    assert {"new", "generate", "simulate"} <= set(commands)
    return {command: ccbf(command, "--help").stdout for command in commands}


def test_the_man_page_has_all_of_the_help(helps):
    source = run("sh", PACKAGING / "man.sh", BUILD / "ccbf").stdout
    result = run("groff", "-man", "-ww", "-Tascii", "-P-cbou", "-rLL=200n", input=source)
    assert result.stderr == ""
    page = " ".join(result.stdout.split())
    for text in helps.values():
        for line in text.replace("Usage:", "").splitlines():
            assert " ".join(line.split()) in page


# Each prints what the shell offers for the line in $LINE. zsh completes only at a terminal.
COMPLETERS = {
    "bash": """source "$FILE"; read -ra COMP_WORDS <<< "$LINE"
        [[ $LINE == *' ' ]] && COMP_WORDS+=('')
        COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
        _ccbf ccbf "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; printf '%s\\n' "${COMPREPLY[@]}" """,
    "fish": 'source $FILE; complete -C "$LINE"',
    "zsh": """zmodload zsh/zpty; cp $FILE _ccbf; zpty shell zsh -fi
        zpty -w shell 'fpath=($PWD $fpath); autoload compinit; compinit -u -d $PWD/.dump; \\
            unsetopt always_last_prompt; bindkey "^T" list-choices; PS1="<"READY">"'
        zpty -r shell out '*<READY>*'; zpty -wn shell "$LINE"$'\\C-T'
        zpty -r shell out '*<READY>*'; zpty -d shell; print -r -- $out"""}


@pytest.mark.parametrize("shell", COMPLETERS)
def test_completion_offers_what_the_help_lists(helps, tmp_path, shell):
    def offers(line):
        env = {"LINE": line, "FILE": str(PACKAGING / f"ccbf.{shell}"), "HOME": str(tmp_path),
               "PATH": f"{BUILD}:{os.environ['PATH']}", "TERM": "xterm"}
        text = run(shell, "-c", COMPLETERS[shell], cwd=tmp_path, env=env, timeout=60).stdout
        return set(re.findall(r"[\w.-]+", re.sub(r"\x1b\[[0-9;?]*\w", " ", text)))

    # Without this, fish first makes completions from every man page.
    (tmp_path / ".local/share/fish/generated_completions").mkdir(parents=True)
    (tmp_path / "rover.yaml").touch()
    assert set(helps) <= offers("ccbf ")
    for command in ("generate", "simulate"):
        options = set(re.findall(r"^  (--[\w-]+)", helps[command], flags=re.M))
        offered = {word for word in offers(f"ccbf {command} rover.yaml --") if word[:2] == "--"}
        assert offered - {"--"} == options | {"--help"}
    extras = re.search(r"--with .* (\S+)\.", helps["generate"])[1].split(",")
    assert set(extras) <= offers("ccbf generate rover.yaml --with ")
    assert {"float", "double"} <= offers("ccbf simulate rover.yaml --real ")
    assert "rover.yaml" in offers("ccbf check ")


def records_in(schema):
    """Each map with a fixed set of keys."""
    if isinstance(schema, dict) and schema.get("additionalProperties") is False:
        yield schema["properties"]
    if isinstance(schema, (dict, list)):
        for part in schema.values() if isinstance(schema, dict) else schema:
            yield from records_in(part)


def test_the_schema_has_the_keys_that_the_reader_accepts():
    code = "".join(path.read_text() for path in (ROOT / "generator/model").glob("*.c"))
    lists = re.findall(r"(?:keys|_KEYS)\[\] = \{(.*?)\}", code, flags=re.S)
    # Some records take their keys from the spec itself.
    assert len(lists) == code.count("as_record(") - code.count("const char **keys = ")
    assert sorted(sorted(record) for record in records_in(SCHEMA)) == \
        sorted(sorted(re.findall(r'"(\w+)"', keys)) for keys in lists)
    assert all(key.get("description") for record in records_in(SCHEMA) for key in record.values())


def test_the_schema_accepts_the_specs_and_refuses_slips(tmp_path):
    jsonschema.Draft7Validator.check_schema(SCHEMA)
    validator = jsonschema.Draft7Validator(SCHEMA)
    ccbf("new", "demo", cwd=tmp_path)
    for path in [*SPECS.glob("*.yaml"), tmp_path / "demo.yaml"]:
        validator.validate(yaml.safe_load(path.read_text()))
    for slip in [{"contraints": {}}, {"controller": {"method": "best"}}, {"states": "x"},
                 {"inputs": {"a": {"min": 0}}}, {"constraints": {"c": {"scale": 1}}},
                 {"domain": {"x": [0]}}]:
        assert not validator.is_valid({**read_spec("bicycle"), **slip})
