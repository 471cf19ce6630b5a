"""A case generated, compiled and recorded, and what can be measured on it without a clock."""
import ctypes
import re
import signal
from functools import cache

import numpy as np
import yaml

from recording import record
from timing import Player
from toolchain import BENCH, DEFAULT_FLAGS, Failure, cpu_seconds, run

NAMES = """#include "{name}.h"
#define FILTER(suffix) {name}_##suffix
#define HAS_TABLES {has_tables:d}
enum {{ NX = {upper}_NX, NU = {upper}_NU, NC = {upper}_NC }};
"""


class Refused(Failure):
    """ccbf does not accept the spec, as when a method does not suit it."""


class Generated:
    def __init__(self, tools, case):
        self.tools, self.case, self.name = tools, case, case.spec["name"]
        self.folder = tools.folder(case.label)
        self.spec_path, self.source = self.folder / "spec.yaml", self.folder / f"{self.name}.c"
        self.object = self.source.with_suffix(".o")
        self.spec_path.write_text(yaml.safe_dump(case.spec, sort_keys=False, width=10**6))
        self.generate = self.command("generate", "-o", self.folder)
        result = run(*self.generate, allow=(0, 2))
        if result.returncode:
            raise Refused(result.stderr.partition("error: ")[2].partition("\n")[0])

    def command(self, name, *options):
        return [self.tools.ccbf, name, self.spec_path, *options]

    def generation_seconds(self):
        """Into an empty folder, as files that are up to date might not be written."""
        def once():
            for suffix in (".c", ".h"):
                self.source.with_suffix(suffix).unlink()
            return cpu_seconds(*self.generate)
        return min(once() for _ in range(3))


class Built(Generated):
    def __init__(self, tools, case, starts=None, runs=1):
        super().__init__(tools, case)
        header = self.source.with_suffix(".h").read_text()
        self.period = float(re.search(r"#define \w+_PERIOD (\S+)", header)[1])
        (self.folder / "filter_names.h").write_text(NAMES.format(
            name=self.name, upper=self.name.upper(), has_tables=bool(case.spec.get("tables"))))
        run(*tools.compiler("-ffunction-sections", "-fcallgraph-info=su", "-c", "-o", self.object,
                            self.source))
        self.library = tools.contender(self.folder / "filter.so", f"-I{self.folder}",
                                       BENCH / "filter.c", self.object)
        self.functions = ctypes.CDLL(str(self.library))
        self.recording, self.tape = record(self, starts, runs)
        self.player = Player(self.library, self.tape)
        self.check_replay()

    def first_scene(self):
        scene = ctypes.create_string_buffer(self.functions.filter_first_scene(None))
        self.functions.filter_first_scene(scene)
        return scene.raw

    def check_replay(self):
        """Other flags may round differently, and a replay has no feedback to mend that."""
        same = (np.array_equal(self.player.inputs, self.recording.inputs) and
                np.array_equal(self.player.statuses, self.recording.statuses))
        if not same and self.tools.flags == DEFAULT_FLAGS:
            raise Failure(f"{self.case.label}: the replay differs from the recorded run")

    def state_bytes(self):
        return self.functions.filter_state_bytes()

    def code_bytes(self):
        """The machine code that init and step reach, without libm."""
        kept = self.folder / "kept.o"
        run("ld", "-r", "--gc-sections", "-u", f"{self.name}_init", "-u", f"{self.name}_step",
            "-o", kept, self.object)
        return sum(map(int, re.findall(r"^\.text\S*\s+(\d+)", run("size", "-A", kept).stdout,
                                       re.MULTILINE)))

    def stack_bytes(self):
        """The deepest chain of calls from the step, by the compiler's account, without libm."""
        graph = self.source.with_suffix(".ci").read_text()
        frames = dict(re.findall(r'node: \{ title: "([^"]+)" label: "[^"]*\\n(\d+) bytes', graph))
        calls = set(re.findall(r'sourcename: "([^"]+)" targetname: "([^"]+)"', graph))

        def depth(function):
            return int(frames.get(function, 0)) + max(
                (depth(callee) for caller, callee in calls if caller == function), default=0)
        return depth(f"{self.name}_step")

    def play_command(self):
        program = self.folder / "play"
        run(*self.tools.compiler("-o", program, BENCH / "play.c", self.library))
        return [program, self.tape.save(self.folder / "run.tape")]

    @cache
    def instructions(self):
        """The mean over the run, libm included. None if valgrind lacks an instruction that the
        flags allow, as it does those of AVX-512."""
        profile = self.folder / "callgrind.out"
        allow = (0,) if self.tools.flags == DEFAULT_FLAGS else (0, -signal.SIGILL)
        if run("valgrind", "--tool=callgrind", f"--toggle-collect={self.name}_step",
               f"--callgrind-out-file={profile}", *self.play_command(), allow=allow).returncode:
            return None
        total = re.search(r"^(?:summary|totals): (\d+)", profile.read_text(), re.MULTILINE)
        return int(total[1]) / len(self.tape.samples)
