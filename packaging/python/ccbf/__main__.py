"""The `ccbf` command."""
import os
import signal
import sys

from ._program import PROGRAM, choose_compiler


def main() -> None:
    choose_compiler()
    # Python ignores this signal, and the program would inherit that.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    os.execv(PROGRAM, ["ccbf", *sys.argv[1:]])


if __name__ == "__main__":
    main()
