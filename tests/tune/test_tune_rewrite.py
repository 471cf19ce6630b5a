"""Writing settings back into a spec's text. PyYAML is the judge of what the result means."""
import copy
import json
import random
import re
import subprocess

import pytest
import yaml

from harness import BUILD, ROOT, SANITIZERS, SPECS, run, write_spec

DRIVER = "tests/drivers/rewrite.c"
SCALE, ALPHA = "constraints.wall.scale=3", "controller.alpha=2*H"


@pytest.fixture(scope="module")
def rewrite(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rewrite")
    sources = [path for part in ("base", "spec", "tune")
               for path in sorted(ROOT.glob(f"generator/{part}/*.c"))]
    run("ar", "qcs", folder / "parts.a",
        *(BUILD / "sanitized/objects" / f"{path.relative_to(ROOT)}.o" for path in sources))
    run("gcc", "-Wall", "-Wextra", "-Wshadow", "-Werror", *SANITIZERS, "-Igenerator", DRIVER,
        folder / "parts.a", "-lyaml", "-lm", "-o", folder / "rewrite", cwd=ROOT)

    def rewritten(text, *assignments):
        result = subprocess.run([folder / "rewrite", write_spec(folder, text), *assignments],
                                capture_output=True)
        assert result.returncode == 0, (text, assignments, result.stderr.decode())
        return result.stdout if isinstance(text, bytes) else result.stdout.decode()
    return rewritten


def test_the_driver_is_tidy():
    run("clang-tidy", "--quiet", DRIVER, "--", "-Igenerator", cwd=ROOT)


CASES = {
    "shorthand": (
        "constraints:\n  wall: x <= 1  # metres\n", [SCALE],
        "constraints:\n  wall: {keep: x <= 1, scale: 3}  # metres\n"),
    "shorthand with a comma": (
        "constraints:\n  wall: hypot(x, y) <= 1\n", [SCALE],
        'constraints:\n  wall: {keep: "hypot(x, y) <= 1", scale: 3}\n'),
    "shorthand on two lines": (
        "constraints:\n  wall: x + y\n   <= 1 # c\n", [SCALE],
        "constraints:\n  wall:\n    keep: x + y\n     <= 1 # c\n    scale: 3\n"),
    "folded shorthand": (
        "constraints:\n  wall: > # c\n    x\n    <= 1\n\nname: n\n", [SCALE],
        "constraints:\n  wall:\n    keep: > # c\n      x\n      <= 1\n    scale: 3\n\nname: n\n"),
    "shorthand below its key": (
        "constraints:\n  wall: # c\n      x\n    <= 1\n", [SCALE],
        "constraints:\n  wall: # c\n      keep: x\n        <= 1\n      scale: 3\n"),
    "block": (
        "constraints:\n  wall:\n    keep: x <= 1 # a\n    scale:   9   # b\n", [SCALE],
        "constraints:\n  wall:\n    keep: x <= 1 # a\n    scale:   3   # b\n"),
    "new section": (
        "constraints:\n    wall: x <= 1\n    # a\n\n# b\nname: n\n", [ALPHA],
        "constraints:\n    wall: x <= 1\n    # a\n\ncontroller:\n    alpha: 2*H\n\n# b\nname: n\n"),
    "empty section": (
        "controller:  # later\nname: n\n", [ALPHA], "controller: {alpha: 2*H}  # later\nname: n\n"),
    "no final newline": (
        "controller:\n  lift: 1 # c", [ALPHA], "controller:\n  lift: 1 # c\n  alpha: 2*H"),
    "document marks": (
        "---\nconstraints: {wall: x <= 1,}\n...\n", [ALPHA, SCALE],
        "---\nconstraints: {wall: {keep: x <= 1, scale: 3},}\ncontroller:\n  alpha: 2*H\n...\n"),
    "changed anchor": (
        "a: &k 2 # c\nb: *k # d\nc: [*k, 1, *k]\n", ["a=5"],
        "a: &k 5 # c\nb: 2 # d\nc: [2, 1, 2]\n"),
    "changed alias": (
        "a: &k {min: 0, max: 1}\nb: *k\nc: *k\n", ["b.cost=4"],
        "a: &k {min: 0, max: 1}\nb: {min: 0, max: 1, cost: 4}\nc: *k\n"),
    "removed anchor": ("a: &k 2\nb: *k\n", ["a=null"], "b: 2\n"),
    "alias before an insertion": (
        "a: &k 2\ncontroller:\n  lift: *k\nb: 1\n", [ALPHA],
        "a: &k 2\ncontroller:\n  lift: *k\n  alpha: 2*H\nb: 1\n"),
    "block list": (
        "lift:\n- 1 # a\n- 2 # b\n", ["lift.1=7"], "lift:\n- 1 # a\n- 7 # b\n"),
    "text stays text": (
        "a: 1\n", ['a="x: #\\"\\n"', "b='*k'"], 'a: "x: #\\"\\x0a"\nb: "*k"\n'),
}


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("newline", ["\n", "\r\n"], ids=["LF", "CRLF"])
def test_only_the_settings_change(rewrite, case, newline):
    before, assignments, after = CASES[case]
    assert rewrite(before.replace("\n", newline), *assignments) == after.replace("\n", newline)


@pytest.mark.parametrize("mark, encoding", [
    ("", "utf-8"), ("", "latin-1"), ("\ufeff", "utf-8"), ("\ufeff", "utf-16-le"),
    ("\ufeff", "utf-16-be")])
def test_the_encoding_is_kept(rewrite, mark, encoding):
    text = mark + "# à 20\xa0°C\nconstraints:\n  wall: {}  # é\xa0!\n"
    text = text.replace("\xa0", " ") if "16" in encoding else text
    assert rewrite(text.format("x <= 1").encode(encoding), SCALE) == \
        text.format("{keep: x <= 1, scale: 3}").encode(encoding)


def load(text):
    """Every scalar as text, and no structure shared between an anchor and its aliases."""
    return json.loads(json.dumps(yaml.load(text, yaml.CBaseLoader)))


def paths_in(node, path=()):
    for key in node if isinstance(node, dict) else range(len(node)):
        yield (*path, key), node
        if not isinstance(node[key], str):
            yield from paths_in(node[key], (*path, key))


def change_at_random(document, draw):
    """Changes the document, and returns the assignment that does the same."""
    path, parent = draw.choice([(path, parent) for path, parent in paths_in(document)
                                if not any("." in str(key) for key in path)])
    value = draw.choice(["7", "min(a, b)", ["1", "f(x, y)"], {"p": "1", "q": ["2"]}])
    action = draw.choice(["replace", "add", "remove"]) if isinstance(parent, dict) else "replace"
    if action == "add":
        path = (*path[:-1], f"new{draw.randrange(1000)}")
    if action == "remove":
        del parent[path[-1]]
    else:
        parent[path[-1]] = value
    return ".".join(map(str, path)) + "=" + ("null" if action == "remove" else json.dumps(value))


def in_random_style(text, draw):
    document = yaml.safe_load(text)
    document["copies"] = {"one": document["inputs"], "list": [document["states"]] * 2}
    if draw.random() < 0.1:
        return json.dumps(document, indent=draw.choice([None, 2]))
    return yaml.dump(document, Dumper=yaml.CSafeDumper, sort_keys=False, indent=draw.randint(2, 5),
                     default_flow_style=draw.choice([None, None, False, True]),
                     width=draw.choice([30, 200]))


@pytest.mark.long
def test_any_change_to_any_layout_reads_back(rewrite):
    draw = random.Random(4)
    texts = [path.read_text() for path in sorted(SPECS.glob("*.yaml"))]
    for _ in range(60):
        text = draw.choice(texts)
        text = text if draw.random() < 0.3 else in_random_style(text, draw)
        wanted = load(text)
        assignments = [change_at_random(wanted, draw) for _ in range(draw.randint(1, 6))]
        result = load(rewrite(text, *assignments))
        assert result == wanted, (text, assignments)
        for section in wanted:
            assert json.dumps(result[section]) == json.dumps(wanted[section]), "the order changed"


def test_every_comment_survives(rewrite):
    for path in sorted(SPECS.glob("*.yaml")):
        text = "".join(f"{line}  # line {number}\n"
                       for number, line in enumerate(path.read_text().splitlines()))
        spec = load(text)
        wanted = copy.deepcopy(spec)
        for name, entry in spec["constraints"].items():
            entry = {"keep": entry} if isinstance(entry, str) else entry
            wanted["constraints"][name] = {**entry, "scale": "0.25", "lift": "1.5"}
        result = rewrite(text, *(f"constraints.{name}.{setting}" for name in spec["constraints"]
                                 for setting in ("scale=0.25", "lift=1.5")))
        assert load(result) == wanted
        assert re.findall("#.*", result) == re.findall("#.*", text)
