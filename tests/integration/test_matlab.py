"""`--with matlab`, under Octave."""
import pytest

from harness import STRICT, ccbf, run, sets, tidy, write_spec
from hosts import ODD_NAMES, SCRIPTS, STEPS, TROLLEYS, UNCERTAIN_TROLLEY, trolley_in_c
from pages import follow

REFUSALS = {
    "f.step(0, [0 0], [0 0])": "x must be a row or column of 3, not 1 by 2",
    "f.step(0, zeros(1, 1, 3), [0 0])": "x must be a row or column of 3",
    "f.step([], [0 0 0], [0 0])": "t must be a row or column of 1, not 0 by 0",
    "f.step(0, [0 0 1i], [0 0])": "x must hold real doubles, singles or logicals, not complex",
    "f.step(0, [0 0 0], 'ab')": "u_nominal must hold real doubles, singles or logicals, not char",
    "f.step(0, sparse([0 0 1]), [0 0])": "not a sparse matrix",
    "f.dynamics(0, [0 0 0], {0, 0})": "u must hold real doubles, singles or logicals, not cell",
    "f.params.wal = 1": "params has no field 'wal'",
    "f.params = struct('wall', 1)": "params needs the field 'side'",
    "f.params = struct('wall', 1, 'side', [1 2])": "params.side must be a row or column of 1",
    "f.params = 1": "params must be one struct",
    "f.tables.post.at(1) = 1": "tables has no field 'post'",
    "f.tables.posts.at(4) = 1": "tables.posts.at must be a row or column of 3, not 4 by 1",
    "f.tables.posts.active = [1 0.5 0]": "tables.posts.active must be true or false, not 0.5",
    "f.in_flight = zeros(2, 3)": "in_flight must be 3 by 2, not 2 by 3",
    "trolley_mex('step', uint8(1), 0, 0, 0)": "another version of the filter",
    "trolley_mex('get')": "call this through the class trolley_filter"}


def generate(folder, spec, *arguments):
    out = folder / "it's $(a) folder"
    ccbf("generate", write_spec(folder, spec), "-o", out, *arguments, fast=True)
    return out


def octave(out, code, **options):
    return run("octave-cli", "--no-history", "--norc", "--path", out, "--path", SCRIPTS, "--eval",
               code, cwd=out.parent, env={"CFLAGS": "-O0"}, **options)


def test_the_manuals_example(tmp_path):
    assert follow("docs/matlab.md", tmp_path) == 2


@pytest.mark.parametrize("spec, real", TROLLEYS)
def test_a_closed_loop_gives_the_bits_of_the_c(tmp_path, spec, real):
    out = generate(tmp_path, spec, "--with", "matlab", "--real", real)
    lines = octave(out, f"trolley_loop({STEPS})").stdout.splitlines()
    assert [list(map(float, line.split())) for line in lines] == trolley_in_c(tmp_path, spec, real)
    include = run("mkoctfile", "-p", "OCTINCLUDEDIR").stdout.strip()
    gateway = [out / "trolley_mex.c", "-std=c99", "-isystem", include]
    run("gcc", *gateway, *STRICT, "-fsyntax-only")
    tidy(gateway[0], "--", *gateway[1:])


def test_wrong_arguments_are_named_and_change_nothing(tmp_path):
    attempts = "".join(f"try, {code}; disp('accepted'); catch e, disp([e.identifier e.message]); "
                       "end\n" for code in REFUSALS)
    lines = octave(generate(tmp_path, UNCERTAIN_TROLLEY, "--with", "matlab"), f"""
        f = trolley_filter();
        before = {{f.params, f.tables, f.info, f.in_flight}};
        {attempts}
        assert({{f.params, f.tables, f.info, f.in_flight}}, before);
        assert(f.dynamics(0, [1 2 3], [0.5 -1]), [2; 0.5; -1]);
        assert(f.constraints(0, [1 2 3])(1:3), [2; -2; 7.5]);
        assert(f.nominal(0, [1 2 3]), [0; 0]);
        assert(nthargout(1:2, @() f.bounds()), {{[-2; -1], [2; 1]}});
        assert([f.recoverable(0, [0 0 0]), f.recoverable(0, [2.9 2 0])], [true, false]);
        """).stdout.splitlines()
    assert len(lines) == len(REFUSALS)
    for line, message in zip(lines, REFUSALS.values()):
        assert line.startswith("ccbf:argument") and message in line


def test_odd_names_and_a_gateway_that_follows_the_spec(tmp_path):
    code = """f = Odd_filter(); f.tables.on.active_(2) = 0.5;
              p = f.params; fprintf('%g ', p.end_, p.end__, p.v_p, p.REFUSE, f.tables.on.active)"""
    assert octave(generate(tmp_path, ODD_NAMES, "--with", "matlab"), code).stdout == "1 2 3 7 0 0 "
    change = sets("parameters.end=8")
    assert "'--with matlab'" in octave(generate(tmp_path, ODD_NAMES, *change), code,
                                       expect=1).stderr
    assert octave(generate(tmp_path, ODD_NAMES, *change, "--with", "matlab"),
                  code).stdout == "8 2 3 7 0 0 "
