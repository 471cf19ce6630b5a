"""The measurements that need only the project: `make bench`."""
import argparse
import os
import time
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from pathlib import Path

import numpy as np

from built import Built, Generated, Refused
from cases import (LAYOUTS, METHODS, crowded_bicycle, crowded_field, read_case, repeated,
                   spec_names, variants)
from report import add_options, figure, microseconds, publish, table, target
from timing import race
from toolchain import SPECS, Toolchain, cpu_seconds, peak_bytes

LAYOUT_SAMPLE = 40
TYPICAL_SPECS = ["cruise", "keep_out", "bicycle", "arm", "quadrotor", "crowd"]
UNCERTAIN_SPECS = ["crane", "cartpole", "reactor", "docking", "geofence"]


@cache
def build(tools, name, method):
    return Built(tools, variants(read_case(name))[method])


def spread(times):
    return [microseconds(value) for value in
            (np.median(times), np.percentile(times, 99), times.max())]


def instruction_cell(built):
    return f"{built.instructions():,.0f}" if built.instructions() else "unknown"


def step_cells(built, times):
    return [*spread(times), instruction_cell(built),
            f"{np.mean(built.recording.statuses != 0):.0%}", f"{built.code_bytes():,}",
            f"{built.state_bytes():,}", figure(1000 * built.generation_seconds())]


def measure_steps(tools, options):
    def prepare(pair):
        try:
            built = build(tools, *pair)
        except Refused as refusal:
            return refusal
        built.instructions()
        return built

    pairs = [(name, method) for name in options.spec or spec_names()
             for method in variants(read_case(name)) if method in (options.method or [method])]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        outcomes = list(pool.map(prepare, pairs))
    builds = [built for built in outcomes if isinstance(built, Built)]
    raced = iter(race(tools, [built.player for built in builds], 1 + 0.2 * len(builds)))
    rows = [[*pair, *(step_cells(outcome, next(raced)) if outcome in builds else
                      [f"refused: {outcome}", *[""] * 7])]
            for pair, outcome in zip(pairs, outcomes)]
    return table(["spec", "method", "median µs", "99% µs", "worst µs", "instructions", "not OK",
                  "code bytes", "state bytes", "generation ms"], rows), []


def measure_methods(tools, _):
    builds = {(name, method): build(tools, name, method)
              for name in TYPICAL_SPECS for method in METHODS}
    raced = dict(zip(builds, race(tools, [built.player for built in builds.values()], 6)))

    def cell(pair):
        troubled = np.mean(builds[pair].recording.statuses != 0) > 0.1
        return (f"{microseconds(raced[pair].mean())} / {microseconds(raced[pair].max())}"
                f"{' †' * int(troubled)}")

    def shape(built):
        recording = built.recording
        return (recording.states.shape[1], recording.input_count, recording.per_row("h").shape[1])

    times = table(["spec", "states", "inputs", "rows", *METHODS],
                  [[name, *shape(builds[name, "adaptive"]),
                    *(cell((name, method)) for method in METHODS)] for name in TYPICAL_SPECS])
    bicycle = builds["bicycle", "adaptive"]
    sizes = table(["bytes, for the bicycle", *METHODS],
                  [[label, *(f"{size(builds['bicycle', method]):,}" for method in METHODS)]
                   for label, size in [("code", Built.code_bytes), ("state", Built.state_bytes),
                                       ("stack", Built.stack_bytes)]])
    return f"{times}\n\n{sizes}", [
        target("adaptive bicycle step, mean", raced["bicycle", "adaptive"].mean() / 1000, "under",
               2, " µs"), *instruction_target("the same, instructions", bicycle, 5000)]


def instruction_target(what, built, most):
    count = built.instructions()
    return [target(what, round(count), "at most", most)] if count else []


def measure_scaling(tools, _):
    def ecbf(count):
        return crowded_field("obstacle_field", count).changed(
            "ecbf", backup=None, controller={"method": "ecbf", "lift": 3, "alpha": "3*H"})

    makers = {"adaptive": crowded_bicycle, "ecbf": ecbf,
              "guarded": partial(crowded_field, "obstacle_field"),
              "guarded, with uncertainty": partial(crowded_field, "field")}
    counts, rows, targets = [100, 1000], [], []
    for label, make in makers.items():
        builds = [Built(tools, make(count)) for count in counts]
        raced = race(tools, [built.player for built in builds], 3)
        means = [times.mean() for times in raced]
        state, code, stack = [[size(built) for built in builds]
                              for size in (Built.state_bytes, Built.code_bytes, Built.stack_bytes)]
        rows += [[label, f"{count:,}", microseconds(times.mean()), microseconds(times.max()),
                  *(f"{size:,}" for size in sizes)]
                 for count, times, *sizes in zip(counts, raced, state, code, stack)]
        targets += [
            target(f"{label}, 100 to 1,000 obstacles: step", means[1] / means[0], "at most", 11,
                   "×"),
            target("the same: state", state[1] / state[0], "at most", 10, "×")]
        if label == "adaptive":
            targets += [
                target("the same: growth of code", code[1] - code[0], "at most", 0, " bytes"),
                target("the same: growth of stack", stack[1] - stack[0], "at most", 0, " bytes")]
    return table(["filter", "obstacles", "mean µs", "worst µs", "state bytes", "code bytes",
                  "stack bytes"], rows), targets


