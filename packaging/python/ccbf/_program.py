"""The generator that the package carries, and the C compiler that it is to use."""
import importlib.util
import os
import shlex
import shutil
import sys
from pathlib import Path

PROGRAM = Path(__file__).parent / "bin" / "ccbf"


def choose_compiler() -> None:
    """On a machine with no compiler, points $CC at that of `pip install ccbf[compiler]`."""
    if not os.environ.get("CC") and not shutil.which("cc") and importlib.util.find_spec("ziglang"):
        os.environ["CC"] = shlex.join([sys.executable, "-m", "ziglang", "cc"])
