"""Times contenders step by step, in turns, keeping the least time of each step."""
import ctypes
import time
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from toolchain import BENCH

STARTS_RUN, SCENE, TIME, STATE = range(4)
LEAST_ROUNDS = 3


@dataclass(frozen=True)
class Tape:
    """See replay.h."""
    samples: np.ndarray
    scenes: np.ndarray
    input_count: int

    def counts(self):
        return [*self.samples.shape, self.input_count, *self.scenes.shape]

    def with_columns(self, *columns, keep=None):
        """The first `keep` columns of each sample, or all, and then these."""
        joined = np.column_stack([self.samples[:, :keep], *columns])
        return replace(self, samples=np.ascontiguousarray(joined))

    def save(self, path):
        path.write_bytes(np.array(self.counts(), ctypes.c_long).tobytes() +
                         self.samples.tobytes() + self.scenes.tobytes())
        return path


class CTape(ctypes.Structure):
    _fields_ = [("counts", ctypes.c_long * 5), ("samples", ctypes.c_void_p),
                ("scenes", ctypes.c_void_p)]


def address(array):
    return ctypes.c_void_p(array.ctypes.data)


class Player:
    """One contender with one tape. It has played once when it is made."""

    def __init__(self, library, tape):
        steps = len(tape.samples)
        self.library, self.tape = ctypes.CDLL(str(library)), tape
        self.inputs = np.zeros((steps, tape.input_count))
        self.statuses = np.zeros(steps, ctypes.c_int)
        self.least = np.full(steps, np.inf)
        self.play()

    def play(self):
        tape = CTape((ctypes.c_long * 5)(*self.tape.counts()), address(self.tape.samples),
                     address(self.tape.scenes))
        self.library.replay(ctypes.byref(tape), address(self.inputs), address(self.statuses),
                            address(self.least))


@cache
def empty_library(tools):
    return tools.contender(tools.folder("clock") / "empty.so", BENCH / "empty.c")


def race(tools, players, seconds=0.5):
    """Each player's nanoseconds for each step, less the clock's own. They play in turns, so that
    a slow spell of the machine falls on all of them."""
    clock = Player(empty_library(tools), Tape(np.zeros((200, STATE)), np.zeros((1, 0), "u1"), 1))
    end, rounds = time.process_time() + seconds, 0
    while rounds < LEAST_ROUNDS or time.process_time() < end:
        for player in [clock, *players]:
            # The first play warms the caches for the second.
            player.play()
            player.play()
        rounds += 1
    return [player.least - np.median(clock.least) for player in players]
