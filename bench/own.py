"""The measurements that need only the project: `make bench`."""
import argparse
import os
import time
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

import numpy as np

from built import Built, Generated, Refused
from cases import (LAYOUTS, METHODS, crowded_bicycle, crowded_field, read_case, repeated,
                   spec_names, variants)
from report import add_options, figure, microseconds, publish, table, target
from timing import STATE, Player, race
from toolchain import BENCH, SPECS, Toolchain, cpu_seconds, peak_bytes

LAYOUT_SAMPLE = 40
# Past this, exp(-w h) is below half a unit in the last place of 1 - sum phi.
ROUNDING_EXPONENT = 53 * np.log(2)


@cache
def build(tools, name, method):
    return Built(tools, variants(read_case(name))[method])


def spread(times):
    return [microseconds(value) for value in
            (np.median(times), np.percentile(times, 99), times.max())]


def step_cells(built, times):
    return [*spread(times), f"{built.instructions():,.0f}" if built.instructions() else "unknown",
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


def floor_player(tools, bicycle, largest_exponent):
    """The bicycle's libm calls, with an exp for each row whose w h is at most the given one."""
    recording = bicycle.recording
    # A step uses the weights that the one before it left.
    weights = recording.per_row("w")
    exponents = np.sort(np.vstack([weights[:1], weights[:-1]]) * recording.per_row("h"), axis=1)
    counts = np.sum(exponents <= largest_exponent, axis=1)
    tape = bicycle.tape.with_columns(recording.numbers(["psi", "beta"]), counts, -exponents,
                                     keep=STATE)
    library = tools.contender(bicycle.folder / "floor.so", BENCH / "floor.c")
    return Player(library, tape), counts.mean()


def measure_floor(tools, _):
    bicycle = build(tools, "bicycle", "adaptive")
    spec = bicycle.case.spec
    table_of_one = {**spec["tables"]["obstacles"], "rows": spec["tables"]["obstacles"]["rows"][:1]}
    one_row = Built(tools, bicycle.case.changed(
        "one-row", tables={"obstacles": table_of_one},
        constraints={"obstacle": spec["constraints"]["obstacle"]}))
    lines = [("the bicycle", "each row that rounding does not hide", bicycle, ROUNDING_EXPONENT),
             ("the bicycle", "every row", bicycle, np.inf),
             ("its first row alone", "that row, unless hidden", one_row, ROUNDING_EXPONENT)]
    floors, counts = zip(*(floor_player(tools, *line[2:]) for line in lines))
    step, short_step, *floors = [
        times.mean() for times in race(tools, [bicycle.player, one_row.player, *floors], 6)]
    rows = [[*line[:2], f"{count:.1f}", microseconds(floor), microseconds(taken),
             figure(taken / floor)]
            for line, count, floor, taken in zip(lines, counts, floors, [step, step, short_step])]
    return table(["filter", "sincos, tan and an exp for", "exps a step", "floor µs", "step µs",
                  "ratio"], rows), [
        target("adaptive bicycle step, mean", step / 1000, "under", 2, " µs"),
        *([target("the same, instructions", round(bicycle.instructions()), "at most", 5000)]
          if bicycle.instructions() else []),
        target("the same, over the lower floor", step / floors[0], "at most", 4, "×")]


def measure_scaling(tools, _):
    counts = [100, 1000]
    builds = [Built(tools, crowded_bicycle(count)) for count in counts]
    means = [times.mean() for times in race(tools, [built.player for built in builds], 6)]
    state, code, stack = [[size(built) for built in builds]
                          for size in (Built.state_bytes, Built.code_bytes, Built.stack_bytes)]
    rows = [[f"{count:,}", microseconds(mean), *(f"{size:,}" for size in sizes)]
            for count, mean, *sizes in zip(counts, means, state, code, stack)]
    return table(["obstacles", "mean µs", "state bytes", "code bytes", "stack bytes"], rows), [
        target("100 to 1,000 obstacles: step", means[1] / means[0], "at most", 11, "×"),
        target("the same: state", state[1] / state[0], "at most", 10, "×"),
        target("the same: growth of code", code[1] - code[0], "at most", 0, " bytes"),
        target("the same: growth of stack", stack[1] - stack[0], "at most", 0, " bytes")]


def measure_guard(tools, options):
    def build_all(toolchain, suffix):
        layouts = Built(toolchain, read_case("obstacle_field").changed("layouts"), LAYOUTS,
                        LAYOUT_SAMPLE)
        return {f"5, in {LAYOUT_SAMPLE} layouts{suffix}": layouts,
                **{f"{count:,}{suffix}": Built(toolchain, crowded_field(count))
                   for count in (100, 1000)}}

    builds = build_all(tools, "")
    if options.baseline:
        older = Toolchain(options.baseline.resolve(), tools.work / "baseline", tools.flags)
        builds.update(build_all(older, ", by the baseline"))
    raced = race(tools, [built.player for built in builds.values()], 6)
    rows = [[label, f"{len(times):,}", microseconds(times.mean()), *spread(times)]
            for label, times in zip(builds, raced)]
    targets = [target("guarded step on the obstacle field, mean", raced[0].mean() / 1000, "under",
                      25, " µs")]
    if options.baseline:
        targets.append(target("the same, speed over the baseline's",
                              raced[len(raced) // 2].mean() / raced[0].mean(), "at least", 2, "×"))
    return table(["obstacles", "steps", "mean µs", "median µs", "99% µs", "worst µs"],
                 rows), targets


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


PARTS = {"steps": measure_steps, "floor": measure_floor, "scaling": measure_scaling,
         "guard": measure_guard, "generation": measure_generation, "runs": measure_runs}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--spec", action="append", help="a name in specs/, or a .yaml file")
    parser.add_argument("--method", action="append", choices=[*METHODS, "guarded"])
    parser.add_argument("--baseline", type=Path, metavar="CCBF",
                        help="an earlier generator, whose guard to time beside this one's")
    add_options(parser, PARTS)
    options = parser.parse_args()
    if options.spec or options.method:
        if options.write:
            parser.error("--write needs every figure, so it takes no --spec or --method")
        options.parts = options.parts or ["steps"]
    publish(options, PARTS, "`make bench`")


if __name__ == "__main__":
    main()
