"""CasADi's C with DAQP, against ccbf's adaptive filter and its ecbf."""
import hashlib
from dataclasses import replace
from functools import cache

import casadi as ca
import numpy as np

from peers import casadi_laws as laws
from peers.problems import (BICYCLE_COSTS, FIELD_COSTS, FIELD_OBSTACLES, NU, bicycle,
                            changed_steps, field, peer_header, require_agreement)
from recording import STATUSES
from report import figure, microseconds, table, target
from timing import Player, race
from toolchain import BENCH, Failure, run

PEERS = BENCH / "peers"
TOLERANCE = 1e-6
WEIGHT_LIMITED = 2  # a status of adaptive.c
# Those of DAQP's own build, less its timers.
DAQP_FLAGS = ["-O3", "-fassociative-math", "-fno-signed-zeros", "-fno-trapping-math"]
# Straight-line factors of 103 rows would be 400,000 statements.
DENSE_WAYS = {5: {"dense, LDL in SX": laws.symbolic_ldl, "dense, Cholesky": laws.looped_cholesky},
              100: {"dense, Cholesky": laws.looped_cholesky}}
LEAST_GAINS = {5: 3, 100: 20}


def compile_once(tools, source, *flags):
    """Keeps the object, as CasADi's larger functions take minutes."""
    recipe = repr((run("gcc", "--version").stdout, tools.flags, flags))
    stamp = hashlib.sha256(recipe.encode() + source.read_bytes()).hexdigest()[:16]
    kept = tools.folder("objects") / f"{source.stem}-{stamp}.o"
    if not kept.exists():
        run(*tools.compiler("-g0", *flags, "-c", source, "-o", kept.with_suffix(".part")))
        kept.with_suffix(".part").rename(kept)
    return kept


@cache
def daqp_arguments(tools, daqp):
    flags = ["-isystem", daqp / "csrc/include"]
    return [*flags, *(compile_once(tools, source, *flags, *DAQP_FLAGS)
                      for source in sorted((daqp / "csrc/src").glob("*.c")))]


def build_peers(tools, daqp, folder, functions, driver, header):
    """One library that starts DAQP cold, and one that starts it from the last active set."""
    generator = ca.CodeGenerator("law.c")
    for function in functions:
        generator.add(function)
    generator.generate(f"{folder}/")
    (folder / "peer.h").write_text(header)
    law = compile_once(tools, folder / "law.c")
    return [tools.contender(folder / f"peer-{warm}.so", f"-I{folder}", f"-DWARM_START={warm}",
                            PEERS / driver, PEERS / "nearest.c", law, *daqp_arguments(tools, daqp))
            for warm in (0, 1)]


def observe(tools, ours):
    """Which steps were plain, and the weights and filters after each."""
    rows = ours.recording.per_row("h").shape[1]
    library = tools.contender(ours.folder / "observer.so", f"-I{ours.folder}", PEERS / "observer.c",
                              ours.object)
    seen = Player(library, replace(ours.tape, input_count=1 + rows * (2 + NU))).inputs
    return seen[:, 0] != 0, seen[:, 1:]


def race_adaptive(tools, daqp, count):
    ours = bicycle(tools, count)
    plain, memory = observe(tools, ours)
    expected = np.column_stack([ours.recording.inputs, memory])
    tape = replace(ours.tape.with_columns(np.vstack([memory[:1], memory[:-1]])),
                   input_count=expected.shape[1])
    ways, players = {**DENSE_WAYS[count], "low rank, by hand": laws.low_rank}, []
    for label, way in ways.items():
        functions = way(count)
        header = peer_header(ours, 1, BICYCLE_COSTS, len(functions) > 1)
        folder = tools.folder(f"casadi-{way.__name__}-{count}")
        players += [(label, Player(library, tape)) for library in
                    build_peers(tools, daqp, folder, functions, "adaptive.c", header)]
    plain &= (ours.recording.statuses == 0) & (players[0][1].statuses != WEIGHT_LIMITED)
    if plain.mean() < 0.9:
        raise Failure(f"only {plain.mean():.0%} of the steps can be compared")
    differences = {label: require_agreement(label, player.inputs[plain], expected[plain], TOLERANCE)
                   for label, player in players}
    our_mean, *means = [times[plain].mean() for times in
                        race(tools, [ours.player, *(player for _, player in players)], 10)]
    best = {way: min(mean for (label, _), mean in zip(players, means) if label == way)
            for way in ways}
    rows = [[count, label, f"{plain.sum()} of {len(plain)}", f"{differences[label]:.0e}",
             microseconds(mean), microseconds(our_mean), figure(mean / our_mean)]
            for label, mean in best.items()]
    rivals = {"dense": min(best[label] for label in DENSE_WAYS[count]),
              "low rank": best["low rank, by hand"]}
    return rows, [target(f"adaptive, {count} obstacles, against CasADi, {label}", mean / our_mean,
                         "at least", LEAST_GAINS[count], "×") for label, mean in rivals.items()]


def measure_adaptive(tools, options):
    results = [race_adaptive(tools, options.daqp.resolve(), count) for count in DENSE_WAYS]
    return (table(["obstacles", "CasADi's solve", "steps", "difference", "CasADi µs", "ccbf µs",
                   "ratio"], [row for rows, _ in results for row in rows]),
            [row for _, targets in results for row in targets])


def measure_ecbf(tools, options):
    ours = field(tools)
    recording = ours.recording
    header = peer_header(ours, recording.per_row("h").shape[1], FIELD_COSTS, False)
    players = [Player(library, ours.tape) for library in build_peers(
        tools, options.daqp.resolve(), tools.folder("casadi-ecbf"), laws.ecbf(FIELD_OBSTACLES),
        "ecbf.c", header)]
    feasible, changed = recording.numbers(["b"])[:, 0] <= 0, changed_steps(recording)
    for player in players:
        if not np.array_equal(player.statuses == 0, feasible):
            raise Failure("DAQP and ccbf disagree on which steps are feasible")
    # From outside, ccbf steers back by another law, which the peer lacks.
    inside = recording.statuses != STATUSES.index("OUTSIDE")
    feasible, infeasible = feasible & inside, ~feasible & inside
    difference = max(require_agreement("DAQP", player.inputs[feasible], recording.inputs[feasible],
                                       TOLERANCE) for player in players)
    our_times, *peer_times = race(tools, [ours.player, *players], 10)
    kinds = {"feasible, all": feasible, "feasible, nominal input kept": feasible & ~changed,
             "feasible, a row active": feasible & changed, "infeasible": infeasible}
    means = {label: (min(times[steps].mean() for times in peer_times), our_times[steps].mean())
             for label, steps in kinds.items()}
    rows = [[label, f"{kinds[label].sum():,}", "" if label == "infeasible" else f"{difference:.0e}",
             microseconds(theirs), microseconds(mine), figure(theirs / mine)]
            for label, (theirs, mine) in means.items()]
    gains = {label: theirs / mine for label, (theirs, mine) in means.items()}
    return (table(["steps", "count", "difference", "CasADi and DAQP µs", "ccbf µs", "ratio"], rows),
            [target(f"ecbf against DAQP: {label}", gains[label], "at least", least, "×")
             for label, least in [("feasible, all", 2), ("feasible, nominal input kept", 1)]])
