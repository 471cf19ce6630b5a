"""Loads a generated filter into the test, with its structs read from its own header."""
import ctypes
import importlib.util
import re
import shlex
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest

from harness import STRICT, compiler_for, generate, run, write_spec

OK, INFEASIBLE, OUTSIDE, NO_BACKUP, BAD_VALUE = range(5)
# AddressSanitizer cannot be loaded into Python; it sees the generated code in `ccbf simulate`.
CHECKS = ["-fsanitize=undefined,bounds-strict", "-fno-sanitize-recover=all"]
LIBRARIES = {}


def import_module(path, *flags, compiler="gcc"):
    """The module of `generate --with python`, which compiles its C as it is imported."""
    spec = importlib.util.spec_from_file_location(path.stem, path)
    module = sys.modules[path.stem] = importlib.util.module_from_spec(spec)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CC", compiler)
        patch.setenv("CFLAGS", shlex.join(map(str, [*STRICT, *flags])))
        spec.loader.exec_module(module)
    return module


def load_library(source, flags):
    """A filter has no globals, so tests can share a library. The first lines name the spec's hash,
    which changes with a scenario though the code does not."""
    key = (*flags, *(path.read_text().split("*/", 1)[1]
                     for path in (source, source.with_suffix(".h"))))
    if key not in LIBRARIES:
        build_library(source, source.with_name("filter.so"), flags)
        LIBRARIES[key] = ctypes.CDLL(str(source.with_name("filter.so")))
    return LIBRARIES[key]


def build_library(source, library, flags):
    compiler = compiler_for(flags)
    if compiler == "clang" and any("sanitize" in flag for flag in flags):
        # clang puts UBSan's run time only in programs, so the library borrows gcc's.
        flags = [flag.replace("bounds-strict", "bounds") for flag in flags] + ["-lubsan"]
    run(compiler, "-std=c99", *STRICT, "-shared", "-fPIC", "-o", library, source, *flags, "-lm")


def read_types(header, name, real):
    code = re.sub(r"/\*.*?\*/", "", header, flags=re.S)
    sizes = {macro: int(size) for macro, size in re.findall(r"#define (\w+) (\d+)\s", code)}
    types = {f"{name}_real": real, "int": ctypes.c_int, "char": ctypes.c_ubyte}
    for body, struct in re.findall(r"typedef struct \{(.*?)\} (\w+);", code, flags=re.S):
        fields = []
        for kind, declarators in re.findall(r"(?:unsigned )?(\w+) ([^;]+);", body):
            for declarator in declarators.split(","):
                field = types[kind]
                for size in reversed(re.findall(r"\[(.*?)\]", declarator)):
                    field = field * sum(sizes.get(term) or int(term) for term in size.split(" + "))
                fields.append((declarator.split("[")[0].strip(), field))
        types[struct] = type(struct, (ctypes.Structure,), {"_fields_": fields})
    return types, sizes


class Filter:
    """`spec` is a path, a dict or text. `controller` is the C struct, field for field."""

    def __init__(self, folder, spec, *arguments, real="double", flags=("-O0", *CHECKS)):
        folder = Path(tempfile.mkdtemp(dir=folder))
        path = spec if isinstance(spec, Path) else write_spec(folder, spec)
        self.source = generate(path, folder, "--real", real, *arguments)
        self.name = self.source.stem
        self.real = ctypes.c_float if real == "float" else ctypes.c_double
        self.library = load_library(self.source, flags)
        self.types, sizes = read_types(self.source.with_suffix(".h").read_text(), self.name,
                                       self.real)
        self.nx, self.nu, self.nc = (sizes[f"{self.name.upper()}_{n}"] for n in ("NX", "NU", "NC"))
        self.controller = self.types[f"{self.name}_controller"]()
        self.init()

    @property
    def info(self):
        return self.controller.info

    def reals(self, values):
        return (self.real * len(values))(*values)

    def call(self, function, *arguments):
        return getattr(self.library, f"{self.name}_{function}")(ctypes.byref(self.controller),
                                                                *arguments)

    def init(self):
        self.call("init")

    def step(self, x, nominal, t=0.0):
        """Returns the status and u."""
        u = (self.real * self.nu)()
        status = self.call("step", self.real(t), self.reals(x), self.reals(nominal), u)
        return status, np.array(u, dtype=float)

    def model(self, function, x, t=0.0):
        """One of f, g, constraints and nominal."""
        shape = {"f": (self.nx,), "g": (self.nx, self.nu), "constraints": (self.nc,),
                 "nominal": (self.nu,)}[function]
        out = (self.real * int(np.prod(shape)))()
        self.call(function, self.real(t), self.reals(x), out)
        return np.array(out, dtype=float).reshape(shape)

    def terms(self, function, x, t=0.0):
        """One of rows, barrier and potential. Returns the status and the fields as arrays."""
        out = self.types[f"{self.name}_{function.rstrip('s')}_terms"]()
        status = self.call(function, self.real(t), self.reals(x), ctypes.byref(out))
        return status, {field: np.array(getattr(out, field), dtype=float)
                        for field, _ in out._fields_ if field != "scratch"}