def measure_guard(tools, options):
    def on_layouts(toolchain, case, **sections):
        return Built(toolchain, case.changed("-".join(["layouts", *sections]), **sections), LAYOUTS,
                     LAYOUT_SAMPLE)

    builds = {"obstacle_field": on_layouts(tools, read_case("obstacle_field")),
              "field, without its uncertainty": on_layouts(tools, read_case("field"),
                                                           uncertainty=None),
              "field": on_layouts(tools, read_case("field")),
              **{name: build(tools, name, "guarded") for name in UNCERTAIN_SPECS}}
    if options.baseline:
        older = Toolchain(options.baseline.resolve(), tools.work / "baseline", tools.flags)
        builds["obstacle_field, by the baseline"] = on_layouts(older, read_case("obstacle_field"))
    raced = dict(zip(builds, race(tools, [built.player for built in builds.values()], 12)))
    shares = {label: 1e-7 * raced[label].max() / built.period for label, built in builds.items()}
    rows = [[label, f"{len(raced[label]):,}", instruction_cell(built),
             microseconds(raced[label].mean()), microseconds(raced[label].max()),
             f"{1000 * built.period:,g}", f"{shares[label]:.2g}%", f"{built.state_bytes():,}"]
            for label, built in builds.items()]
    return table(["spec", "steps", "instructions", "mean µs", "worst µs", "period ms",
                  "worst, of the period", "state bytes"], rows), [
        target("obstacle_field: mean step", raced["obstacle_field"].mean() / 1000, "under", 25,
               " µs"),
        *instruction_target("field: mean instructions", builds["field"], 50000),
        *instruction_target("the same, without its uncertainty",
                            builds["field, without its uncertainty"], 30000),
        *(target(f"{name}: worst step, of the period", shares[name], "under", 10, "%")
          for name in ["field", *UNCERTAIN_SPECS])]


def measure_generation(tools, _):
    case = read_case("quadrotor")
    both = [Generated(tools, case), Generated(tools, repeated(case, 10))]
    seconds = [each.generation_seconds() for each in both]
    memory = [peak_bytes(*each.generate) for each in both]
    compiling = cpu_seconds(*tools.compiler("-g0", "-c", "-o", both[0].object, both[0].source))
    rows = [[label, len(each.case.spec["states"]), len(each.case.spec["inputs"]),
             figure(1000 * taken), figure(peak / 1e6), f"{each.source.stat().st_size:,}"]
            for label, each, taken, peak in zip(["quadrotor", "ten in one plant"], both, seconds,
                                                memory)]
    return table(["spec", "states", "inputs", "generation ms", "peak MB", "bytes of C"], rows), [
        target("quadrotor: generation", seconds[0], "under", 1, " s"),
        target("quadrotor: compilation", compiling, "under", 5, " s"),
        target("ten times its size: generation time", seconds[1] / seconds[0], "at most", 10, "×"),
        target("ten times its size: memory", memory[1] / memory[0], "at most", 10, "×")]


def measure_runs(tools, _):
    def command(runs):
        return [tools.ccbf, "simulate", SPECS / "bicycle.yaml", "--runs", runs]

    started = time.monotonic()
    processor = cpu_seconds(*command(1000), allow=(0, 1))
    elapsed = time.monotonic() - started
    return table(["runs", "elapsed s", "processor s"],
                 [["1,000", figure(elapsed), figure(processor)]]), [
        target("1,000 bicycle runs, with compilation", elapsed, "under", 5, " s")]


PARTS = {"methods": measure_methods, "guard": measure_guard, "scaling": measure_scaling,
         "generation": measure_generation, "runs": measure_runs}
ON_REQUEST = {"steps": measure_steps}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--spec", action="append", help="a name in specs/, or a .yaml file")
    parser.add_argument("--method", action="append", choices=[*METHODS, "guarded"])
    parser.add_argument("--baseline", type=Path, metavar="CCBF",
                        help="an earlier generator, whose guard to time beside this one's")
    add_options(parser, {**PARTS, **ON_REQUEST})
    options = parser.parse_args()
    if options.spec or options.method:
        if options.write:
            parser.error("--write needs every figure, so it takes no --spec or --method")
        options.parts = options.parts or ["steps"]
    options.parts = options.parts or [*PARTS]
    publish(options, {**PARTS, **ON_REQUEST}, "`make bench`")


if __name__ == "__main__":
    main()
