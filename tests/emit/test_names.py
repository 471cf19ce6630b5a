"""Any name works, in any role, and filters live together with each other and with headers."""
import functools
import re
import tempfile

import pytest

from harness import ROOT, SPECS, STRICT, run, sets, small_spec, write_spec
from refusals import assert_refused, ccbf, edited, generate
from variants import VARIANTS

HEADERS = """assert complex ctype errno fenv float inttypes iso646 limits locale math setjmp signal
    stdalign stdarg stdbool stddef stdint stdio stdlib stdnoreturn string time wchar wctype unistd
    termios""".split()
INCLUDES = "".join(f"#include <{header}.h>\n" for header in HEADERS)
BUILT_IN = """t pi period sin cos tan asin acos atan atan2 sinh cosh tanh exp log sqrt hypot abs
    sign min max clamp""".split()
AWKWARD = """I E gamma beta lambda y0 j1 int new errno B0 x u h w H e1 e2 NULL true class active
    int_ real i row v V V_ _Bool __LINE_ small_real SMALL_NX small_cars_entry sin_x""".split()


def compiles(path, *flags, cxx=True):
    run("gcc", "-std=gnu99", *STRICT, *flags, "-fsyntax-only", path)
    if cxx:
        run("g++", "-x", "c++", "-std=gnu++17", *STRICT, *flags, "-fsyntax-only", path)


def identifiers(code):
    return set(re.findall(r"\b[A-Za-z_]\w*", re.sub(r'/\*.*?\*/|"[^"\n]*"', "", code, flags=re.S)))


@functools.cache
def generated_identifiers():
    """Those of filters that between them use every template, and of the simulator's side."""
    found = set()
    for variant in ("everything", "static-general", "hocbf"):
        spec, *assignments = VARIANTS[variant]
        with tempfile.TemporaryDirectory() as folder:
            source = generate(SPECS / f"{spec}.yaml", folder, *sets(*assignments))
            code = source.read_text() + source.with_suffix(".h").read_text()
        found |= identifiers(code.replace(spec, "small").replace(spec.upper(), "SMALL"))
    for folder in ("controller", "simulation"):
        for path in (ROOT / "templates" / folder).rglob("*.[ch]"):
            found |= identifiers(re.sub(r"//@.*|@\{\w+\}", "", path.read_text()))
    return sorted(found - set(BUILT_IN))


def spec_using(names, role):
    """A guarded spec in which every generated function has each name as a local."""
    total = " + ".join(names)
    spec = small_spec(
        states=["q_"], inputs={"u_q": {"min": "-2 - s_q^2", "max": "2 + s_q^2"}},
        let={"s_q": total}, dynamics={"q_": "u_q*cos(q_) + sin(q_*s_q)"}, nominal={"u_q": "s_q"},
        tables={"cars": {"columns": ["c_q"], "rows": [[1]]}},
        constraints={"wall": {"for_each": "cars", "keep": "q_^3 + abs(q_) <= s_q + c_q"}},
        controller={"alpha": "(1 + s_q^2)*H", "phi": "exp(-h*w*(1 + s_q^2))",
                    "objective": "(w_wall - 2 - s_q*q_)^2", "gain": [["1 + s_q^2"]]},
        backup={"policies": {"stop": {"u_q": "-s_q"}}, "until": "q_ <= s_q", "horizon": 0.1})
    if role == "parameters":
        spec["parameters"] = dict.fromkeys(names, 0)
    else:
        spec["let"]["s_q"] = "0"
        spec["tables"] = {f"cars{k}": {"columns": names[k:k + 64], "capacity": 1}
                          for k in range(0, len(names), 64)}
        spec["constraints"] = {name: {"for_each": name, "scale": table["columns"][0],
                                      "keep": f"q_^3 + abs(q_) <= {' + '.join(table['columns'])}"}
                               for name, table in spec["tables"].items()}
        spec["controller"] = {"weight": "1 + q_^2"}
    return spec


@pytest.mark.parametrize("role, real", [
    ("parameters", "float"), pytest.param("parameters", "double", marks=pytest.mark.long),
    pytest.param("columns", "double", marks=pytest.mark.long)])
@pytest.mark.long
def test_every_identifier_of_the_generated_code(tmp_path, role, real):
    """-Wshadow shows a name that would hide one of the filter's own."""
    names = sorted({*generated_identifiers(), *AWKWARD, "sinf", "powf", "fabsf", "cosf", "expf"}
                   - {"H", "h", "w", "w_wall", "null"})
    source = generate(write_spec(tmp_path, spec_using(names, role)), tmp_path, "--real", real)
    compiles(source)


