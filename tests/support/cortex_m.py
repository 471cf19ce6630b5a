"""Runs a float filter in closed loop on a Cortex-M4F under QEMU, and measures it.
As a program, it prints the figures in docs/targets.md."""
import csv
import re
import tempfile
from pathlib import Path

import numpy as np

from harness import ROOT, SPECS, STRICT, ccbf, read_spec, run, sets

SOURCES = ROOT / "tests" / "targets"
CPU = ["-mcpu=cortex-m4", "-mthumb", "-mfpu=fpv4-sp-d16", "-mfloat-abi=hard"]
GCC = ["arm-none-eabi-gcc", *CPU, "-std=c99", "-O2", "-ffunction-sections", *STRICT]
# The board may take longer to reach the goal than the host does, as its noise is not the same.
SPARE_STEPS = 100
GOAL_RADIUS = {"bicycle": 0.1, "obstacle_field": 0.15, "field": 0.15}
COLUMNS = {"`bicycle`": ["bicycle"], "`obstacle_field`": ["obstacle_field"], "`field`": ["field"],
           "`field`, exact": ["field", True],
           "the same, in strides of 0.3 s": ["field", True, ["constants.stride=0.3"]]}


def run_on_board(folder, *arguments, expect=0):
    """Builds a program from sources, objects and flags, runs it and returns what it prints."""
    run(*GCC, "-nostartfiles", "--specs=rdimon.specs", "-T", SOURCES / "mps2.ld",
        "-Wl,--gc-sections", "-I.", "-o", "board.elf", SOURCES / "startup.c", *arguments, "-lm",
        cwd=folder)
    return run("qemu-system-arm", "-M", "mps2-an386", "-display", "none", "-monitor", "none",
               "-serial", "none", "-nic", "none", "-semihosting-config", "enable=on,target=native",
               "-icount", "shift=7", "-kernel", "board.elf", cwd=folder, expect=expect,
               timeout=600).stdout


def flash_bytes(path):
    text, data = run("arm-none-eabi-size", path).stdout.splitlines()[1].split()[:2]
    return int(text) + int(data)


def symbols(path):
    return set(run("arm-none-eabi-nm", "--format=just-symbols", path).stdout.split())


def deepest_stack(call_graph, function):
    """The compiler's bound over every path of calls. It does not know libm's frames."""
    assert "(dynamic" not in call_graph and "__indirect_call" not in call_graph
    frame = re.search(rf'title: "{re.escape(function)}" label: "[^"]*\\n(\d+) bytes', call_graph)
    callees = set(re.findall(rf'sourcename: "{re.escape(function)}" targetname: "(.*?)"',
                             call_graph))
    return int(frame[1]) + max((deepest_stack(call_graph, callee) for callee in callees),
                               default=0) if frame else 0


class BoardRun:
    """One spec's scenario, on the host and on the board, up to the goal at (2, 2).
    The board has the spec's delay, and uniform noise on the readings whose bounds are numbers."""

    def __init__(self, folder, name, exact=False, changes=()):
        self.folder = folder
        spec = read_spec(name)
        errors = {} if exact else spec.get("uncertainty", {})
        bounds = [errors.get("measurement", {}).get(state) for state in spec["states"]]
        options = [SPECS / f"{name}.yaml", "--real", "float",
                   *sets("name=subject", *["uncertainty=null"] * exact, *changes)]
        ccbf("generate", *options, "-o", folder, fast=True)
        ccbf("simulate", *options, "--csv", folder / "host.csv", fast=True,
             env={"CCBF_CFLAGS": "-O0"})
        with open(folder / "host.csv") as file:
            host = list(csv.DictReader(file))
        self.host_x = np.array([[float(row[key]) for key in spec["states"]] for row in host])
        self.host_u = np.array([[float(row[key]) for key in spec["inputs"]] for row in host])
        self.defines = ["-DSTART=" + ",".join(f"{value:.9e}F" for value in self.host_x[0]),
                        f"-DSTEPS={len(host) + SPARE_STEPS}",
                        f"-DDELAY={round(errors.get('delay', 0) / spec['period'])}",
                        "-DNOISE=" + ",".join(f"{bound}F" if isinstance(bound, float) else "0"
                                              for bound in bounds)]
        self.measure_code()
        self.measure_run(len(spec["states"]), GOAL_RADIUS[name])

    def measure_code(self):
        run(*GCC, "-fcallgraph-info=su", "-c", "subject.c", cwd=self.folder)
        run(*GCC, "-nostartfiles", "-Wl,--gc-sections,-e,subject_step,-u,subject_init", "-o",
            "alone.elf", "subject.o", "-lm", cwd=self.folder)
        self.flash = flash_bytes(self.folder / "subject.o")
        self.linked_flash = flash_bytes(self.folder / "alone.elf")
        self.symbols = symbols(self.folder / "subject.o")
        self.stack_bound = deepest_stack((self.folder / "subject.ci").read_text(), "subject_step")

    def measure_run(self, state_count, goal_radius):
        first, *lines = run_on_board(self.folder, *self.defines, SOURCES / "closed_loop.c",
                                     "subject.o").splitlines()
        self.state_bytes, self.nop_count = map(int, first.split())
        table = np.array([line.split() for line in lines], dtype=np.uint32)
        reals = table[:, 4:].copy().view(np.float32).astype(float)
        at_goal = np.hypot(reals[:, 0] - 2, reals[:, 1] - 2) <= goal_radius
        self.reached_goal = at_goal.any()
        steps = at_goal.argmax() + 1 if self.reached_goal else len(table)
        self.statuses, self.guarded, self.instructions, self.stack = table[:steps, :4].T
        self.x, self.u = reals[:steps, :state_count], reals[:steps, state_count:]

    def figures(self):
        return {"flash, all of `NAME.c` (bytes)": self.flash,
                "flash, `init` and `step` linked with libm (bytes)": self.linked_flash,
                "state (bytes)": self.state_bytes,
                "stack, deepest seen, with libm (bytes)": self.stack.max(),
                "stack, compiler's bound, without libm (bytes)": self.stack_bound,
                "steps to the goal": len(self.x),
                "median step (instructions)": np.median(self.instructions),
                "first step (instructions)": self.instructions[0],
                "worst step (instructions)": self.instructions.max()}


def main():
    columns = []
    for heading, case in COLUMNS.items():
        with tempfile.TemporaryDirectory() as folder:
            board = BoardRun(Path(folder), *case)
            assert board.reached_goal, f"{heading} did not reach its goal"
            columns.append(board.figures())
    print("| | " + " | ".join(COLUMNS) + " |\n| --- |" + " ---: |" * len(COLUMNS))
    for label in columns[0]:
        print(f"| {label} | " + " | ".join(f"{column[label]:,.0f}" for column in columns) + " |")


if __name__ == "__main__":
    main()
