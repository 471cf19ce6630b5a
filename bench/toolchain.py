"""Runs ccbf and the C compiler, and measures what they take."""
import resource
import subprocess
from dataclasses import dataclass
from pathlib import Path

BENCH = Path(__file__).resolve().parent
ROOT = BENCH.parent
SPECS = ROOT / "specs"
DEFAULT_FLAGS = ("-O2",)
# A library's own functions call each other directly, as they would in a program.
COMMON_FLAGS = ("-std=c99", "-g1", "-fPIC", "-fno-semantic-interposition", "-D_GNU_SOURCE",
                f"-I{BENCH}")


class Failure(Exception):
    """A measurement could not be made, or would not be true."""


def run(*command, allow=(0,), **options):
    words = [str(word) for word in command]
    try:
        result = subprocess.run(words, capture_output=True, text=True, errors="replace", **options)
    except OSError as error:
        raise Failure(f"cannot run {words[0]}: {error.strerror}") from error
    if result.returncode not in allow:
        raise Failure(f"{' '.join(words)[:300]} gave {result.returncode}:\n{result.stderr[-2000:]}")
    return result


def cpu_seconds(*command, times=1, allow=(0,)):
    """The least processor time of a command and its children, which other work hardly changes."""
    def once():
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        run(*command, allow=allow)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return min(once() for _ in range(times))


def peak_bytes(*command, allow=(0,)):
    # A child of this process would start with this process's peak.
    return 1024 * int(run("/usr/bin/time", "-f", "%M", *command, allow=allow).stderr.split()[-1])


@dataclass(frozen=True)
class Toolchain:
    ccbf: Path
    work: Path
    flags: tuple = DEFAULT_FLAGS

    def folder(self, name):
        path = self.work / name
        path.mkdir(parents=True, exist_ok=True)
        return path

    def compiler(self, *arguments):
        return ["gcc", *COMMON_FLAGS, *self.flags, *arguments]

    def contender(self, path, *arguments):
        """Links sources or objects with the timing loop, and returns the library's path."""
        # A library that is loaded must not be written over.
        path.unlink(missing_ok=True)
        run(*self.compiler("-shared", "-Wl,-Bsymbolic,-z,now,-z,defs", "-o", path,
                           BENCH / "replay.c", *arguments, "-lm"))
        return path