def test_every_macro_of_the_common_headers(tmp_path):
    main = write_spec(tmp_path, INCLUDES, "main.c")
    defined = run("gcc", "-D_GNU_SOURCE", "-dM", "-E", main).stdout
    names = sorted(set(re.findall(r"#define ([A-Za-z]\w*) ", defined)))
    assert {"I", "errno", "B0", "EDOM", "SIGINT", "M_PI"} <= set(names)
    spec = small_spec(parameters=dict.fromkeys(names, 0),
                      constraints={"wall": "x <= " + " + ".join(names)})
    generate(write_spec(tmp_path, spec), tmp_path)
    main.write_text(INCLUDES + '#include "small.c"\n')
    compiles(main, "-D_GNU_SOURCE")


def test_awkward_names_in_every_role_keep_their_values(tmp_path):
    """Name i is a state at i + 1, and as a table holds 100 (i + 1); its constraint's margin is
    the difference. The simulator's own C has the same names, so it is run too."""
    count = len(AWKWARD)
    spec = small_spec(
        states=AWKWARD, inputs={"NAN": {"min": -1, "max": 1}},
        dynamics=dict.fromkeys(AWKWARD, "0.001*NAN"), controller={"method": "ecbf"},
        tables={name: {"columns": ["EOF"], "rows": [[100 * (i + 1)]]}
                for i, name in enumerate(AWKWARD)},
        constraints={name: {"for_each": name, "keep": f"{name} <= EOF"} for name in AWKWARD},
        backup={"policies": {name: {"NAN": 0} for name in AWKWARD[count - 16:]},
                "until": "t >= 0", "horizon": 0.01}, nominal={"NAN": 0},
        scenario={"start": {name: i + 1 for i, name in enumerate(AWKWARD)}, "duration": 0.01})
    path = write_spec(tmp_path, spec)
    compiles(generate(path, tmp_path))
    ccbf("simulate", path, "--csv", tmp_path / "run.csv")
    headings, first = (line.split(",") for line in (tmp_path / "run.csv").read_text().split()[:2])
    assert len(set(headings)) == len(headings)
    sample = dict(zip(headings, first))
    for i, name in enumerate(AWKWARD):
        assert float(sample[f"margin.{name}[0]"]) == float(sample[f"h.{name}[0]"]) == 99 * (i + 1)


def test_the_identifiers_that_the_reference_promises(tmp_path):
    plain = "E gamma beta lambda y0 j1 x h w V_MAX int_".split()
    reserved = "I new errno B0".split()
    names = [*reserved, "int", *plain, "θ"]
    spec = small_spec(
        states=["v", "V", "V_"], dynamics=dict.fromkeys(["v", "V", "V_"], "u"),
        parameters={name: i for i, name in enumerate(names)},
        tables={"class": {"columns": ["active", "Δ"], "rows": [[7, 8]]}},
        constraints={"for": {"for_each": "class", "keep": "v <= active + Δ + " + "+".join(names)}})
    source = generate(write_spec(tmp_path, spec), tmp_path)
    fields = [*(name + "_" for name in reserved), "int_2", *plain, "theta"]
    claims = [*(f"c.params.{field} == {i}" for i, field in enumerate(fields)),
              "c.tables.class_[0].active_ == 7", "c.tables.class_[0].Delta == 8",
              "SMALL_STATE_V == 0", "SMALL_STATE_V_2 == 1", "SMALL_STATE_V_ == 2",
              "SMALL_CONSTRAINT_FOR == 0", "SMALL_CAPACITY_CLASS == 1"]
    main = write_spec(tmp_path, INCLUDES + '#include "small.h"\nint main(void) {\n'
                      "small_controller c;\nsmall_init(&c);\n"
                      + "".join(f"assert({claim});\n" for claim in claims) + "}\n", "main.c")
    run("gcc", *STRICT, main, source, "-lm", "-o", tmp_path / "main")
    run(tmp_path / "main")


@pytest.mark.parametrize("old, new", [
    ("[x, v]", "[x, v, ‸t]"), ("end: 1", "end: 1\n  ‸pi: 3"), ("mass: 2", "‸period: 2"),
    ("  u: {", "  ‸sin: {"), ("", "let: {‸clamp: x}"), ("", "let: {‸π: 3}"),
    ("", "tables: {cars: {columns: [‸max], capacity: 1}}")])
def test_built_in_names_are_refused_at_their_line(tmp_path, old, new):
    assert_refused(tmp_path, edited(old, new), "built in", "rename")


@pytest.mark.parametrize("name, word", [("math", "system header"), ("_cart", "reserves"),
                                        ("my-cart", "not a name"), ("2d", "no digit first")])
def test_a_spec_name_that_cannot_be_a_prefix(tmp_path, name, word):
    assert_refused(tmp_path, edited("cart", "‸" + name), word)


