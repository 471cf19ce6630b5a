"""Turns a `ccbf simulate --csv` run into a tape. The CSV has no tables, so they are rebuilt."""
import csv
import re

import numpy as np

from timing import Tape
from toolchain import Failure, run

STATUSES = ["OK", "INFEASIBLE", "OUTSIDE", "NO_BACKUP", "BAD_VALUE"]
DEFAULT_SUBSTEPS = 4


class Recording:
    """The columns of the CSV file."""

    def __init__(self, path):
        with open(path, newline="") as file:
            self.headings, *lines = csv.reader(file)
        self.cells = dict(zip(self.headings, zip(*lines)))
        self.input_count = sum(name.startswith("nominal.") for name in self.headings)
        first_nominal = [name.startswith("nominal.") for name in self.headings].index(True)
        first_input, status = first_nominal - self.input_count, first_nominal + self.input_count
        self.runs = self.numbers(self.headings[:1])[:, 0].astype(int)
        # The filter sees the readings, where the run has errors in them.
        self.states = self.numbers([f"measured.{name}" if f"measured.{name}" in self.cells else name
                                    for name in self.headings[2:first_input]])
        self.inputs = self.numbers(self.headings[first_input:first_nominal])
        self.nominal = self.numbers(self.headings[first_nominal:status])
        self.statuses = np.array([STATUSES.index(name.upper())
                                  for name in self.cells[self.headings[status]]])
        self.starts_run = np.diff(self.runs, prepend=-1) != 0

    def numbers(self, names):
        return np.array([[float(cell or "nan") for cell in self.cells[name]] for name in names]).T

    def per_row(self, kind):
        return self.numbers([name for name in self.headings if name.startswith(f"{kind}.")])

    def times(self, period):
        """As the simulator works them out: the file rounds them."""
        steps = np.arange(len(self.runs))
        first = np.maximum.accumulate(np.where(self.starts_run, steps, 0))
        return self.numbers(["t"])[first, 0] + (steps - first) * period


def scene_type(spec):
    """The layout of NAME_tables."""
    def entry(table):
        return np.dtype([(column, "f8") for column in table["columns"]] + [(" active", "i4")],
                        align=True)
    return np.dtype([(name, entry(table), (int(table.get("capacity") or len(table["rows"])),))
                     for name, table in spec.get("tables", {}).items()], align=True)


def apply_start(spec, scene, start):
    """A table that a line of a starts file mentions has just the slots that it mentions."""
    for name, table in spec.get("tables", {}).items():
        pattern = rf"(?:{name}\.)?({'|'.join(table['columns'])})(\d+)"
        matches = [match for key in start if (match := re.fullmatch(pattern, key))]
        if matches:
            scene[name][" active"] = 0
        for match in matches:
            scene[name][match[1]][0, int(match[2])] = float(start[match[0]])
            scene[name][" active"][0, int(match[2])] = 1


def move(spec, scene, span):
    """The simulator's own arithmetic, so that a replay gives the same bits."""
    for name, table in spec.get("tables", {}).items():
        rates, before = table.get("rates", {}), scene[name].copy()
        for column, rate in rates.items():
            factor, order = span, 1
            while rate:
                scene[name][column] += factor * before[rate]
                order += 1
                factor, rate = factor * (span / order), rates.get(rate)


def scenes_of(spec, first_scene, recording, period, starts):
    """The scenes, and which one each step sees."""
    layout = scene_type(spec)
    if layout.itemsize != len(first_scene):
        raise Failure("the generated tables are not laid out as the spec suggests")
    if not first_scene:
        return np.zeros((1, 0), "u1"), np.zeros(len(recording.runs))
    moves = any(table.get("rates") for table in spec["tables"].values())
    substeps = int(spec["scenario"].get("substeps", DEFAULT_SUBSTEPS))
    scenes, seen = [], []
    for number, starts_run in zip(recording.runs, recording.starts_run):
        if starts_run:
            scene = np.frombuffer(bytearray(first_scene), layout)
            apply_start(spec, scene, starts[number] if starts else {})
        elif moves:
            for _ in range(substeps):
                move(spec, scene, period / substeps)
        if starts_run or moves:
            scenes.append(scene.view("u1").copy())
        seen.append(len(scenes) - 1)
    return np.array(scenes), np.array(seen)


def record(built, starts=None, runs=1):
    """Simulates the spec's own start, or the first `runs` lines of a starts file."""
    path = built.folder / "run.csv"
    options = ["--starts", starts, "--runs", runs] if starts else []
    run(*built.command("simulate", "--csv", path, *options), allow=(0, 1))
    recording = Recording(path)
    lines = list(csv.DictReader(starts.read_text().splitlines())) if starts else None
    scenes, seen = scenes_of(built.case.spec, built.first_scene(), recording, built.period, lines)
    samples = np.column_stack([recording.starts_run, seen, recording.times(built.period),
                               recording.states, recording.nominal])
    return recording, Tape(np.ascontiguousarray(samples), scenes, recording.input_count)
