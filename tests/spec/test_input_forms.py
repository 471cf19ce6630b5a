"""The same spec, however it is typed, saved or overridden, generates the same bytes."""
import functools
import os
import tempfile
from pathlib import Path

import pytest

from harness import sets, write_spec
from refusals import CART, assert_error, ccbf, edited, generate, unmarked

CLEAN = """\
name: pendulum # a comment
period: 1e-2
parameters:
  Omega0: 2

states: [theta, v]
inputs:
  tau: {min: -1, max: 1}
dynamics:
  theta: v
  v: tau - Omega0^2 * sin(theta) / 10^-3
constraints:
  swing: -pi/2 <= theta <= pi/2
  speed: 4 >= v^2
"""


def output(spec, *arguments):
    with tempfile.TemporaryDirectory() as folder:
        source = generate(write_spec(folder, spec), folder, *arguments)
        return source.read_bytes(), source.with_suffix(".h").read_bytes()


clean_output = functools.cache(lambda: output(CLEAN))


def pasted(*pairs):
    return functools.reduce(lambda text, pair: text.replace(*pair), pairs, CLEAN)


FORMS = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace("comment", "😀").encode("utf-16"),
    "utf-16-be without a mark": CLEAN.encode("utf-16-be"),
    "crlf and ctrl-z": CLEAN.replace("\n", "\r\n") + "\x1a",
    "cr": CLEAN.replace("\n", "\r"),
    "latin-1 comment": CLEAN.replace("comment", "Größe ±5°").encode("latin-1"),
    "document marks": "%YAML 1.1\n---\n" + CLEAN + "...\n",
    "tabs that indent nothing": pasted(("\n\n", "\n\t\n\t# note\n"), (": v", ":\tv\t")),
    "quotes and blocks": pasted(("[theta, v]", "\n- 'theta'\n- v"), ("4 >= v^2", '"4 >= v^2"'),
                                ("tau - ", ">-\n    tau -\n    ")),
    "operators": pasted(("-", "−"), ("<=", "≤"), (">=", "≥"), ("*", "×"), ("pi", "π"),
                        (" / ", " ÷ ")),
    "dashes and dots": pasted(("-", "–"), ("*", "·")),
    "superscripts": pasted(("^2", "²"), ("^-3", "⁻³")),
    "spaces": pasted((" ", "\u00a0"), ("sin", "\u200bsin")),
    "greek": pasted(("theta", "θ"), ("tau", "τ"), ("Omega0", "Ω₀")),
    "greek here and there": pasted(("sin(theta)", "sin(ϑ)"), ("tau:", "τ:")),
    "equation editor": pasted(("sin(theta)", "sin(𝜃)"), ("v^2", "𝑣²"), ("pi", "𝜋")),
}


@pytest.mark.parametrize("form", FORMS)
def test_as_people_type(form):
    assert output(FORMS[form]) == clean_output()


def test_a_changed_number_changes_the_output():
    assert output(pasted(("Omega0: 2", "Omega0: 3")))[0] != clean_output()[0]


def test_commas_between_arguments_need_no_space(tmp_path):
    ccbf("check", write_spec(tmp_path, edited("", "nominal:\n  u: clamp(x,0,1) + max(0,1-x)")))


def test_empty_sections_and_null_are_the_defaults(tmp_path):
    spec = CART + "let:\ntables:\ncontroller:\n  lift: null\nbackup: ~\n"
    assert ccbf("check", write_spec(tmp_path, spec)).stdout == \
        ccbf("check", write_spec(tmp_path, CART)).stdout


def test_repeatable_from_any_folder_and_locale(tmp_path):
    """The build without sanitizers, whose addresses vary, as GiNaC's order of terms then does."""
    spec = edited("u/mass", "u*(2 + tanh(x))/hypot(v, 1) - atan2(x, 2)*asin(v/9)^3/cosh(x)^x")
    outputs = set()
    for i in range(20):
        path = write_spec(tmp_path / f"folder {i}", spec, name=f"copy{i}.yaml")
        env = {"LC_ALL": ["C", "C.UTF-8", "de_DE.UTF-8", "tr_TR.UTF-8"][i % 4], "TZ": f"UTC+{i}"}
        ccbf("generate", path if i % 2 else path.name, "-o", ".", cwd=path.parent, env=env,
             fast=True)
        outputs.add(tuple((path.parent / f"cart.{kind}").read_bytes() for kind in "ch"))
    assert len(outputs) == 1
    assert os.fsencode(tmp_path) not in b"".join(outputs.pop())


TABLE = "tables: {cars: {columns: [p], rows: [[3]]}}\nscenario:\n  vary:\n    x: [0, 1]\n"


@pytest.mark.parametrize("before, assignments, after", [
    (CART, ["parameters.end=3", "parameters.end = 2"], edited("end: 1", "end: 2")),
    (CART, ["controller.lift=[3]"], edited("", "controller: {lift: [3]}")),
    (CART, ["constraints.wall.scale=2"], edited("x <= end", "{keep: x <= end, scale: 2}")),
    (CART, ["constraints.slow=v ≤ 1", "constraints.wall=null"],
     edited("wall: x <= end", "slow: v <= 1")),
    (CART, ["backup.margin=null"], CART),
    (pasted(("Omega0", "Ω₀")), ["parameters.Omega0=3"], pasted(("Omega0: 2", "Omega0: 3"))),
    (CART + TABLE, ["scenario.vary.x.1=2", "scenario.vary.cars.p=[3, 4]"],
     CART + TABLE.replace("[0, 1]", "[0, 2]\n    cars.p: [3, 4]")),
    (edited("u: {", "u: &same {").replace("dynamics", "  w: *same\ndynamics"), ["inputs.w.max=2"],
     edited("dynamics", "  w: {min: -1, max: 2}\ndynamics")),
], ids=lambda value: " ".join(value) if isinstance(value, list) else "")
def test_set_equals_an_edit(before, assignments, after):
    assert output(before, *sets(*assignments)) == output(after)


@pytest.mark.parametrize("marked, word", [
    ("parameters.‸edn=2", "did you mean 'end'"),
    ("controller.‸lfit=2", "did you mean 'lift'"),
    ("controller.lift=2‸x", "operator is missing"),
    ("controller.lift‸", "KEY.PATH=VALUE"),
    ("constraints.wall‸= ", "null removes"),
    ("constraints.wall‸=#2", "null removes"),
    ("controller.‸.lift=2", "key is missing"),
    ("states.‸2=y", "list of 2"),
    ("period.‸x=1", "single value")])
def test_bad_set(tmp_path, marked, word):
    assignment, place = unmarked(marked)
    stderr = ccbf("check", write_spec(tmp_path, CART), "--set", assignment, expect=2).stderr
    assert_error(stderr, Path("--set"), place, [word])


def test_removing_what_is_not_there_is_warned_of(tmp_path):
    result = ccbf("check", write_spec(tmp_path, CART), "--set", "constraints.wal=null")
    assert "no 'wal' to remove" in result.stderr