def test_no_spec_name_makes_a_public_name_collide(tmp_path):
    """Tries each name that, with a public ending, spells another identifier of the code."""
    words = generated_identifiers()
    endings = {word[len("small"):] for word in words if word.lower().startswith("small_")}
    names = {word[:-len(ending)].lower() for word in words for ending in endings
             if word.endswith(ending) and not word.lower().startswith(("small_", "ccbf_"))}
    assert "u" in names
    spec, *assignments = VARIANTS["everything"]
    for name in sorted(names - {""}) + ["int", "ccbf", "CCBF", "real"]:
        result = ccbf("generate", SPECS / f"{spec}.yaml", "-o", tmp_path / name, expect=None,
                      fast=True, *sets(*assignments, f"name={name}"))
        if result.returncode == 0:
            compiles(tmp_path / name / f"{name}.c", "-Wno-shadow", cxx=False)
        else:
            assert "the generated code already has" in result.stderr and name in names


def test_two_controllers_in_one_program(tmp_path):
    """Each has a wall that the other is past, so a mix-up would show in u."""
    objects, lines = [], []
    for name, real, wall in (("near", "float", 1), ("near_by", "double", 9)):
        spec = small_spec(name=name, parameters={"end": wall},
                          tables={"cars": {"columns": ["p"], "rows": [[0]]}},
                          constraints={"wall": {"for_each": "cars", "keep": "x <= end + p"}})
        ccbf("generate", write_spec(tmp_path, spec), "-o", tmp_path, "--real", real)
        objects.append(tmp_path / f"{name}.o")
        run("gcc", "-std=c99", *STRICT, "-c", tmp_path / f"{name}.c", "-o", objects[-1])
        external = run("nm", "-g", "--defined-only", objects[-1]).stdout.split()[2::3]
        macros = re.findall(r"#\s*define (\w+)", (tmp_path / f"{name}.h").read_text())
        assert external and all(symbol.startswith(f"{name}_") for symbol in external)
        assert macros and all(macro.startswith(f"{name.upper()}_") for macro in macros)
        lines.append(f"{{ {name}_controller c; {name}_real x[] = {{2}}, u[] = {{0.5}};\n"
                     f"{name}_init(&c); int status = {name}_step(&c, 0, x, u, u);\n"
                     f'printf("%d %d %g\\n", (int)sizeof *u, status, (double)u[0]); }}\n')
    main = write_spec(tmp_path, '#include <stdio.h>\n#include "near.h"\n#include "near_by.h"\n'
                      '#include "near.h"\nint main(void) {\n' + "".join(lines) + "}\n", "main.cpp")
    run("g++", *STRICT, main, *objects, "-o", tmp_path / "main")
    first, second = (line.split() for line in run(tmp_path / "main").stdout.splitlines())
    assert first[:2] == ["4", "2"] and float(first[2]) < 0 and second == ["8", "0", "0.5"]


@pytest.mark.parametrize("method", ["adaptive", "static", "ecbf", "hocbf"])
def test_the_barest_spec_suits_any_toolchain(tmp_path, method):
    """-pedantic refuses an empty struct or array, and strict C99 has no M_PI."""
    spec = small_spec(controller={"method": method}, nominal={"u": "clamp(x, 0, pi)"},
                      constraints={"wall": "min(x, 2) + max(x, 0) + abs(x) <= pi"})
    generate(write_spec(tmp_path, spec), tmp_path)
    macros = "".join(f"#define {name}(...) a macro was used\n" for name in ("min", "max", "abs"))
    main = write_spec(tmp_path, "#include <math.h>\n" + macros + '#include "small.c"\n', "main.c")
    run("gcc", "-std=c99", *STRICT, "-fsyntax-only", main)
    run("g++", "-x", "c++", "-std=c++11", *STRICT, "-fsyntax-only", main)


def test_no_name_of_a_spec_has_been_taken_since_format_1(tmp_path):
    """A spec's name is refused if it and a public ending make a name that a template has."""
    words = {word for path in (ROOT / "templates").glob("[cls]*/**/*.[ch]")
             for word in identifiers(re.sub(r"//@.*|@\{\w+\}", "", path.read_text()))}
    endings = {word[4:] for word in words if word.lower().startswith("ccbf_")}
    names = {word[:-len(ending)].lower() for word in words for ending in endings
             if word.endswith(ending) and word != ending and not word.lower().startswith("ccbf")}
    spec = write_spec(tmp_path, small_spec())
    assert {name for name in names if "already has" in ccbf(
        "check", spec, *sets(f"name={name}"), expect=None, fast=True).stderr} == {"check", "plant"}
